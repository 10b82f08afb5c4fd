// The types that a front end found, in its own language's notation.
#pragma once

#include <string>
#include <vector>

#include "verifier/source/source.hpp"

namespace talc::front {

struct Typings {
  struct Term {
    tal::Span span;
    std::string type;
  };
  std::string signature;  // whole lines, for the outermost definitions
  std::vector<Term> terms;
};

}  // namespace talc::front
