#include "compiler/2-passes/optimise/analyses/loops.hpp"

#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {

Loops::Loops(const Function& function) {
  if (has_loop(function)) nest_ = find_loops(search_depth_first(flow_graph(function)));
  if (!nest_.single_entries) nest_.heads.clear();
}

bool Loops::holds(BlockId loop, BlockId block) const {
  BlockId at = head(block);
  while (at != BlockId::None && at != loop) at = outer(at);
  return loop == BlockId::None || at == loop;
}

}  // namespace talc::optimise
