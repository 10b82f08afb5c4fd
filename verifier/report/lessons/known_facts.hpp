// Says what a linear block knows at some point, in terms of its registers.
#pragma once

#include <string>
#include <vector>

#include "verifier/text/printer.hpp"
#include "verifier/trusted/check/facts.hpp"

namespace tal {

// Inequalities as an invariant would state them: the registers' bounds, and the newest facts.
// Those about values that no register holds any longer are left out.
std::vector<std::string> known_facts(const Facts& facts, const State& state, const Types& types,
                                     const Printer& printer);

}  // namespace tal
