// What an `external` declaration can name.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "compiler/1-front/ml/typing/types.hpp"
#include "compiler/calculi/core/primitives.hpp"

namespace talc::ml {

struct External {
  enum class Form : std::uint8_t {
    Import,
    Refused,  // `import` says why, should the program reach it
    Primitive,
    Derived,
    Negated,  // Derived, with the opposite answer
    Swapped,  // Derived, with the operands exchanged
    Rotated,  // Derived, with the first operand last
    Min,
    Max,
    Identity,
    Ignore,
    Raise,
    Fail,
    Exit,
    CopyObject,
    ObjectIdentity,
    AndThen,
    OrElse,
    Apply,
    ReverseApply,
  };
  Form form = Form::Import;
  std::optional<Operation> operation = {};
  Prim prim = {};
  std::string import = {};
  std::size_t arity = 0;
};

// A target that starts with % is the compiler's own, and any other is an import. Nothing if it is unknown.
std::optional<External> external_named(const std::string& target);

}  // namespace talc::ml
