// Why a program is refused, as data. The reporter words it.
#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <string_view>

#include "verifier/trusted/check/state.hpp"
#include "verifier/trusted/syntax/instructions.hpp"

namespace tal {

enum class Premise : std::uint8_t {
#define PREMISE(rule, name, requirement) name,
#include "verifier/trusted/check/premises.def"
#undef PREMISE
};

struct PremiseInfo {
  std::string_view rule;
  std::string_view name;
  std::string_view requirement;
};
// Indexed by Premise.
std::span<const PremiseInfo> premises();

// What a premise was about. premises.def says which fields each one fills.
struct Evidence {
  TypeId expected = TypeId::Never;
  TypeId found = TypeId::Never;
  Reg reg = Reg::None;
  std::int64_t number = 0;
  std::int64_t limit = 0;
};

struct Place {
  enum class In : std::uint8_t { File, Data, Import, Export, Static, Block };
  In in = In::File;
  std::uint32_t item = 0;                    // which block, static, …
  std::optional<std::uint32_t> instruction;  // an index in the block's code
  Span span;
};

struct Refusal : std::exception {
  Refusal(Premise failed, const Evidence& about) : premise(failed), evidence(about) {}
  [[nodiscard]] const char* what() const noexcept override;

  Premise premise;
  Evidence evidence;
  Place place;
  std::optional<State> state;  // before the instruction
};

#ifdef TAL_PREMISE_SWITCH
// Only in the build that turns premises off one at a time, to see a test fail: returns for that premise.
void refuse(Premise premise, const Evidence& evidence = {});
#else
[[noreturn]] void refuse(Premise premise, const Evidence& evidence = {});
#endif

inline void require(bool holds, Premise premise, const Evidence& evidence = {}) {
  if (!holds) [[unlikely]]
    refuse(premise, evidence);
}

}  // namespace tal
