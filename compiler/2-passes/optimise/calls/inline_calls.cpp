// Copies small functions into their callers, callees first.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/copier.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {
namespace {

class Inliner {
 public:
  explicit Inliner(Workspace& work)
      : work_(work),
        program_(work.program),
        census_(work.census()),
        copier_(program_),
        is_record_(census_.variables.size()) {}

  void run() {
    for (std::size_t i = 0; i < is_record_.size(); ++i) {
      const Declaration* definition = census_.variables[i].definition;
      is_record_[i] = definition != nullptr && is<MakeRecord>(*definition);
    }
    for (const Census::OfFunction& function : census_.functions) {
      size_.push_back(function.size);
      recursive_.push_back(function.recursive);
    }
    for (const FunctionId id : bottom_up(census_)) {
      if (std::ranges::any_of(census_[id].callees, [&](FunctionId callee) { return is_candidate(callee); }))
        inline_into(id);
    }
  }

 private:
  [[nodiscard]] bool is_candidate(FunctionId callee) const {
    return callee != no_function && !recursive_[index(callee)] && returns(program_[callee]) &&
           size_[index(callee)] <= 2 * budget::inline_hot;
  }

  [[nodiscard]] std::size_t bonus(const Atoms& arguments) const {
    const auto is_telling = [&](const Atom& atom) {
      if (!atom.is_var()) return is_constant(atom);
      return census_.named(atom) != no_function ||
             (index(atom.var()) < is_record_.size() && is_record_[index(atom.var())]);
    };
    return budget::inline_bonus * index(std::count_if(arguments.begin() + 1, arguments.end(), is_telling));
  }

  // By block: the largest callee worth copying there, or nothing if the block is cold.
  [[nodiscard]] std::vector<std::size_t> limits(FunctionId id) const {
    const Function& function = program_[id];
    const std::vector<bool> doomed = doomed_blocks(function);
    const std::vector<bool> in_loop = has_loop(function) ? blocks_in_loops(function) : std::vector<bool>(doomed.size());
    const std::size_t usual = census_[id].recursive ? budget::inline_hot
                              : id == program_.main ? 0
                                                    : budget::inline_warm;
    std::vector<std::size_t> limits;
    for (std::size_t i = 0; i < doomed.size(); ++i)
      limits.push_back(in_loop[i] ? budget::inline_hot : doomed[i] ? 0 : usual);
    return limits;
  }

  bool is_worthwhile(FunctionId caller, const Atoms& arguments, std::size_t limit) {
    const FunctionId callee = census_.named(arguments[0]);
    if (callee == caller || !is_candidate(callee)) return false;
    const std::size_t size = size_[index(callee)];
    const bool has_room = census_[caller].own_size + added_ <= budget::largest_host;
    const bool is_tiny = size <= budget::inline_always + arguments.size() / 2;
    if (is_tiny && (limit != 0 || has_room || program_[callee].blocks.size() == 1)) return true;
    // What a function returns may be called often, wherever it was made.
    if (const auto& results = program_[callee].results;
        !results.empty() && program_.types.kind(results[0]) == Kind::Code) {
      limit = std::max(limit, budget::inline_warm);
    }
    return limit != 0 && size <= limit + bonus(arguments) && has_room && work_.spend(caller, size);
  }

  void consider(Site site, std::size_t limit) {
    const CallView call = call_at(program_, site);
    if (!is_worthwhile(site.function, call.arguments, limit)) return;
    const FunctionId callee = census_.named(call.arguments[0]);
    const std::size_t first_new = program_.functions.size();
    Function copy = copier_.copy(program_[callee], call.types);
    for (std::size_t i = first_new; i < program_.functions.size(); ++i)
      note_mentions(program_.functions[i], site.function);
    note_mentions(copy, site.function);
    inline_at(program_, site, std::move(copy.blocks));
    added_ += size_[index(callee)];
    work_.touch(site.function);
  }

  // Inlining one of two functions that call each other makes the other recursive.
  void note_mentions(const Function& copy, FunctionId caller) {
    const Atom name = Atom::of(program_[caller].name);
    for (const Block& block : copy.blocks) {
      for_each_atom(block, [&](const Atom& atom) {
        if (atom == name) recursive_[index(caller)] = true;
      });
    }
  }

  void inline_into(FunctionId id) {
    const std::vector<std::size_t> limit = limits(id);
    const Function& function = program_[id];
    added_ = 0;
    for (std::size_t i = 0; i < limit.size(); ++i) {
      Site site{id, block_id(i), static_cast<std::uint32_t>(function.blocks[i].declarations.size())};
      if (is<TailCall>(function.blocks[i].terminator)) consider(site, limit[i]);
      while (site.position-- > 0) {
        if (is<Call>(function.blocks[i].declarations[site.position])) consider(site, limit[i]);
      }
    }
    // Later copies must be sorted too.
    if (function.blocks.size() > limit.size()) sort_blocks(program_[id]);
    // Only sizes that may still be compared with a limit need to be kept up.
    for (FunctionId at = id; at != no_function && size_[index(at)] <= 2 * budget::inline_hot; at = census_[at].parent) {
      size_[index(at)] += added_;
    }
  }

  Workspace& work_;
  Program& program_;
  const Census& census_;
  Copier copier_;
  std::vector<bool> is_record_;
  std::vector<std::size_t> size_;
  std::vector<bool> recursive_;
  std::size_t added_ = 0;
};

}  // namespace

void inline_calls(Workspace& work) { Inliner(work).run(); }

}  // namespace talc::optimise
