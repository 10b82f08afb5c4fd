// Translates .ml text, and checks and runs the result in the interpreter of F.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/front_end.hpp"
#include "compiler/calculi/f/check.hpp"
#include "compiler/calculi/f/evaluate.hpp"
#include "tests/support/console.hpp"

namespace tests {

struct Translation {
  using File = std::pair<std::string, std::string>;

  explicit Translation(const std::string& text) : Translation(std::vector<File>{{"test.ml", text}}) {}
  explicit Translation(const std::vector<File>& files) {
    std::vector<const tal::Source*> added;
    added.reserve(files.size());
    for (const auto& [path, text] : files) added.push_back(&sources.add(path, text));
    try {
      program = talc::ml::translate(sources, added, warnings);
    } catch (const tal::Rejected& rejected) {
      error = located(rejected.diagnostic);
      return;
    }
    talc::f::check(program);
  }

  // "LINE:COLUMN: message; note"
  [[nodiscard]] std::string located(const tal::Diagnostic& diagnostic) const {
    const tal::Location at = sources.locate(diagnostic.span.begin);
    std::string text = std::to_string(at.line) + ":" + std::to_string(at.column) + ": " + diagnostic.message;
    for (const std::string& note : diagnostic.notes) text += "; " + note;
    return text;
  }

  // What the program prints, or why it was rejected.
  [[nodiscard]] std::string outcome() const {
    if (!error.empty()) return error;
    Capture console;
    talc::f::evaluate(program, console);
    return console.out;
  }

  tal::SourceMap sources;
  std::vector<tal::Diagnostic> warnings;
  talc::f::Program program;
  std::string error;
};

}  // namespace tests
