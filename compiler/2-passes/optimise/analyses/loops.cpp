#include "compiler/2-passes/optimise/analyses/loops.hpp"

#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {

Loops::Loops(const Function& function, const Dominators& dominators)
    : head_(function.blocks.size(), BlockId::None), outer_(head_) {
  if (!has_loop(function)) return;
  const std::vector<BlockList> sources = predecessors(function);
  for (std::size_t i = 0; i < sources.size(); ++i) {
    for (const BlockId source : sources[i])
      are_nested_ = are_nested_ && (index(source) < i || dominators.passes_through(block_id(i), source));
  }
  for (std::size_t i = sources.size(); are_nested_ && i-- > 0;) gather(block_id(i), sources);
}

// Inner loops have been gathered, and are stepped over.
void Loops::gather(BlockId loop, const std::vector<BlockList>& sources) {
  std::vector<BlockId> pending;
  for (const BlockId source : sources[index(loop)]) {
    if (source >= loop) pending.push_back(source);
  }
  if (!pending.empty()) head_[index(loop)] = loop;
  while (!pending.empty()) {
    BlockId at = pending.back();
    pending.pop_back();
    if (head(at) == BlockId::None) {
      head_[index(at)] = loop;
    } else {
      for (at = head(at); outer_[index(at)] != BlockId::None;) at = outer_[index(at)];
      if (at == loop) continue;
      outer_[index(at)] = loop;
    }
    pending.insert(pending.end(), sources[index(at)].begin(), sources[index(at)].end());
  }
}

bool Loops::holds(BlockId loop, BlockId block) const {
  BlockId at = head(block);
  while (at != BlockId::None && at > loop) at = outer_[index(at)];
  return loop == BlockId::None || at == loop;
}

}  // namespace talc::optimise
