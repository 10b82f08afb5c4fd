#include "compiler/machines/tal/retype.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "compiler/machines/tal/snapshot.hpp"
#include "verifier/text/check_program.hpp"

namespace talc::machine {
namespace {

// Up to this many words, the whole heap is typed after every step.
constexpr std::size_t small_heap = 64;

struct StateRecorder : tal::Observer {
  void enter(tal::BlockId /*block*/, tal::TypeId /*code*/) override { states.emplace_back(); }
  void before(std::size_t /*instruction*/, const tal::State* state) override {
    states.back().push_back(state == nullptr ? std::nullopt : std::optional(*state));
  }
  std::vector<std::vector<std::optional<tal::State>>> states;
};

// Ψ ⊢ w : τ, for a closed τ. Ψ is the type that each object was allocated at. This makes no use of the
// checker's subtyping, which is among the things being tested.
bool has_type(const Machine& machine, Word word, tal::TypeId type) {
  tal::Types& types = machine.program().types;
  const Configuration& state = machine.state();
  if (!machine.conforms(word, type)) return false;
  const tal::Type node = types[type];
  const auto allocated = [&] { return types[state[word.address()].type].parts; };
  const auto same_fields = [&](tal::TypeId tuple) {
    return std::ranges::equal(allocated(), types[tuple].parts, {}, &tal::Part::type, &tal::Part::type);
  };
  switch (node.kind) {
    case tal::Kind::Tuple:
    case tal::Kind::Env:
    case tal::Kind::Array:
      return same_fields(type);
    case tal::Kind::Closure:
      return allocated()[0].type == node.parts[0].type;
    case tal::Kind::Data:
      return word.sort == Word::Sort::Int ||
             same_fields(types.payload(type, machine.constructor_of(word, types.data_types[node.id])));
    case tal::Kind::Exists: {
      const Wrapper package = state.wrappers[word.wrapper];
      const tal::Part witness{package.witness};
      return package.type == type && has_type(machine, {word.sort, package.inner, word.bits},
                                              types.substitute(node.parts[0].type, {&witness, 1}));
    }
    case tal::Kind::Code: {
      tal::TypeId code = machine.program().blocks[static_cast<std::size_t>(word.bits)].type;
      for (const tal::TypeId argument : state.wrappers.arguments(word.wrapper))
        code = types.instantiate(code, argument);
      return code == type;
    }
    case tal::Kind::Int:
    case tal::Kind::Float:
    case tal::Kind::String:
    case tal::Kind::Bytes:
    case tal::Kind::Range:
      return true;
    case tal::Kind::Never:
    case tal::Kind::Bound:
    case tal::Kind::Free:
    case tal::Kind::File:
      break;
  }
  return false;
}

[[noreturn]] void ill_typed(const Machine& machine, const std::string& place, Word word, tal::TypeId type) {
  machine.stuck(
      fmt::format("{} should have type {}, but has {}", place, machine.printer().type(type), describe(machine, word)));
}

// Gives the number of words typed.
std::size_t retype_heap(const Machine& machine) {
  tal::Types& types = machine.program().types;
  std::size_t words = 0;
  for (std::uint32_t address = 0; address < machine.state().heap.size(); ++address) {
    const Object& object = machine.state()[Address{address}];
    words += 1 + object.words.size();
    for (std::size_t i = 0; i < object.words.size(); ++i) {
      const bool entry = object.form == Object::Form::Env && i == 0;
      const tal::TypeId type = entry ? types.entry(object.type) : types.part(object.type, object.is_record() ? i : 0);
      if ((object.is_record() && object.words[i].sort == Word::Sort::Junk) || has_type(machine, object.words[i], type))
        continue;
      ill_typed(machine, fmt::format("word {} of {}", i, word_text(machine, Word::pointer(Address{address}))),
                object.words[i], type);
    }
  }
  return words;
}

// Gives the word that each of the checker's names stands for.
std::map<tal::ValueId, Word> retype_registers(const Machine& machine, const tal::State& gamma) {
  std::map<tal::ValueId, Word> named;
  if (gamma.slots.size() != machine.state().frame_size())
    machine.stuck("the frame is not of the size that the checker says");
  tal::State::each(gamma, [&](tal::Reg reg, tal::Cell cell) {
    if (cell.type == tal::TypeId::Never) return;
    const Word word = machine.state()[reg];
    if (cell.type == tal::TypeId::Vector && word.sort == Word::Sort::Vector) return;
    const tal::TypeId type = machine.closed(cell.type);
    if (!has_type(machine, word, type)) ill_typed(machine, machine.printer().reg(reg), word, type);
    if (named.emplace(cell.value, word).first->second.bits != word.bits) {
      machine.stuck(machine.printer().reg(reg) + " differs from a register that the checker says it is a copy of");
    }
  });
  return named;
}

void check_facts(const Machine& machine, const tal::State& gamma, const std::map<tal::ValueId, Word>& named) {
  for (const tal::BoundsFact fact : gamma.bounds) {
    if (!named.contains(fact.index) || !named.contains(fact.array)) continue;
    const Word array = named.at(fact.array);
    if (array.sort != Word::Sort::Pointer ||
        static_cast<std::uint64_t>(named.at(fact.index).bits) >= machine.state()[array.address()].length()) {
      machine.stuck("an index that the checker knows to be in bounds is not");
    }
  }
  if (named.contains(gamma.young) && named.at(gamma.young).address() != machine.newest()) {
    machine.stuck("what the checker knows to be the newest object is not");
  }
}

}  // namespace

Retyper::Retyper(tal::Program& program) {
  StateRecorder recorder;
  if (!check_program(program, &recorder).empty()) throw std::logic_error("only a well-typed program can be retyped");
  before_ = std::move(recorder.states);
}

void Retyper::check(const Machine& machine) {
  if (until_heap_ <= small_heap) {
    until_heap_ = retype_heap(machine);
  } else {
    until_heap_ -= small_heap;
  }
  const Activation& current = machine.state().current;
  const std::vector<tal::Instruction>& code = machine.program().blocks[index(current.block)].body.code;
  // What the checker has before a label is only the path from above. Its own Γ comes a step later.
  if (current.instruction >= code.size() || holds_alternative<tal::Label>(code[current.instruction].operation)) return;
  const std::optional<tal::State>& gamma = before_[index(current.block)][current.instruction];
  if (!gamma) machine.stuck("the checker says that no path reaches this instruction");
  check_facts(machine, *gamma, retype_registers(machine, *gamma));
}

}  // namespace talc::machine
