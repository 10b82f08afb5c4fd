// Drops masks and sign extensions that change only bits on which nothing depends.
#include <algorithm>

#include "compiler/2-passes/optimise/analyses/demand.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

// The bits that it leaves as they are, if it is a mask or an extension.
std::uint64_t bits_kept(const Declaration& declaration) {
  if (prim_of(&declaration) == Prim::SignExtend32) return low_half;
  const bool masks = prim_of(&declaration) == Prim::And && is_constant(declaration.arguments[1]);
  return masks ? static_cast<std::uint64_t>(declaration.arguments[1].bits) : 0;
}

}  // namespace

void trim_bits(Workspace& work) {
  for (const FunctionId id : work.changed_functions()) {
    Function& function = work.program[id];
    if (!any_declaration(function, [](const Declaration& each) { return (bits_kept(each) & 0xFFU) == 0xFF; })) continue;
    const Demand demand(work.program, function);
    for (Block& block : function.blocks) {
      for (Declaration& declaration : block.declarations) {
        const std::uint64_t kept = bits_kept(declaration);
        if (kept == 0 || (demand.of(declaration.results[0]) & ~kept) != 0) continue;
        declaration = copy_of(declaration.results[0], declaration.arguments[0], declaration.span);
        work.touch(id);
      }
    }
  }
}

}  // namespace talc::optimise
