// λC → λH. Code is closed already, and every name is unique, so a function only has to change its place.

#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/scope.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::lower {

void hoist(ir::Program& program) {
  program.globals = ir::live_functions(program);
  for (const ir::FunctionId id : program.globals) {
    ir::sort_blocks(program[id]);
    for (ir::Block& block : program[id].blocks) std::erase_if(block.declarations, ir::is<ir::Fix, ir::Declaration>);
  }
  ir::remove_unused_globals(program);
  program.stage = ir::Stage::H;
}

}  // namespace talc::lower
