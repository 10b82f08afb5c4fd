// What a program's imports show its host. A host reads and makes values by their types, so those must keep their
// layout.
#pragma once

#include <algorithm>

#include "compiler/calculi/core/primitives.hpp"

namespace talc::optimise {

// Whether they mention only numbers, strings and bytes.
inline bool imports_are_plain(std::span<const Import> imports) {
  const auto plain = [](TypeId type) { return type <= TypeId::Bool; };
  return std::ranges::all_of(imports, [&](const Import& import) {
    return plain(import.result) && std::ranges::all_of(import.parameters, plain);
  });
}

}  // namespace talc::optimise
