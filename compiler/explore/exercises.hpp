// Exercises: broken programs, each a file that says in its comments what it should print.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/driver/pipeline.hpp"

namespace talc::explore {

struct Exercise {
  std::string name;  // the file's
  driver::Language language;
  std::string text;
  std::string title;
  std::string expected;
  std::string input;
  std::optional<std::string> answer = {};  // the file of the same name in the folder `answers`
};

// Those in a folder or, given none, those of examples/broken, which the build embeds. They are in order of language,
// and then of name. A file without `expect:` is passed over. Throws FileError.
std::vector<Exercise> load_exercises(const std::string& folder);

// The names that an error in this language may cite.
std::vector<std::string> rule_names(driver::Language language);

}  // namespace talc::explore
