// A guess at where a program spends its time, for when it is too large to optimise all of it fully.
#pragma once

#include <vector>

#include "compiler/2-passes/optimise/analyses/census.hpp"

namespace talc::optimise {

// By function: whether it is among the hottest, which together have at most this size.
std::vector<bool> hottest_functions(const Program& program, const Census& census, std::size_t size);

}  // namespace talc::optimise
