// Copies and compares strings through small functions that deal with short ones themselves. Entering a service costs
// more than such a string does. Each function tests all that it needs first, so none of its accesses can fail.
#include <algorithm>
#include <array>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/emitter.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {
namespace {

// Two pieces of a width, one from each end, cover any length from that width to twice that.
struct Piece {
  std::int64_t width;
  Prim read;
  Prim write;
};
constexpr std::array pieces{Piece{8, Prim::StringGet64, Prim::BytesSet64},
                            Piece{4, Prim::StringGet32, Prim::BytesSet32},
                            Piece{2, Prim::StringGet16, Prim::BytesSet16}, Piece{1, Prim::StringGet, Prim::BytesSet}};
constexpr std::int64_t longest_short = 16;

// Writes a function a block at a time.
class Sketch {
 public:
  Sketch(Program& program, std::initializer_list<TypeId> parameters, std::vector<TypeId> results) : program_(program) {
    function_.results = std::move(results);
    function_.blocks.emplace_back();
    for (const TypeId type : parameters) function_.blocks[0].parameters.push_back(program.variable("", type));
  }

  [[nodiscard]] Atoms parameters() const { return atoms_of(function_.blocks[0].parameters); }
  Emitter here() { return {program_, function_[at_].declarations, {}}; }
  void perform(Prim prim, Atoms arguments) {
    function_[at_].declarations.push_back({Primitive{prim}, {}, std::move(arguments)});
  }
  BlockId new_block() { return add_block(function_, {}); }
  void move_to(BlockId block) { at_ = block; }
  void give(Atoms results) { function_[at_].terminator = {Return{}, std::move(results)}; }

  // Goes on in a new block if the comparison holds.
  void unless(Prim relation, const Atom& left, const Atom& right, BlockId otherwise) {
    const Atom holds = here().emit(relation, left, right);
    const BlockId next = new_block();
    function_[std::exchange(at_, next)].terminator = {Switch{{1, 0}}, {holds}, {{next}, {otherwise}}};
  }

  // Calls `write` with the widest piece that fits, or with null if none does. It must end its block.
  template <class Write>
  void by_size(const Atom& count, const Write& write) {
    for (const Piece& piece : pieces) {
      const BlockId shorter = new_block();
      unless(Prim::GreaterEqual, count, Atom::integer(piece.width), shorter);
      write(&piece);
      move_to(shorter);
    }
    write(nullptr);
  }

  Atom finish(Workspace& work, std::string name) {
    const FunctionId id = add_function(program_, std::move(name), std::move(function_));
    program_.globals.push_back(id);
    work.touch(id);
    return Atom::of(program_[id].name);
  }

