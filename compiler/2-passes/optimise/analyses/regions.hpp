// Which parts of the heap code reads and writes. Objects of different closed types never overlap.
#pragma once

#include <vector>

#include "compiler/2-passes/optimise/analyses/census.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {

// A set of regions. Each field of each type falls in one, by a hash; bytes, and arrays of each kind of number, have
// their own.
using Regions = std::uint32_t;
constexpr std::size_t region_count = 32;
// Only calls write this one. What is cheaper to redo than to keep across a call counts as reading it.
constexpr Regions register_region = 1;

Regions regions_read(Program& program, const Declaration& declaration);
Regions regions_written(Program& program, const Declaration& declaration);

// By block: all that may be written between the end of its parent among the dominators and its start.
std::vector<Regions> written_on_the_way(Program& program, const Function& function, const Dominators& dominators);

}  // namespace talc::optimise
