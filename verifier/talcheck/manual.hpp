// What --rule and --rules print.
#pragma once

#include <span>
#include <string>

#include "verifier/report/lessons/rule_catalogue.hpp"
#include "verifier/source/embedded.hpp"

namespace tal {

// The files of verifier/rules, which the build embeds.
std::span<const EmbeddedFile> rule_examples();

// The rule, its purpose, an accepted example, and a rejected one with what the checker says of it.
std::string rule_page(const Rule& rule, bool colour);
// A line for each rule.
std::string rule_index();

}  // namespace tal
