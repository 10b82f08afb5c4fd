// The notes under an error: the exact place where two types differ, and what the found type is good for.
#include <fmt/format.h>

#include <algorithm>

#include "verifier/report/refusals/evidence_text.hpp"

namespace tal {
namespace {

// The way from a type down to one of its parts, or nothing if the part needs no mention.
std::string step_into(const Printer& printer, const Type& type, std::size_t part) {
  if (type.kind == Kind::Tuple || type.kind == Kind::Env) return fmt::format("field {}", part);
  if (type.kind == Kind::File) return "register " + printer.reg(static_cast<Reg>(type.parts[part].tag));
  if (type.kind == Kind::Code) return std::array{"", "the results", "the exception"}.at(part);
  if (type.kind == Kind::Data) return fmt::format("type argument {}", part + 1);
  return type.kind == Kind::Array ? "the element" : type.kind == Kind::Exists ? "the contents" : "the signature";
}

// What sets apart two types of one kind before their parts' types are looked at.
std::optional<std::string> outer_difference(const Printer& printer, const Type& expected, const Type& found,
                                            bool outermost) {
  if (expected.kind == Kind::Code && expected.id != found.id) {
    return fmt::format("the number of type variables should be {}, but is {}", expected.id, found.id);
  }
  if (expected.kind == Kind::File) {
    const auto [wanted, given] = std::ranges::mismatch(expected.parts, found.parts, {}, &Part::tag, &Part::tag);
    if (wanted == expected.parts.end() && given == found.parts.end()) return std::nullopt;
    const bool missing = given == found.parts.end() || (wanted != expected.parts.end() && wanted->tag < given->tag);
    return fmt::format("only the {} type lists {}", missing ? "expected" : "found",
                       printer.reg(static_cast<Reg>((missing ? wanted : given)->tag)));
  }
  if (expected.parts.size() != found.parts.size()) {
    return fmt::format("the number of fields should be {}, but is {}", expected.parts.size(), found.parts.size());
  }
  for (std::size_t i = 0; i < expected.parts.size(); ++i) {
    const auto [wanted, given] = std::pair(expected.parts[i].tag, found.parts[i].tag);
    if (wanted > given) return fmt::format("field {} should be initialised, but is not", i);
    if (wanted < given && !outermost)
      return fmt::format("field {} should have the flag ^0, as inner flags must match exactly", i);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> Wording::difference(TypeId expected, TypeId found) const {
  constexpr std::size_t longest_path = 24;
  const Types& types = subject_.program.types;
  std::vector<std::string> path;
  const auto at_path = [&](const std::string& what) {
    if (path.size() > longest_path) {
      const std::size_t skipped = path.size() - longest_path;
      path.erase(path.begin() + longest_path / 2, path.end() - longest_path / 2);
      path.insert(path.begin() + longest_path / 2, fmt::format("({} more)", skipped));
    }
    return path.empty() ? "the types differ: " + what
                        : fmt::format("the types differ at {}: {}", fmt::join(path, " → "), what);
  };
  for (std::size_t binders = 0, depth = 0;; ++depth) {
    const Type wanted = types[expected];
    const Type given = types[found];
    const bool same_data = wanted.kind != Kind::Data || wanted.id == given.id;
    const bool alike = wanted.kind == given.kind && same_data && wanted.parts.size() + given.parts.size() > 0;
    if (const auto outer = alike ? outer_difference(printer_, wanted, given, depth == 0) : std::nullopt)
      return at_path(*outer);
    const auto part = std::ranges::mismatch(wanted.parts, given.parts, {}, &Part::type, &Part::type).in1;
    if (!alike || part == wanted.parts.end()) {
      if (depth == 0) return std::nullopt;
      return at_path(
          fmt::format("expected {}, found {}", printer_.type(expected, binders), printer_.type(found, binders)));
    }
    const auto i = static_cast<std::size_t>(part - wanted.parts.begin());
    if (std::string step = step_into(printer_, wanted, i); !step.empty()) path.push_back(std::move(step));
    binders += wanted.kind == Kind::Code ? wanted.id : wanted.kind == Kind::Exists ? 1 : 0;
    expected = wanted.parts[i].type;
    found = given.parts[i].type;
  }
}

std::optional<std::string> Wording::nature(const Occasion& occasion) const {
  const Types& types = subject_.program.types;
  const Premise premise = occasion.premise;
  const Kind found = types.kind(occasion.evidence.found);
  const bool opens = premise == Premise::LoadTuple || premise == Premise::StoreTuple || premise == Premise::TargetCode;
  const bool computes =
      premise == Premise::ArithInt || premise == Premise::ArithFloat || premise == Premise::CompareOperands;
  if (found == Kind::Free && (opens || computes || premise == Premise::HaltValue)) {
    return fill(
        "$found is an abstract type: this block must work whatever it stands for, so it can only copy such a value, "
        "store it, or pass it to code that expects $found",
        occasion);
  }
  if (found == Kind::Free && types.kind(occasion.evidence.expected) == Kind::Free) {
    return fill("$found and $expected may stand for different types, even if both came from the same package",
                occasion);
  }
  if (found == Kind::Exists && (opens || computes)) return "this is a package: open it with unpack first";
  if (found == Kind::Data && opens)
    return "a data value is a tuple only once a branch has shown which constructor it is";
  if (found == Kind::Closure && opens) return "a closure can only be entered, as r1[0]";
  if (found == Kind::Tuple && computes) return "a tuple is a pointer: load one of its fields with ld";
  return std::nullopt;
}

std::vector<std::string> Wording::notes(const Occasion& occasion) const {
  std::vector<std::string> notes;
  for (const auto& note : {difference(occasion.evidence.expected, occasion.evidence.found), nature(occasion)}) {
    if (note) notes.push_back(*note);
  }
  return notes;
}

}  // namespace tal
