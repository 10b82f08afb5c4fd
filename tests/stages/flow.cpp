// The analyses of flow graphs against their definitions, on random graphs.

#include "compiler/calculi/ir/flow.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "compiler/calculi/ir/visit.hpp"

namespace talc::stage_tests {
namespace {

using namespace ir;

Function random_graph(std::mt19937& random) {
  Function function;
  function.blocks.resize(2 + random() % 12);
  const auto any_block = [&] { return static_cast<BlockId>(1 + random() % (function.blocks.size() - 1)); };
  for (Block& block : function.blocks) {
    for (std::size_t edges = random() % 3; edges > 0; --edges) block.terminator.edges.push_back({any_block()});
    if (&block != function.blocks.data() && random() % 4 == 0) block.handler = any_block();
  }
  function.blocks[0].terminator.edges.push_back({any_block()});
  return function;
}

// Whether a path of at least one edge leads from `from` to `to` without the edges of `cut`, or its handler too.
bool leads(const Function& function, BlockId from, BlockId to, BlockId cut, bool cut_handler) {
  std::vector<bool> seen(function.blocks.size());
  for (std::vector<BlockId> pending{from}; !pending.empty();) {
    Block block = function[pending.back()];
    if (pending.back() == cut) block = {{}, {}, {}, cut_handler ? BlockId::None : block.handler};
    pending.pop_back();
    for_each_successor(block, [&](BlockId next) {
      if (!seen[index(next)]) pending.push_back(next);
      seen[index(next)] = true;
    });
  }
  return seen[index(to)];
}

TEST_CASE("dominators and loops agree with their definitions") {
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    const Function function = random_graph(random);
    const Dominators dominators(function);
    const std::vector<bool> in_loop = blocks_in_loops(function);
    const std::vector<BlockId>& order = dominators.order();
    for (auto below = order.begin(); below != order.end(); ++below) {
      REQUIRE(in_loop[index(*below)] == leads(function, *below, *below, BlockId::None, false));
      BlockId nearest = BlockId::None;
      for (auto above = order.begin(); above != order.end(); ++above) {
        const auto blocked = [&](bool cut_handler) {
          return above == below ||
                 (*below != BlockId::Entry && !leads(function, BlockId::Entry, *below, *above, cut_handler));
        };
        REQUIRE(dominators.dominates(*above, *below) == blocked(false));
        REQUIRE(dominators.passes_through(*above, *below) == blocked(true));
        if (blocked(true)) REQUIRE(above <= below);
        if (blocked(false) && above != below) nearest = *above;
      }
      REQUIRE(dominators.parent(*below) == nearest);
    }
  }
}

}  // namespace
}  // namespace talc::stage_tests
