// The steps that go elsewhere: jumps, calls, returns and halting.
#include <fmt/core.h>

#include <bit>

#include "compiler/machines/tal/machine.hpp"
#include "compiler/machines/tal/snapshot.hpp"
#include "compiler/machines/tal/typed_look.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace talc::machine {
namespace {

// For words that conform to the types that they are shown at.
struct ShownMemory {
  const Configuration& state;

  static std::int64_t integer(Word word) { return word.bits; }
  static double real(Word word) { return std::bit_cast<double>(word.bits); }
  static bool is_address(Word word) { return word.sort == Word::Sort::Pointer; }
  [[nodiscard]] std::string_view text(Word word) const { return state[word.address()].bytes; }
  [[nodiscard]] Word field(Word tuple, std::size_t i) const { return state[tuple.address()].words[i]; }
  [[nodiscard]] std::size_t length(Word array) const { return state[array.address()].length(); }
  [[nodiscard]] Word element(Word array, std::size_t i) const { return field(array, i); }
};

}  // namespace

void Machine::go_to(tal::LabelId label) { next_ = labels_[index(state_.current.block)][index(label)]; }

Word Machine::callee(const tal::Operand& target) {
  const Word self = state_[tal::r1];
  const bool closure = target.form == tal::Operand::Form::Field && target.reg == tal::r1 && target.value == 0 &&
                       self.is(Word::Sort::Pointer) && state_[self.address()].form == Object::Form::Env;
  const std::span<const Word> captured =
      closure ? std::span<const Word>(state_[self.address()].words) : std::span<const Word>();
  if (closure && (captured.empty() || !captured[0].is_value())) stuck("the closure's code is not initialised");
  const Word code = coerced(closure ? captured[0] : uncoerced(target), target);
  const Wrapper& wrapper = state_.wrappers[code.wrapper];
  if (code.sort != Word::Sort::Code || wrapper.pack) needs("code", target, code);
  return code;
}

// Starts a block in the current activation, whose frame is empty.
void Machine::enter(Word code) {
  const auto block = static_cast<tal::BlockId>(code.bits);
  const tal::Type type = types_[program_.blocks[index(block)].type];
  if (type.kind != tal::Kind::Code) stuck(describe(*this, code) + " has no code type");
  if (state_.wrappers[code.wrapper].arguments != type.id) stuck(describe(*this, code) + " lacks a type argument");
  state_.current.block = block;
  state_.current.fuel = tal::abi::entry_fuel;
  state_.current.probed = false;
  next_ = 0;
  if (!keeps_types_) return;
  state_.variables.resize(state_.current.variables);
  for (const tal::TypeId argument : state_.wrappers.arguments(code.wrapper)) state_.variables.push_back(argument);
}

void Machine::run(const tal::Jump& jump) {
  if (jump.target.plain(tal::Operand::Form::Label)) return go_to(static_cast<tal::LabelId>(jump.target.value));
  const Word code = callee(jump.target);
  if (state_.frame_size() > 0) stuck("the jump leaves a frame behind");
  pay(tal::abi::entry_fuel);
  enter(code);
}

void Machine::run(const tal::Branch& branch) {
  if (holds(branch.test)) run(tal::Jump{branch.target});
}

void Machine::run(const tal::Switch& table) {
  const std::int64_t chosen = integer(table.by_tag ? tal::Operand::field(table.reg, 0) : tal::Operand::of(table.reg));
  const std::uint64_t entry = static_cast<std::uint64_t>(chosen) - table.first;
  if (entry >= table.count) stuck(fmt::format("the table has no entry for {}", chosen));
  state_.machine[number(tal::rt)] = {Word::Sort::Clobbered};
  go_to(program_.blocks[index(state_.current.block)].body.tables[table.table + entry]);
}

void Machine::run(const tal::Call& call) {
  newest_ = Address::None;
  pay(tal::abi::entry_fuel);
  need_probed();
  if (call.target.form == tal::Operand::Form::Service) return serve(call.target);
  if (call.target.plain(tal::Operand::Form::Import)) return call_import(static_cast<std::size_t>(call.target.value));
  const Word code = callee(call.target);
  const std::size_t stack = state_.slots.size() * sizeof(Word) + state_.callers.size() * sizeof(Activation);
  if (stack > options_.max_stack) throw tal::runtime::Trap("stack overflow");
  state_.callers.push_back(state_.current);
  state_.current.frame = static_cast<std::uint32_t>(state_.slots.size());
  state_.current.variables = static_cast<std::uint32_t>(state_.variables.size());
  enter(code);
}

// `kept` is a File's parts, so its registers rise.
void Machine::clobber_all_but(std::span<const tal::Part> kept) {
  const auto clobber = [&](unsigned reg, Word& word) {
    if (!kept.empty() && kept.front().tag == reg) {
      kept = kept.subspan(1);
    } else if (word.is_value()) {
      word = {Word::Sort::Clobbered};
    }
  };
  for (unsigned i = 0; i < tal::first_overflow; ++i) clobber(i, state_.machine[i]);
  if (kept.empty()) state_.overflow.clear();
  for (unsigned i = 0; i < state_.overflow.size(); ++i) clobber(tal::first_overflow + i, state_.overflow[i]);
}

void Machine::run(const tal::Return& exit) {
  if (state_.frame_size() > 0) stuck("the frame is in the way of the return address");
  if (state_.callers.empty()) stuck("there is no caller to return to");
  const Activation caller = state_.callers.back();
  const tal::LabelId handler =
      get<tal::Call>(program_.blocks[index(caller.block)].body.code[caller.instruction].operation).handler;
  if (exit.raise && handler == tal::LabelId::None) stuck("the caller has no handler");
  const tal::Part exception{tal::TypeId::Never, number(tal::r1)};
  clobber_all_but(exit.raise ? std::span(&exception, 1)
                             : types_[types_.part(program_.blocks[index(state_.current.block)].type, 1)].parts);
  state_.variables.resize(state_.current.variables);
  state_.callers.pop_back();
  state_.current = caller;
  next_ = caller.instruction + 1;
  if (exit.raise) go_to(handler);
}

void Machine::run(const tal::Halt& halt) {
  using Shown = tal::runtime::Typed<Word>;
  const auto check = [&](const Shown& part) {
    if (part.type == tal::TypeId::Never || conforms(part.word, part.type)) return;
    stuck(
        fmt::format("the result has {} where its type says {}", describe(*this, part.word), printer().type(part.type)));
  };
  const Shown result{read(tal::r1), halt.type};
  check(result);
  const ShownMemory memory{state_};
  const std::size_t limit = halt.uncaught ? tal::runtime::exception_show_limit : tal::runtime::show_limit;
  const tal::runtime::TypedLook<Word, ShownMemory> typed_look(program_, types_, memory, limit);
  const auto look = [&](const Shown& part) {
    check(part);
    return typed_look(part);
  };
  if (halt.uncaught) throw tal::runtime::Trap(show_uncaught(result, look));
  if (!program_.quiet) console_.write(1, show(result, look) + "\n");
  status_ = 0;
}

}  // namespace talc::machine
