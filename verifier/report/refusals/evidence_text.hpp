// Puts the checker's evidence and states into words, with a program's own names.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "verifier/report/subject.hpp"
#include "verifier/text/printer.hpp"
#include "verifier/trusted/check/refusal.hpp"

namespace tal {

// A premise where the checker met it.
struct Occasion {
  Premise premise;
  Evidence evidence;
  Place place;
  const State* state = nullptr;
};

inline Occasion occasion_of(const Refusal& refusal) {
  return {refusal.premise, refusal.evidence, refusal.place, refusal.state ? &*refusal.state : nullptr};
}

using RegisterFile = std::vector<std::pair<std::string, std::string>>;

class Wording {
 public:
  explicit Wording(const Subject& subject) : subject_(subject), printer_(subject.program, subject.names) {}

  // Takes up the names of the place's block, if it is in one.
  void enter(const Place& place);
  [[nodiscard]] const Printer& printer() const { return printer_; }
  [[nodiscard]] const Subject& subject() const { return subject_; }

  // One of the texts of phrases.hpp, filled in.
  [[nodiscard]] std::string fill(std::string_view text, const Occasion& occasion) const;
  [[nodiscard]] std::string item(const Place& place) const;
  [[nodiscard]] const Operation* operation(const Place& place) const;

  // A literal's range of one value reads as int, unless `exact`.
  [[nodiscard]] std::string type(TypeId type, bool exact = false) const;
  // `exact` is a register whose range matters.
  [[nodiscard]] RegisterFile registers(const State& state, Reg exact = Reg::None) const;
  // The frame's size and the bounds facts.
  [[nodiscard]] std::vector<std::string> facts(const State& state) const;
  // The variables in scope before an instruction.
  [[nodiscard]] std::vector<std::string> delta(BlockId block, std::size_t instruction) const;
  // Whether the evidence turns on which range the found type is.
  [[nodiscard]] bool about_ranges(const Occasion& occasion) const;

  // What helps to make sense of a failure: where two types differ, and what kind of type was found.
  [[nodiscard]] std::vector<std::string> notes(const Occasion& occasion) const;

 private:
  [[nodiscard]] std::string placeholder(std::string_view name, const Occasion& occasion) const;
  [[nodiscard]] std::string goal(const Occasion& occasion) const;
  [[nodiscard]] std::string value(const Occasion& occasion) const;
  [[nodiscard]] std::optional<std::string> difference(TypeId expected, TypeId found) const;
  [[nodiscard]] std::optional<std::string> nature(const Occasion& occasion) const;

  Subject subject_;
  Printer printer_;
};

// The same text with metavariables, for stating a rule in general.
std::string fill_in_general(std::string_view text);

// "{r1: int, …}", cut short if it is long.
std::string braces(const RegisterFile& file);
// The same, followed by the facts.
std::string state_text(const RegisterFile& file, const std::vector<std::string>& facts);
// Δ with commas, or "·". Of a long one, only the newest variables.
std::string variables_text(std::span<const std::string> delta);

// Those parts of an instruction that are Operands, in the order written.
std::vector<Operand> operands_of(const Operation& operation);

}  // namespace tal
