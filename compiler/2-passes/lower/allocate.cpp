// λH → λA. The fields of a record are atoms, so nothing that can collect comes between a Malloc and its stores.

#include <utility>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::lower {
namespace {

using namespace ir;

// x = ⟨v₁, …, vₙ⟩  becomes  y₀ = malloc; y₁ = y₀[1] ← v₁; …; x = yₙ₋₁[n] ← vₙ
void allocate_record(Program& program, const Declaration& record, std::vector<Declaration>& out) {
  const VarId whole = record.results[0];
  const auto fields = static_cast<std::uint32_t>(record.arguments.size());
  require_narrow(fields, record.span);
  const auto filled_to = [&](std::uint32_t count) {
    if (count == fields) return whole;
    return program.variable("", program.types.make({Kind::Partial, 0, count, {program[whole].type}}));
  };
  out.push_back({Malloc{}, {filled_to(0)}, {}, record.span});
  for (std::uint32_t i = 0; i < fields; ++i) {
    const Atom so_far = Atom::of(out.back().results[0]);
    out.push_back({Initialise{i}, {filled_to(i + 1)}, {so_far, record.arguments[i]}, record.span});
  }
}

}  // namespace

void allocate(ir::Program& program) {
  for (const FunctionId id : program.globals) {
    for (Block& block : program[id].blocks) {
      std::size_t stores = 0;
      for (const Declaration& declaration : block.declarations) {
        if (is<MakeRecord>(declaration)) stores += declaration.arguments.size();
      }
      if (stores == 0) continue;
      std::vector<Declaration> out;
      out.reserve(block.declarations.size() + stores);
      for (Declaration& declaration : block.declarations) {
        if (is<MakeRecord>(declaration)) {
          allocate_record(program, declaration, out);
        } else {
          out.push_back(std::move(declaration));
        }
      }
      block.declarations = std::move(out);
    }
  }
  program.stage = Stage::A;
}

}  // namespace talc::lower
