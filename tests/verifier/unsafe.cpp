// Runs the edits of tests/verifier/unsafe, whose README gives their notation.
#include <doctest/doctest.h>

#include <sstream>

#include "tests/support/process.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/source/files.hpp"

namespace {

struct Edit {
  std::string target;
  std::string premise;
  std::string object_premise;
  std::string from;
  std::string to;
};

std::optional<Edit> edit_of(const std::string& line) {
  const std::size_t colon = line.find(": ");
  const std::size_t arrow = line.find(" =>");
  if (!line.starts_with("// ") || arrow == std::string::npos) return std::nullopt;
  Edit edit{.from = line.substr(colon + 2, arrow - colon - 2), .to = line.substr(arrow + 3)};
  std::istringstream(line.substr(3, colon - 3)) >> edit.target >> edit.premise >> edit.object_premise;
  if (edit.premise.ends_with(',')) edit.premise.pop_back();
  if (edit.object_premise.empty()) edit.object_premise = edit.premise;
  return edit;
}

void try_text_edit(std::string text, const Edit& edit) {
  const std::size_t at = text.find(edit.from);
  if (at == std::string::npos || at != text.rfind(edit.from)) throw std::logic_error("the text must occur once");
  tal::NamedProgram named = objects::parsed(text.replace(at, edit.from.size(), edit.to));
  CHECK(objects::verdict(named) == edit.premise);
  if (edit.object_premise != "-") CHECK(objects::verdict(objects::assembled(std::move(named))) == edit.object_premise);
}

void try_byte_edit(std::string object, const Edit& edit) {
  const tal::Span span = edit.target == "file" ? tal::Span{0, UINT32_MAX} : objects::section(object, edit.target);
  const std::string from = objects::from_hex(edit.from);
  std::string to = objects::from_hex(edit.to);
  to.resize(std::max(to.size(), from.size()), '\x90');
  const std::size_t at = object.find(from, span.begin);
  if (at >= span.end) throw std::logic_error("the bytes must occur");
  CHECK(objects::verdict(object.replace(at, to.size(), to)) == edit.premise);
}

}  // namespace

TEST_CASE("each unsafe edit of a safe program is refused by its premise") {
  std::size_t tried = 0;
  for (const std::string& name : tests::files_under("tests/verifier/unsafe", ".tal")) {
    CAPTURE(name);
    std::string program;
    std::string expected;
    std::vector<std::string> comments;
    std::istringstream lines(tal::read_file(name));
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("// expect: ")) expected = line.substr(11) + "\n";
      line.starts_with("//") ? comments.push_back(line) : void(program += line + "\n");
    }
    const std::string object = objects::assembled(program);
    CHECK(objects::natively(object) == expected);
    for (const std::string& comment : comments) {
      const std::optional<Edit> edit = edit_of(comment);
      if (!edit) continue;
      ++tried;
      CAPTURE(comment);
      CHECK_NOTHROW(edit->target == "text" ? try_text_edit(program, *edit) : try_byte_edit(object, *edit));
    }
  }
  CHECK(tried > 200);
}
