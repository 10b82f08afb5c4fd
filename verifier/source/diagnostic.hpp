// Errors and warnings about a source text, and how they are shown.
#pragma once

#include <exception>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "verifier/source/source.hpp"

namespace tal {

struct Diagnostic {
  Span span;
  std::string message;
  std::string rule = "Syntax";
  std::string expected = {};  // shown against `found` unless both are empty
  std::string found = {};
  std::vector<std::string> notes = {};
  bool warning = false;
};

// The input is at fault: exit status 1.
struct Rejected : std::exception {
  explicit Rejected(Diagnostic why) : diagnostic(std::move(why)) {}
  [[nodiscard]] const char* what() const noexcept override { return diagnostic.message.c_str(); }
  Diagnostic diagnostic;
};

// "FILE:LINE:COLUMN: error: …", the line, a caret, expected against found, and the notes.
std::string render(const SourceMap& sources, const Diagnostic& diagnostic, bool colour = false);

// Users' text made safe for a terminal: control characters and broken UTF-8 become escapes.
std::string printable(std::string_view text);

// The text cut to at most so many characters, the last of which is then ….
std::string abridged(std::string_view text, std::size_t characters);

// The candidate that `name` is most likely a slip for, or empty.
std::string nearest(std::string_view name, std::span<const std::string> candidates);

}  // namespace tal
