// Replaces a branch that only chooses between cheap integers by Select, unless it is likely to be predicted.
#include <algorithm>
#include <iterator>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_speculated = 3;  // declarations, in each arm
constexpr std::size_t most_selects = 2;

bool is_cheap(const Declaration& declaration) {
  const std::optional<Prim> prim = prim_of(&declaration);
  if (!prim || prim == Prim::Div || prim == Prim::Rem) return false;
  return prim < Prim::MulHigh || compares_integers(*prim) || prim == Prim::Select || prim == Prim::SignExtend32;
}

// A test for one particular value mostly goes one way, unless it is of a few bits or of a byte of some text.
bool is_unpredictable(const Block& block) {
  const Declaration& test = block.declarations.back();
  const Prim prim = *prim_of(&test);
  if (!compares_integers(prim)) return false;
  const auto gives_bits = [&](const Declaration& each) {
    return (prim_of(&each) == Prim::And || prim_of(&each) == Prim::StringGet) &&
           Atom::of(each.results[0]) == test.arguments[0];
  };
  return (prim != Prim::Equal && prim != Prim::NotEqual) || !is_constant(test.arguments[1]) ||
         std::ranges::any_of(block.declarations, gives_bits);
}

// Whether it orders two elements that it has just read, and on that only chooses between variables.
bool chooses_by_elements(const Block& block) {
  const std::vector<Edge>& edges = block.terminator.edges;
  if (edges.size() != 2 || edges[0].target != edges[1].target || block.declarations.empty()) return false;
  const Declaration& test = block.declarations.back();
  const auto is_element = [&](const Atom& atom) {
    return std::ranges::any_of(block.declarations, [&](const Declaration& each) {
      return prim_of(&each) == Prim::ArrayGet && Atom::of(each.results[0]) == atom;
    });
  };
  return is_comparison(&test) && std::ranges::all_of(test.arguments, is_element) &&
         std::ranges::all_of(edges,
                             [](const Edge& edge) { return std::ranges::all_of(edge.arguments, &Atom::is_var); });
}

class SelectMaker {
 public:
  SelectMaker(Program& program, Function& function)
      : program_(program), function_(function), entries_(count_entries(function)) {}

  bool convert(Block& block) {
    Terminator& last = block.terminator;
    if (!is<Switch>(last) || last.edges.size() != 2 || block.declarations.empty()) return false;
    const Declaration& test = block.declarations.back();
    const Atom condition = last.arguments[0];
    if (!is_comparison(&test) || condition != Atom::of(test.results[0]) || !is_unpredictable(block)) return false;
    const std::size_t yes = as<Switch>(last)->cases[0] != 0 ? 0 : 1;
    const Arm taken = arm(last.edges[yes]);
    const Arm other = arm(last.edges[1 - yes]);
    if (!can_join(*taken.onward, *other.onward)) return false;
    Declaration comparison = std::move(block.declarations.back());
    block.declarations.pop_back();
    for (Block* side : {taken.block, other.block}) {
      if (side != nullptr) std::ranges::move(side->declarations, std::back_inserter(block.declarations));
    }
    block.declarations.push_back(std::move(comparison));
    Edge joined = *taken.onward;
    for (std::size_t i = 0; i < joined.arguments.size(); ++i) {
      if (joined.arguments[i] == other.onward->arguments[i]) continue;
      const VarId chosen = twin(program_, function_[joined.target].parameters[i]);
      block.declarations.push_back({Primitive{Prim::Select, TypeId::Int},
                                    {chosen},
                                    {condition, joined.arguments[i], other.onward->arguments[i]},
                                    last.span});
      joined.arguments[i] = Atom::of(chosen);
    }
    last = jump(joined.target, std::move(joined.arguments), last.span);
    return true;
  }

 private:
  struct Arm {
    Block* block;  // null if the edge leads straight to the join
    const Edge* onward;
  };

  Arm arm(const Edge& edge) {
    Block& next = function_[edge.target];
    const bool is_light = entries_[index(edge.target)] == 1 && next.parameters.empty() && !next.rare &&
                          is<Jump>(next.terminator) && next.declarations.size() <= most_speculated &&
                          std::ranges::all_of(next.declarations, is_cheap);
    return is_light ? Arm{&next, next.terminator.edges.data()} : Arm{nullptr, &edge};
  }

  [[nodiscard]] bool can_join(const Edge& first, const Edge& second) const {
    if (first.target != second.target) return false;
    std::size_t selects = 0;
    for (std::size_t i = 0; i < first.arguments.size(); ++i) {
      if (first.arguments[i] == second.arguments[i]) continue;
      if (program_[function_[first.target].parameters[i]].type != TypeId::Int) return false;
      ++selects;
    }
    return selects <= most_selects;
  }

  Program& program_;
  Function& function_;
  const std::vector<std::uint32_t> entries_;
};

}  // namespace

// Threading would turn such a choice into branches for good, and no branch is harder to predict.
void select_by_elements(Workspace& work) {
  for (const FunctionId id : work.changed_functions()) {
    Function& function = work.program[id];
    for (Block& block : function.blocks) {
      if (chooses_by_elements(block) && SelectMaker(work.program, function).convert(block)) work.touch(id);
    }
  }
}

void make_selects(Workspace& work) {
  for (const FunctionId id : work.changed_functions()) {
    Function& function = work.program[id];
    if (function.blocks.size() == 1) continue;
    SelectMaker maker(work.program, function);
    // Backwards, so that a choice within an arm has been made by the time that the arm is looked at.
    for (auto block = function.blocks.rbegin(); block != function.blocks.rend(); ++block) {
      if (maker.convert(*block)) work.touch(id);
    }
  }
}

}  // namespace talc::optimise