 private:
  Program& program_;
  Function function_;
  BlockId at_ = BlockId::Entry;
};

// Both pieces are read before either is written, as the ranges may overlap.
Atom make_copy(Workspace& work) {
  Sketch code(work.program, {TypeId::String, TypeId::Int, TypeId::Bytes, TypeId::Int, TypeId::Int}, {});
  const Atoms given = code.parameters();
  const Atom& count = given[4];
  const BlockId service = code.new_block();
  code.unless(Prim::Below, count, Atom::integer(longest_short + 1), service);
  for (const std::size_t side : {0U, 2U}) {
    const Atom length = code.here().emit(Prim::StringLength, {given[side]});
    code.unless(Prim::GreaterEqual, given[side + 1], Atom::integer(0), service);
    code.unless(Prim::LessEqual, given[side + 1], code.here().emit(Prim::Sub, length, count), service);
  }
  code.by_size(count, [&](const Piece* piece) {
    if (piece == nullptr) return code.give({});
    const auto last = [&](const Atom& start) {
      return code.here().emit(Prim::Add, code.here().emit(Prim::Add, start, count), -piece->width);
    };
    const Atom front = code.here().emit(piece->read, given[0], given[1]);
    if (piece->width > 1) {
      const Atom back = code.here().emit(piece->read, given[0], last(given[1]));
      code.perform(piece->write, {given[2], last(given[3]), back});
    }
    code.perform(piece->write, {given[2], given[3], front});
    code.give({});
  });
  code.move_to(service);
  code.perform(Prim::CopyBytes, given);
  code.give({});
  return code.finish(work, "copy_short");
}

// Gives 0 just if the strings are the same.
Atom make_difference(Workspace& work) {
  Sketch code(work.program, {TypeId::String, TypeId::String}, {TypeId::Int});
  const Atoms given = code.parameters();
  const BlockId service = code.new_block();
  const Atom count = code.here().emit(Prim::StringLength, {given[0]});
  code.unless(Prim::Equal, count, code.here().emit(Prim::StringLength, {given[1]}), service);
  code.unless(Prim::LessEqual, count, Atom::integer(longest_short), service);
  code.by_size(count, [&](const Piece* piece) {
    if (piece == nullptr) return code.give({Atom::integer(0)});
    const auto at = [&](const Atom& position) {
      const Atom left = code.here().emit(piece->read, given[0], position);
      return code.here().emit(Prim::Xor, left, code.here().emit(piece->read, given[1], position));
    };
    const Atom front = at(Atom::integer(0));
    code.give({piece->width == 1
                   ? front
                   : code.here().emit(Prim::Or, front, at(code.here().emit(Prim::Add, count, -piece->width)))});
  });
  code.move_to(service);
  code.give({code.here().emit(Prim::CompareStrings, given)});
  return code.finish(work, "strings_differ");
}

// Most strings that are compared differ within their first few bytes.
Atom make_order(Workspace& work) {
  constexpr std::int64_t bytes_tried = 4;
  Sketch code(work.program, {TypeId::String, TypeId::String}, {TypeId::Int});
  const Atoms given = code.parameters();
  const BlockId service = code.new_block();
  for (std::int64_t i = 0; i < bytes_tried; ++i) {
    for (const Atom& text : given)
      code.unless(Prim::Greater, code.here().emit(Prim::StringLength, {text}), Atom::integer(i), service);
    const Atom left = code.here().emit(Prim::StringGet, given[0], i);
    const Atom right = code.here().emit(Prim::StringGet, given[1], i);
    const BlockId same = code.new_block();
    code.unless(Prim::NotEqual, left, right, same);
    code.give(
        {code.here().emit(Prim::Or, code.here().emit(Prim::Sar, code.here().emit(Prim::Sub, left, right), 63), 1)});
    code.move_to(same);
  }
  code.give({code.here().emit(Prim::CompareStrings, given)});
  code.move_to(service);
  code.give({code.here().emit(Prim::CompareStrings, given)});
  return code.finish(work, "order_strings");
}

bool is_only_tested_for_zero(const Census& census, const Block& block, VarId result) {
  const auto tests = [&](const Declaration& each) {
    return (prim_of(&each) == Prim::Equal || prim_of(&each) == Prim::NotEqual) &&
           each.arguments == Atoms{Atom::of(result), Atom::integer(0)};
  };
  return census[result].uses == 1 && std::ranges::any_of(block.declarations, tests);
}

}  // namespace

void short_strings(Workspace& work) {
  const Census& census = work.census();
  constexpr std::array makers{make_copy, make_difference, make_order};
  std::array<std::optional<Atom>, makers.size()> helpers;
  for (const FunctionId id : census.order) {
    Function& function = work.program[id];
    const std::vector<bool> repeats = id == work.program.main ? blocks_in_loops(function) : std::vector<bool>();
    for (std::size_t i = 0; i < function.blocks.size(); ++i) {
      for (Declaration& each : function.blocks[i].declarations) {
        const bool copies = prim_of(&each) == Prim::CopyBytes;
        if ((!copies && prim_of(&each) != Prim::CompareStrings) || (!repeats.empty() && !repeats[i])) continue;
        const std::size_t which = copies                                                                 ? 0
                                  : is_only_tested_for_zero(census, function.blocks[i], each.results[0]) ? 1
                                                                                                         : 2;
        if (!helpers.at(which)) helpers.at(which) = makers.at(which)(work);
        each.operation = Call{};
        each.arguments.insert(each.arguments.begin(), helpers.at(which).value_or(Atom()));
        work.touch(id);
      }
    }
  }
}

}  // namespace talc::optimise
