// A TAL program from text, with the source that its spans point into.
#pragma once

#include <string_view>

#include "verifier/source/source.hpp"
#include "verifier/text/parser.hpp"

namespace tests {

struct TalText {
  // Throws Rejected.
  explicit TalText(std::string_view text) : named(tal::parse_program(sources.add("test.tal", text))) {}

  tal::SourceMap sources;
  tal::NamedProgram named;
};

}  // namespace tests
