#include "compiler/explore/exercises.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "compiler/calculi/f/explain.hpp"
#include "compiler/driver/views.hpp"
#include "verifier/report/lessons/rule_catalogue.hpp"
#include "verifier/source/embedded.hpp"
#include "verifier/source/files.hpp"

namespace talc::explore {

std::span<const tal::EmbeddedFile> exercise_files();
std::span<const tal::EmbeddedFile> answer_files();

namespace {

using Files = std::map<std::string, std::string>;

Files files_of(std::span<const tal::EmbeddedFile> embedded) {
  Files files;
  for (const tal::EmbeddedFile& file : embedded) files.emplace(file.name, file.text);
  return files;
}

// They are decoded as the compiler would decode them. One that is not text is passed over.
Files files_in(const std::filesystem::path& folder) {
  Files files;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) {
    if (!entry.is_regular_file() || !driver::language_of(entry.path().string())) continue;
    try {
      files.emplace(entry.path().filename(), tal::SourceMap().add("", tal::read_file(entry.path())).text);
    } catch (const tal::Rejected&) {
      continue;
    }
  }
  return files;
}

// A line's text without the marks that make it a comment, in any of the languages.
std::string_view uncommented(std::string_view line) {
  const std::size_t start = line.starts_with("(*") ? 2 : line.find_first_not_of("/;%");
  line.remove_prefix(std::min(line.size(), start));
  line = line.substr(0, line.rfind("*)"));
  line.remove_prefix(std::min(line.size(), line.find_first_not_of(' ')));
  return line.substr(0, line.find_last_not_of(' ') + 1);
}

void read_comments(Exercise& exercise) {
  for (std::string_view rest = exercise.text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    if (line.find_first_of("/;%") != 0 && !line.starts_with("(*")) continue;
    const std::string_view comment = uncommented(line);
    const auto after = [&](std::string_view marker) {
      return std::string(uncommented(comment.substr(marker.size()))) + "\n";
    };
    if (comment.starts_with("expect:")) {
      exercise.expected += after("expect:");
    } else if (comment.starts_with("input:")) {
      exercise.input += after("input:");
    } else if (exercise.title.empty()) {
      exercise.title = comment;
    }
  }
}

}  // namespace

std::vector<Exercise> load_exercises(const std::string& folder) {
  const Files answers = folder.empty() ? files_of(answer_files()) : files_in(folder + "/answers");
  std::vector<Exercise> exercises;
  for (const auto& [name, text] : folder.empty() ? files_of(exercise_files()) : files_in(folder)) {
    Exercise exercise{name, driver::language_of(name).value_or(driver::Language::Sf), text};
    read_comments(exercise);
    if (const auto answer = answers.find(name); answer != answers.end()) exercise.answer = answer->second;
    if (!exercise.expected.empty()) exercises.push_back(std::move(exercise));
  }
  std::ranges::stable_sort(exercises, {}, &Exercise::language);
  return exercises;
}

std::vector<std::string> rule_names(driver::Language language) {
  std::vector<std::string> names{"Syntax"};
  if (language == driver::Language::Sf) {
    for (const f::Rule& rule : f::rules()) names.emplace_back(rule.name);
  } else if (language == driver::Language::Tal) {
    for (const tal::Rule& rule : tal::rules()) {
      if (!rule.name.starts_with("O-")) names.emplace_back(rule.name);
    }
  } else {
    names.insert(names.end(), {"Scope", "Type"});
  }
  return names;
}

}  // namespace talc::explore
