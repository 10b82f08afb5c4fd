#include "compiler/2-passes/optimise/analyses/demand.hpp"

#include <bit>

#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {
namespace {

constexpr std::uint64_t all_bits = ~std::uint64_t{0};

// Carries go only upwards.
std::uint64_t and_below(std::uint64_t bits) { return bits == 0 ? 0 : all_bits >> std::countl_zero(bits); }

// What an operation needs of one argument, for these bits of its result.
std::uint64_t needed_by(Prim prim, const Atoms& arguments, std::size_t argument, std::uint64_t bits) {
  const bool by_constant = argument == 0 && arguments.size() == 2 && is_constant(arguments[1]);
  const auto constant = by_constant ? static_cast<std::uint64_t>(arguments[1].bits) : 0;
  if (prim == Prim::Add || prim == Prim::Sub || prim == Prim::Mul) return and_below(bits);
  if (prim == Prim::And) return by_constant ? bits & constant : bits;
  if (prim == Prim::Or || prim == Prim::Xor || (prim == Prim::Select && argument > 0)) return bits;
  if (prim == Prim::Shl && argument == 0) return by_constant ? bits >> constant % 64 : and_below(bits);
  if ((prim == Prim::Shr || prim == Prim::Sar) && by_constant) {
    const std::uint64_t shifted = bits << constant % 64;
    return prim == Prim::Sar && shifted >> constant % 64 != bits ? shifted | ~(all_bits >> 1U) : shifted;
  }
  if (prim == Prim::SignExtend32 || prim == Prim::RotateLeft32) return low_half;
  const bool stores_bytes = argument == 2 && prim != Prim::ArraySet && access_width(prim) != 0;
  return stores_bytes ? all_bits >> (64 - 8 * access_width(prim)) : all_bits;
}

}  // namespace

// A parameter is needed in its low half or as a whole, so that a loop that shifts its variable settles at once.
Demand::Demand(Program& program, const Function& function) {
  for (const Block& block : function.blocks) {
    for_each_nested_block(program, block, [&](FunctionId, const Block& inner) {
      for_each_atom(inner, [&](const Atom& atom) { need(atom, all_bits); });
    });
  }
  while (std::exchange(changed_, false)) {
    for (auto block = function.blocks.rbegin(); block != function.blocks.rend(); ++block) {
      for (const Atom& atom : block->terminator.arguments) need(atom, all_bits);
      for (const Edge& edge : block->terminator.edges) {
        for (std::size_t i = 0; i < edge.arguments.size(); ++i) {
          need(edge.arguments[i], only_low_half(function[edge.target].parameters[i]) ? low_half : all_bits);
        }
      }
      for (auto each = block->declarations.rbegin(); each != block->declarations.rend(); ++each) visit(*each);
    }
    changed_ = changed_ && has_loop(function);
  }
}

std::uint64_t Demand::of(VarId variable) const {
  const auto found = bits_.find(variable);
  return found == bits_.end() ? 0 : found->second;
}

void Demand::need(const Atom& atom, std::uint64_t bits) {
  if (!atom.is_var()) return;
  std::uint64_t& known = bits_[atom.var()];
  changed_ = changed_ || (bits & ~known) != 0;
  known |= bits;
}

void Demand::visit(const Declaration& declaration) {
  const std::optional<Prim> prim = prim_of(&declaration);
  const std::uint64_t bits = declaration.results.empty() ? all_bits : of(declaration.results[0]);
  for (std::size_t i = 0; i < declaration.arguments.size(); ++i) {
    need(declaration.arguments[i], prim                    ? needed_by(*prim, declaration.arguments, i, bits)
                                   : is<Copy>(declaration) ? bits
                                                           : all_bits);
  }
}

}  // namespace talc::optimise
