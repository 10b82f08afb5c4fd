// Uses the ranges of variables in loops and after joins, which `simplify` does not know: decides comparisons, drops
// masks and extensions that change nothing, and divides what is not negative by a power of two with a shift.
#include <bit>
#include <functional>
#include <utility>

#include "compiler/2-passes/optimise/analyses/integers.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

using RangeOf = std::function<Range(const Atom&)>;

bool is_sure(const std::optional<Outcome>& outcome, const RangeOf& range_of) {
  if (!outcome) return false;
  const Range left = range_of(outcome->left);
  const Range right = range_of(outcome->right);
  if (outcome->relation == Prim::NotEqual) return left.high < right.low || right.high < left.low;
  if (outcome->relation == Prim::LessEqual) return left.high <= right.low;
  return outcome->relation != Prim::Equal && left.high < right.low &&
         (outcome->relation == Prim::Less || left.low >= 0);
}

std::optional<Declaration> improved(const Declaration& declaration, const RangeOf& range_of) {
  const std::optional<Prim> prim = prim_of(&declaration);
  if (!prim || !has_result(*prim) || declaration.arguments.empty()) return std::nullopt;
  const Atom& left = declaration.arguments[0];
  const auto same_as = [&](const Atom& value) { return copy_of(declaration.results[0], value, declaration.span); };
  for (const bool holds : {false, true}) {
    if (is_sure(outcome_of(&declaration, holds), range_of)) return same_as(Atom::constant(TypeId::Bool, holds ? 1 : 0));
  }
  if (prim == Prim::SignExtend32 && range_of(left).within(Range::of_signed_bits(32))) return same_as(left);
  if (prim > Prim::MulHigh || !is_constant(declaration.arguments[1]) || range_of(left).low < 0) return std::nullopt;
  const std::int64_t right = declaration.arguments[1].bits;
  const auto size = static_cast<std::uint64_t>(right);
  if (prim == Prim::And && std::has_single_bit(size + 1) && range_of(left).high <= right) return same_as(left);
  if ((prim != Prim::Div && prim != Prim::Rem) || right <= 0 || !std::has_single_bit(size)) return std::nullopt;
  const Atom operand = Atom::integer(prim == Prim::Div ? std::countr_zero(size) : right - 1);
  return Declaration{
      Primitive{prim == Prim::Div ? Prim::Shr : Prim::And}, declaration.results, {left, operand}, declaration.span};
}

bool may_gain(const Declaration& declaration) {
  const std::optional<Prim> prim = prim_of(&declaration);
  return prim && (access_width(*prim) != 0 || prim == Prim::Div || prim == Prim::Rem || prim == Prim::SignExtend32);
}

}  // namespace

void use_ranges(Workspace& work) {
  for (const FunctionId id : work.changed_functions()) {
    Function& function = work.program[id];
    if (!has_loop(function) || !any_declaration(function, may_gain)) continue;
    const Shapes shapes(work.program, function);
    const Integers integers(shapes, Integers::Use::Rewriting);
    std::vector<std::pair<Declaration*, Declaration>> changes;
    for (const BlockId at : shapes.dominators.order()) {
      const RangeOf range_of = [&](const Atom& atom) { return integers.range_throughout(atom, at); };
      for (Declaration& declaration : function[at].declarations) {
        if (std::optional<Declaration> better = improved(declaration, range_of))
          changes.emplace_back(&declaration, std::move(*better));
      }
    }
    for (auto& [place, better] : changes) *place = std::move(better);
    if (!changes.empty()) work.touch(id);
  }
}

}  // namespace talc::optimise
