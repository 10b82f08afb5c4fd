// Holds the machine of the theorem to the C++ abstract machine, step by step. That it gets stuck where that one does
// shows that the theorem says something.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <map>

#include "compiler/machines/tal/machine.hpp"
#include "tests/model/corpus.hpp"
#include "tests/model/transcript.hpp"
#include "tests/support/console.hpp"
#include "tests/support/process.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/trusted/check/refusal.hpp"

namespace {

using talc::machine::Configuration;
using Sort = talc::machine::Word::Sort;

// A run of the C++ machine, in the terms of proofs-notes/coq/extraction/run.ml.
struct Recording {
  std::uint64_t steps = 0;
  std::uint64_t digest = 0;
  std::string next = "runs";
  std::string why;     // it is stuck, or traps
  bool fussy = false;  // see is_checked_by_type
  std::vector<std::vector<std::int64_t>> given;

  [[nodiscard]] std::string says(std::string_view then) const { return fmt::format("{} {:x} {}", steps, digest, then); }
};

void add_registers(std::uint64_t& digest, const Configuration& state) {
  const auto mix = [&](std::uint64_t bits) { digest = digest * 1000003 + bits; };
  for (unsigned n = 0; n < tal::first_overflow; ++n) {
    const talc::machine::Word word = state.machine[n];
    if (word.sort == Sort::Vector) {
      std::ranges::for_each(state.vectors[n - tal::first_float], mix);
    } else {
      mix(!word.is_value() ? 1 : word.sort == Sort::Pointer ? 2 : static_cast<std::uint64_t>(word.bits));
    }
  }
}

std::vector<std::int64_t> contents_of(const Configuration& state, tal::Reg reg) {
  const talc::machine::Word word = state[reg];
  if (word.sort == Sort::Pointer) {
    const std::vector<unsigned char> text = objects::octets(state[word.address()].bytes);
    return {text.begin(), text.end()};
  }
  if (word.sort != Sort::Vector) return {word.bits};
  const talc::machine::Vector halves = state.vectors[number(reg) - tal::first_float];
  return {static_cast<std::int64_t>(halves[0]), static_cast<std::int64_t>(halves[1])};
}

// Where an instruction leaves a result that the model does not compute.
std::optional<tal::Reg> open_result(const tal::Program& program, const tal::Operation& operation) {
  using enum tal::PackedOp;
  if (const auto* packed = get_if<tal::Packed>(&operation)) {
    const bool computed = packed->op == Load || packed->op == Splat || packed->op == Move || packed->op == Low;
    return computed ? std::nullopt : std::optional(packed->target);
  }
  const auto* call = get_if<tal::Call>(&operation);
  if (call == nullptr || call->target.form != tal::Operand::Form::Import) return std::nullopt;
  const tal::TypeId result = program.imports[static_cast<std::size_t>(call->target.value)].signature.result;
  return result == tal::TypeId::Float ? tal::float_reg(1) : tal::r1;
}

// The C++ machine also tests a label's invariants and an import's arguments, and lets only a program that has data
// types compare a pointer with a small number. The theorem covers the first two by types, and the last is safe.
bool is_checked_by_type(const tal::Program& program, const tal::Operation& operation) {
  const auto* call = get_if<tal::Call>(&operation);
  const bool compares = holds_alternative<tal::Set>(operation) || holds_alternative<tal::Branch>(operation);
  return holds_alternative<tal::Label>(operation) || (compares && program.types.data_types.empty()) ||
         (call != nullptr && call->target.form == tal::Operand::Form::Import);
}

Recording record(tal::NamedProgram& named) {
  const std::uint64_t limit = model::setting("TAL_STEPS", 3000);
  tests::Capture console;
  talc::machine::Machine machine(named.program, named.names, console, {.max_heap = std::size_t{64} << 20U});
  Recording run;
  try {
    for (machine.start();;) {
      const talc::machine::Activation before = machine.state().current;
      const std::vector<tal::Instruction>& code = named.program.blocks[index(before.block)].body.code;
      run.fussy =
          before.instruction < code.size() && is_checked_by_type(named.program, code[before.instruction].operation);
      machine.step();
      const tal::Instruction& done = code[before.instruction];
      // One machine jumps to a label, and the other to just after it.
      if (holds_alternative<tal::Label>(done.operation)) continue;
      if (machine.status()) run.next = "ends";
      if (machine.status() || run.steps == limit) break;
      ++run.steps;
      add_registers(run.digest, machine.state());
      if (const auto reg = open_result(named.program, done.operation))
        run.given.push_back(contents_of(machine.state(), *reg));
    }
  } catch (const talc::machine::Stuck& stuck) {
    run.next = "stuck";
    run.why = stuck.what();
  } catch (const tal::runtime::Trap& trap) {
    run.next = "traps";
    run.why = trap.what();
  }
  return run;
}

struct BothRuns {
  Recording recorded;
  std::string transcript;
  std::string replayed;
};

BothRuns run_both(const model::Sample& sample) {
  tal::NamedProgram named = sample.read();
  BothRuns both{.transcript = model::transcript(named.program).value()};
  both.recorded = record(named);
  const std::string request =
      fmt::format("{}{:x} {}", both.transcript, both.recorded.steps, model::transcript(both.recorded.given));
  both.replayed = model::answers({model::extracted("programs/model-run")}, {request}).front();
  return both;
}

bool mentions_any(std::string_view text, std::initializer_list<std::string_view> phrases) {
  return std::ranges::any_of(phrases, [&](std::string_view phrase) { return tests::contains(text, phrase); });
}

// The model's heap is unbounded, and its host grants everything.
bool agree(const BothRuns& both) {
  const Recording& run = both.recorded;
  const bool refused = run.next == "traps" && mentions_any(run.why, {"out of memory", "not granted"});
  return both.replayed == run.says(run.next) || (refused && both.replayed == run.says("runs"));
}

// The C++ machine also keeps books on types and fuel, which the processor and the model do not.
bool is_bookkeeping(std::string_view why) {
  return mentions_any(why, {"type argument", "no type variable", "a package is needed", "pack[", "not been paid",
                            "where its type says", "a value in", "no code type", "only a tuple", "true length"});
}

}  // namespace

