// The typing rules as things to read about: each one's conclusion, purpose and examples.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "verifier/report/derivations/rule_drawing.hpp"
#include "verifier/trusted/syntax/instructions.hpp"

namespace tal {

struct Rule {
  std::string_view name;
  std::string_view conclusion;
  std::string_view summary;
};

std::span<const Rule> rules();
// Pays no heed to case. Null if there is no such rule.
const Rule* find_rule(std::string_view name);

// The rule with metavariables. Its premises are those of premises.def.
Inference statement_of(const Rule& rule);

// The rule that types an instruction.
std::string_view rule_for(const Operation& operation);

}  // namespace tal
