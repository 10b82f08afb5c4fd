// How much the optimiser may do. Sizes are as size_of counts them.
#pragma once

#include <cstddef>

namespace talc::optimise::budget {

// In F: how many terms may be copied, outright and for each in the program; and how much deeper than the types that its
// users ask for a recursive definition's own may be.
constexpr std::size_t specialised_terms = 100'000;
constexpr std::size_t specialised_factor = 3;
constexpr unsigned specialised_depth = 2;

// Rounds of the main passes: at first, and after each later change. Each raising of arity takes in one argument.
constexpr int rounds = 12;
constexpr int later_rounds = 4;
constexpr int arity_raisings = 6;
// All of a small program is hot. In a larger one the hottest functions, up to a size in all, have budgets of their own,
// on which the rest can't draw.
constexpr std::size_t small_program = 6000;
constexpr std::size_t hot_code = 3000;
// Each round costs the size of what it works on. Once the rounds on the whole program have cost this much, only the
// fewest are run; the hot functions then get as much again.
constexpr std::size_t effort = 60'000;
constexpr int fewest_rounds = 2;

// Copies may add this much to the hot functions, and a share of the program's size to the rest.
constexpr std::size_t growth = 6750;
constexpr std::size_t growth_divisor = 8;
constexpr std::size_t growth_of_recursion = 1500;  // more, for unrolling
// Only local and tiny functions are put into a function that would grow past this.
constexpr std::size_t largest_host = 1200;

// The largest callee that is inlined: anywhere, for free; in code that may run often; in a loop or a recursion.
constexpr std::size_t inline_always = 6;
constexpr std::size_t inline_warm = 30;
constexpr std::size_t inline_hot = 80;
// Added for each argument that is a constant, a new record or a known function.
constexpr std::size_t inline_bonus = 15;

// The largest function that is cloned for the functions passed to it, and how deep clones may nest in one pass.
constexpr std::size_t largest_clone = 500;
constexpr std::size_t clone_depth = 8;

// A recursive function is inlined into itself while it stays within this size.
constexpr std::size_t unrolled = 70;
// The most code of its base cases that is copied to its recursive calls, in all and on one path.
constexpr std::size_t peeled = 32;
constexpr std::size_t peeled_path = 10;

// The most declarations before a Switch that are copied to decide it early.
constexpr std::size_t threaded = 4;

// The most fields of a record that travel apart, as parameters and as results.
constexpr std::size_t unboxed_parameters = 6;
constexpr std::size_t unboxed_results = 4;

// Each value that is hoisted holds a register or a slot throughout its loop.
constexpr std::size_t hoisted = 10;
// The most turns of a loop that are written out, and the most code that they may come to.
constexpr std::size_t unrolled_turns = 8;
constexpr std::size_t unrolled_loop = 240;
// The largest loop whose first turn is written out.
constexpr std::size_t peeled_loop = 150;
// The largest loop that is copied, so that one copy can do without bounds tests.
constexpr std::size_t versioned_loop = 800;

}  // namespace talc::optimise::budget