TEST_CASE("the extracted machine takes the same steps as the C++ one") {
  std::uint64_t steps = 0;
  for (const model::Sample& sample : model::accepted_objects()) {
    if (!model::transcript(sample.read().program)) continue;
    const BothRuns both = run_both(sample);
    CHECK_MESSAGE(both.recorded.next != "stuck", sample.name);
    CHECK_MESSAGE(agree(both), sample.name, ": ", both.replayed, " against ", both.recorded.says(both.recorded.next),
                  " ", both.recorded.why);
    steps += both.recorded.steps;
  }
  MESSAGE(steps, " steps");
  CHECK(steps > 100'000);
}

TEST_CASE("unsafe programs get the extracted machine stuck, and so would be accepted without their premises") {
  std::size_t stuck = 0;
  std::map<std::string, bool> is_needed;
  for (const model::Sample& sample : model::refused_texts()) {
    tal::NamedProgram named = sample.read();
    const std::string premise = objects::verdict(named);
    // Neither machine can start on a label that stands nowhere, or on a type that is too deep to follow.
    if (premise == "LabelPlaced" || premise == "TypeDepth" || premise == "Budget") continue;
    const BothRuns both = run_both(sample);
    const Recording& run = both.recorded;
    const bool excused = run.next == "stuck" && (run.fussy || is_bookkeeping(run.why));
    CHECK_MESSAGE((agree(both) || excused), sample.name, ": ", both.replayed, " against ", run.says(run.next), " ",
                  run.why);
    if (!both.replayed.ends_with("stuck")) continue;
    ++stuck;
    const std::vector<std::string> waiving{"env", "WAIVED=" + premise, model::extracted("waiving/model-check")};
    is_needed[premise] = is_needed[premise] || model::answers(waiving, {both.transcript}).front() == "accepted";
  }
  std::vector<std::string> needed;
  for (const auto& [premise, shown] : is_needed) {
    if (shown) needed.push_back(premise);
  }
  MESSAGE(fmt::format("{} of {} get stuck. The theorem is false without any one of these {} premises: {}", stuck,
                      model::refused_texts().size(), needed.size(), fmt::join(needed, " ")));
  CHECK(stuck > 200);
  CHECK(needed.size() >= 45);
}
