// Where each turn of a loop reads the number that the turn before it wrote, passes that number on as a parameter. The
// write stays, so memory is always up to date, and it does not matter who else may read it.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/analyses/integers.hpp"
#include "compiler/2-passes/optimise/analyses/regions.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/emitter.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_carried = 3;

struct Carry {
  BlockId block;  // of the read
  std::size_t position;
  std::optional<Linear> first_index;  // of an element
  Atom written;
};

bool stores_number(const Program& program, const Declaration& declaration) {
  if (!is<Assign>(declaration) && prim_of(&declaration) != Prim::ArraySet) return false;
  const TypeId type = program.type_of(declaration.arguments.back());
  return type == TypeId::Int || type == TypeId::Float;
}

class CarryFinder {
 public:
  CarryFinder(Program& program, const Shapes& shapes, const LoopShape& loop, std::optional<Integers>& integers)
      : program_(program), shapes_(shapes), loop_(loop), integers_(integers) {}

  std::vector<Carry> run() {
    for (const BlockId at : loop_.blocks) {
      for (const Declaration& declaration : shapes_.function[at].declarations) {
        if (regions_written(program_, declaration) != 0) writes_.emplace_back(at, &declaration);
      }
    }
    std::vector<Carry> carries;
    Regions written = 0;
    for (const BlockId at : loop_.blocks) {
      const std::vector<Declaration>& declarations = shapes_.function[at].declarations;
      for (std::size_t i = 0; i < declarations.size() && carries.size() < most_carried; ++i) {
        const bool is_untouched = (regions_read(program_, declarations[i]) & written) == 0;
        if (std::optional<Carry> carry = is_untouched ? carry_for(at, i) : std::nullopt)
          carries.push_back(std::move(*carry));
        written |= regions_written(program_, declarations[i]);
      }
    }
    return carries;
  }

 private:
  // The loop's one write to where the read may look, if every turn makes it.
  [[nodiscard]] const Declaration* only_write(const Declaration& read) const {
    const Regions regions = regions_read(program_, read);
    const auto overlaps = [&](const auto& write) { return (regions_written(program_, *write.second) & regions) != 0; };
    if (std::ranges::count_if(writes_, overlaps) != 1) return nullptr;
    const auto [at, write] = *std::ranges::find_if(writes_, overlaps);
    const bool suits = stores_number(program_, *write) && write->arguments[0] == read.arguments[0] &&
                       shapes_.dominators.dominates(at, loop_.latches[0].source);
    return suits ? write : nullptr;
  }

  std::optional<Carry> carry_for(BlockId at, std::size_t position) {
    const Declaration& read = shapes_.function[at].declarations[position];
    const Project* field = as<Project>(read);
    if (field == nullptr && prim_of(&read) != Prim::ArrayGet) return std::nullopt;
    const Declaration* write = shapes_.varies(loop_, read.arguments[0]) ? nullptr : only_write(read);
    if (write == nullptr) return std::nullopt;
    Carry carry{at, position, std::nullopt, write->arguments.back()};
    if (field != nullptr)
      return is<Assign>(*write) && as<Assign>(*write)->field == field->field ? std::optional(carry) : std::nullopt;
    carry.first_index = first_index(read, *write);
    return carry.first_index ? std::optional(carry) : std::nullopt;
  }

  // Nothing unless the write is to where the next turn reads, and the first turn's read can't fail.
  std::optional<Linear> first_index(const Declaration& read, const Declaration& write) {
    const auto with_counters = [&](const auto& value_of) {
      return substituted(shapes_.form_in(loop_, read.arguments[1]), [&](VarId variable) {
        const Counter* counter = loop_.counter(variable);
        return counter != nullptr ? value_of(*counter) : Linear::of(variable);
      });
    };
    const Linear next =
        with_counters([](const Counter& counter) { return Linear::of(counter.variable) + counter.step; });
    const Linear first = with_counters(
        [&](const Counter& counter) { return shapes_.measure(shapes_[loop_.entries[0]].arguments[counter.position]); });
    if (!shapes_.is_steady(loop_, first) || next != shapes_.form_in(loop_, write.arguments[1])) return std::nullopt;
    if (!integers_) integers_.emplace(shapes_);
    const Linear room = shapes_.measure(read.arguments[0]) - first - 1;
    const bool is_safe = integers_->proves(first, loop_.entries[0]) && integers_->proves(room, loop_.entries[0]);
    return is_safe ? std::optional(first) : std::nullopt;
  }

  Program& program_;
  const Shapes& shapes_;
  const LoopShape& loop_;
  std::optional<Integers>& integers_;
  std::vector<std::pair<BlockId, const Declaration*>> writes_;
};

void carry_round(Program& program, Function& function, const LoopShape& loop, const std::vector<Carry>& carries) {
  Block& entrance = function[split_edge(program, function, loop.entries[0].source, loop.entries[0].edge)];
  for (const Carry& carry : carries) {
    Declaration& read = function[carry.block].declarations[carry.position];
    Declaration first = read;
    first.results = twins(program, read.results);
    if (carry.first_index)
      first.arguments[1] = Emitter(program, entrance.declarations, read.span).value_of(*carry.first_index);
    entrance.terminator.edges[0].arguments.push_back(Atom::of(first.results[0]));
    entrance.declarations.push_back(std::move(first));
    function[loop.latches[0].source].terminator.edges[loop.latches[0].edge].arguments.push_back(carry.written);
    function[loop.head].parameters.push_back(twin(program, read.results[0]));
    read = copy_of(read.results[0], Atom::of(function[loop.head].parameters.back()), read.span);
  }
}

}  // namespace

void carry_stores(Workspace& work) {
  for (const FunctionId id : work.changed_functions()) {
    Function& function = work.program[id];
    const auto stores = [&](const Declaration& each) { return stores_number(work.program, each); };
    if (!has_loop(function) || !any_declaration(function, stores)) continue;
    const Shapes shapes(work.program, function);
    std::optional<Integers> integers;
    std::vector<std::pair<const LoopShape*, std::vector<Carry>>> found;
    for (const LoopShape& loop : shapes.all()) {
      if (!loop.innermost || !loop.plain || loop.calls || loop.entries.size() != 1 || loop.latches.size() != 1)
        continue;
      std::vector<Carry> carries = CarryFinder(work.program, shapes, loop, integers).run();
      if (!carries.empty()) found.emplace_back(&loop, std::move(carries));
    }
    for (const auto& [loop, carries] : found) carry_round(work.program, function, *loop, carries);
    if (!found.empty()) work.touch(id);
  }
}

}  // namespace talc::optimise
