// What --rule and --rules print.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "tal/report/rules.hpp"

namespace tal {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};
// The files of verifier/rules, which the build embeds.
std::span<const EmbeddedFile> rule_examples();

// The rule, its purpose, an accepted example, and a rejected one with what the checker says of it.
std::string rule_page(const Rule& rule, bool colour);
// A line for each rule.
std::string rule_index();

}  // namespace tal
