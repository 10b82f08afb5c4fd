// What a span can say beyond a place in a file: that code is a front end's own, or that it was inlined.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/source/source.hpp"

namespace talc {

// The span of the code that a front end adds to every program, such as that which prints the result.
constexpr tal::Span support_span{tal::max_source_size, tal::max_source_size};

// Whether the code is the library's or a front end's, and so not what the user wrote.
bool is_support(const tal::SourceMap& sources, tal::Span span);

// The span of inlined code keeps its `begin`, and its `end` becomes a marked index into this table.
class Inlinings {
 public:
  // The span for a copy of `code` that takes the place of `call`.
  tal::Span record(tal::Span code, tal::Span call);

  // The code's own text.
  [[nodiscard]] tal::Span own(tal::Span span) const;
  // That, and then the calls that it was inlined at, from the inside out. Only the first few dozen are given.
  void unfold(tal::Span span, std::vector<tal::Span>& places) const;

 private:
  struct Entry {
    tal::Span code;
    tal::Span call;
  };
  static constexpr std::uint32_t mark = 1U << 31U;

  std::vector<Entry> entries_;
};

}  // namespace talc
