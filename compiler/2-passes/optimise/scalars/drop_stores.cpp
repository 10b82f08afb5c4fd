// Drops a write of an element that a later one in the same block replaces, where nothing between them can read it or
// fail. Those between are known not to fail only once their bounds have been tested before the loop.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/analyses/integers.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_places_followed = 32;
constexpr std::ptrdiff_t fewest_writes = 4;  // in a block that is worth the analysis

bool writes_element(const Declaration& declaration) { return prim_of(&declaration) == Prim::ArraySet; }

// An element at base + offset.
struct Place {
  Atom array;
  Atom base;
  std::int64_t offset;
  bool operator==(const Place&) const = default;
};

Place place_of(const Shapes& shapes, const Declaration& access) {
  const Atom array = shapes.original(access.arguments[0]);
  const Atom subscript = shapes.original(access.arguments[1]);
  const Declaration* sum = shapes.definition(subscript);
  if (is_constant(subscript)) return {array, Atom::integer(0), subscript.bits};
  if (prim_of(sum) != Prim::Add || !is_constant(sum->arguments[1])) return {array, subscript, 0};
  return {array, shapes.original(sum->arguments[0]), sum->arguments[1].bits};
}

void find_replaced(Program& program, const Shapes& shapes, const Integers& integers, Block& block,
                   std::vector<Declaration*>& replaced) {
  std::vector<Place> later;
  for (auto each = block.declarations.rbegin(); each != block.declarations.rend(); ++each) {
    const bool is_safe = integers.is_in_bounds(*each);
    if (is_safe && writes_element(*each)) {
      const Place place = place_of(shapes, *each);
      if (std::ranges::count(later, place) != 0) {
        replaced.push_back(&*each);
      } else if (later.size() < most_places_followed) {
        later.push_back(place);
      }
    } else if (is_safe && prim_of(&*each) == Prim::ArrayGet) {
      const Place read = place_of(shapes, *each);
      std::erase_if(later, [&](const Place& place) { return place.base != read.base || place.offset == read.offset; });
    } else if (!is_safe && (has_effect(*each) || reads_memory(program, *each))) {
      later.clear();
    }
  }
}

}  // namespace

void drop_stores(Workspace& work) {
  const auto is_busy = [](const Block& block) {
    return std::ranges::count_if(block.declarations, writes_element) >= fewest_writes;
  };
  for (const FunctionId id : work.changed_functions()) {
    Function& function = work.program[id];
    if (std::ranges::none_of(function.blocks, is_busy)) continue;
    const Shapes shapes(work.program, function);
    const Integers integers(shapes);
    std::vector<Declaration*> replaced;
    for (Block& block : function.blocks) find_replaced(work.program, shapes, integers, block, replaced);
    for (Declaration* write : replaced) blank(*write);
    if (replaced.empty()) continue;
    drop_blanks(function);
    work.touch(id);
  }
}

}  // namespace talc::optimise
