// The ways in which the ML front end refuses a program.
#pragma once

#include <string>
#include <utility>

#include "verifier/source/diagnostic.hpp"

namespace talc::ml {

[[noreturn]] inline void reject(tal::Span span, std::string message, std::string rule) {
  throw tal::Rejected({span, std::move(message), std::move(rule)});
}

[[noreturn]] inline void reject_syntax(tal::Span span, std::string message) {
  reject(span, std::move(message), "Syntax");
}

[[noreturn]] inline void reject_type(tal::Span span, std::string message) { reject(span, std::move(message), "Type"); }

// `features` is a plural, such as "functors".
[[noreturn]] inline void unsupported(tal::Span span, const std::string& features) {
  reject(span, features + " are not supported", "Unsupported");
}

}  // namespace talc::ml
