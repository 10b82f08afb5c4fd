// OCaml's tokens.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/1-front/ml/syntax/tree.hpp"
#include "verifier/source/source.hpp"

namespace talc::ml {

enum class TokenKind : std::uint8_t {
  End,
  Lower,
  Upper,
  Literal,
  Keyword,   // reserved words and punctuation
  Operator,  // infix or prefix, `mod` and `lsl` included
  Binder,    // let* and the like
  Label,     // ~name: or ?name:
  Indexer,   // the .% of a.%(i), and the like
  Hash,      // an operator that starts with #
};

struct Token {
  TokenKind kind = TokenKind::End;
  std::uint32_t literal = 0;  // an index into Tokens::literals
  std::string_view text;
  Span span;
};

struct Tokens {
  std::vector<Token> tokens;  // the last is End
  std::vector<Literal> literals;
  std::vector<LineDirective> directives;
};

// Attributes are left out, except for `export`.
Tokens tokenise(const tal::Source& source);

}  // namespace talc::ml
