// How each premise is put into words. These are only words: whether a premise holds is the checker's to say.
#pragma once

#include <string_view>

#include "verifier/trusted/check/refusal.hpp"

namespace tal {

// In any of these texts, the Wording fills in:
//   $expected $found $reg $number $limit   the Evidence
//   $value    the register or operand that has the type $found
//   $has      "$value has type $found", or "$value has no value"
//   $op       the instruction's mnemonic
//   $target   where the instruction goes
//   $item     the block, static, import or export
struct Phrases {
  Premise premise;
  std::string_view judgment;  // above the bar
  std::string_view message;   // when it fails
  std::string_view expected = {};
  std::string_view found = "$found";  // shown only beside `expected`
};
Phrases phrases_of(Premise premise);

// Whether a premise that held says anything: an absent type is in scope too.
inline bool worth_showing(Premise premise, const Evidence& evidence) {
  return premise != Premise::TypeInScope || evidence.found != TypeId::Never;
}

struct Lesson {
  Premise premise;
  std::string_view danger;  // follows "If this were allowed, "
  std::string_view repair;
};
constexpr std::string_view rebuild_object = "Build the object again with talc, or get an undamaged copy.";
// Null if none is written.
const Lesson* lesson_of(Premise premise);

}  // namespace tal
