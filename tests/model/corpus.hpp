// The programs on which the Coq model and the C++ are compared.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "verifier/text/names.hpp"

namespace model {

// A program's text, or an object's bytes.
struct Sample {
  std::string name;
  std::string bytes;
  bool is_object = true;

  // Throws Refusal or Rejected if it can't be read.
  [[nodiscard]] tal::NamedProgram read() const;
};

// Each source file under the folder that compiles, in each mode that suits it; every fourth is metered too.
std::vector<Sample> compiled(const std::string& folder);
// The cases of every language, the safe programs of tests/verifier/unsafe, and the objects of released formats.
const std::vector<Sample>& accepted_objects();
// The rejected cases and rules' examples that can be parsed, and the unsafe edits of text.
const std::vector<Sample>& refused_texts();

std::uint64_t setting(const char* name, std::uint64_t otherwise);

}  // namespace model
