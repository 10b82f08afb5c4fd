#include "verifier/trusted/check/refusal.hpp"

#include <cstdlib>

namespace tal {

std::span<const PremiseInfo> premises() {
  static constexpr std::array table{
#define PREMISE(rule, name, requirement) PremiseInfo{rule, #name, requirement},
#include "verifier/trusted/check/premises.def"
#undef PREMISE
  };
  return table;
}

const char* Refusal::what() const noexcept { return premises()[index(premise)].requirement.data(); }

void refuse(Premise premise, const Evidence& evidence) {
#ifdef TAL_PREMISE_SWITCH
  static const char* const off = std::getenv("TAL_PREMISE_OFF");
  if (off != nullptr && premises()[index(premise)].name == off) return;
#endif
  throw Refusal(premise, evidence);
}

}  // namespace tal
