#include "compiler/machines/tal/snapshot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "runtime/explain/show.hpp"

namespace talc::machine {
namespace {

constexpr std::size_t most_cells = 24;
constexpr std::size_t most_words = 16;
constexpr std::size_t most_registers = 64;
constexpr std::size_t most_callers = 6;
constexpr std::size_t most_instructions = 3;
constexpr std::size_t most_wrappers = 8;
constexpr std::size_t most_bytes = 60;

std::string label_of(const Machine& machine, Address address) {
  const std::size_t statics = machine.program().statics.size();
  const std::size_t n = tal::index(address);
  return n < statics ? machine.printer().static_data(static_cast<tal::StaticId>(n))
                     : fmt::format("ℓ{}", n - statics + 1);
}

std::string bare_text(const Machine& machine, Word word) {
  switch (word.sort) {
    case Word::Sort::Int:
      return std::to_string(word.bits);
    case Word::Sort::Vector:
      return "a vector";
    case Word::Sort::Float:
      return tal::runtime::show_real(std::bit_cast<double>(word.bits));
    case Word::Sort::Code:
      return machine.printer().block(static_cast<tal::BlockId>(word.bits));
    case Word::Sort::Pointer:
      return label_of(machine, word.address());
    case Word::Sort::Unset:
    case Word::Sort::Clobbered:
    case Word::Sort::Junk:
      break;
  }
  return "?";
}

std::string wrapped_text(const Machine& machine, Word word, std::size_t depth) {
  if (word.wrapper == WrapperId::None) return bare_text(machine, word);
  if (depth == most_wrappers) return "…";
  const Wrapper& wrapper = machine.state().wrappers[word.wrapper];
  const auto type = [&](tal::TypeId kept) { return kept == tal::TypeId::Never ? "_" : machine.printer().type(kept); };
  const std::string inner = wrapped_text(machine, {word.sort, wrapper.inner, word.bits}, depth + 1);
  if (wrapper.pack) return fmt::format("pack[{}, {}]", type(wrapper.witness), inner);
  return wrapper.arguments > 1 && inner.ends_with(']')
             ? fmt::format("{}, {}]", inner.substr(0, inner.size() - 1), type(wrapper.type))
             : fmt::format("{}[{}]", inner, type(wrapper.type));
}

class Photographer {
 public:
  explicit Photographer(const Machine& machine) : machine_(machine), state_(machine.state()) {}

  Snapshot take() {
    add_registers();
    for (std::size_t i = 0; i < reached_.size(); ++i) shot_.heap.push_back(cell(reached_[i]));
    std::ranges::sort(shot_.heap, {}, &Snapshot::Cell::address);
    shot_.depth = state_.callers.size();
    for (std::size_t i = 1; i <= std::min(shot_.depth, most_callers); ++i) {
      shot_.callers.push_back(machine_.printer().block(state_.callers[shot_.depth - i].block));
    }
    add_code();
    return std::move(shot_);
  }

 private:
  Snapshot::Value value(Word word) {
    if (word.sort != Word::Sort::Pointer) return {word_text(machine_, word)};
    if (std::ranges::find(reached_, word.address()) == reached_.end()) {
      shot_.more_heap = reached_.size() == most_cells;
      if (!shot_.more_heap) reached_.push_back(word.address());
    }
    return {word_text(machine_, word), word.address()};
  }

  void add_registers() {
    const auto add = [&](tal::Reg reg) {
      const bool shown = (state_[reg].is_value() || is_slot(reg)) && shot_.registers.size() < most_registers;
      if (shown) shot_.registers.push_back({machine_.printer().reg(reg), value(state_[reg])});
    };
    for (unsigned i = 0; i <= tal::machine_words + state_.overflow.size(); ++i) add(tal::word_reg(i));
    for (unsigned i = 0; i <= tal::machine_floats; ++i) add(tal::float_reg(i));
    for (unsigned i = 0; i < state_.frame_size(); ++i) add(tal::slot_reg(i));
  }

  Snapshot::Cell cell(Address address) {
    const Object& object = state_[address];
    const std::span<const tal::Part> fields = machine_.program().types[object.type].parts;
    Snapshot::Cell drawn{address, label_of(machine_, address), object.form};
    if (object.is_text())
      drawn.words.push_back(
          {tal::runtime::quote(object.bytes.substr(0, most_bytes)) + (object.bytes.size() > most_bytes ? "…" : "")});
    for (std::size_t i = 0; i < std::min(object.words.size(), most_words); ++i) {
      drawn.words.push_back(value(object.words[i]));
      if (!object.words[i].is_value() && i < fields.size())
        drawn.words.back().text += machine_.printer().type(fields[i].type);
    }
    if (object.words.size() > most_words) drawn.words.push_back({"…"});
    return drawn;
  }

  void add_code() {
    const tal::Printer& printer = machine_.printer();
    const Activation& current = state_.current;
    shot_.block = current.block;
    shot_.instruction = current.instruction;
    shot_.block_name = printer.block(current.block);
    for (std::uint32_t i = 0; i < std::min(state_.variables.size() - current.variables, most_words); ++i) {
      shot_.variables.push_back(printer.variable(i) + " = " + printer.type(state_.variables[current.variables + i]));
    }
    const std::vector<tal::Instruction>& code = machine_.program().blocks[index(current.block)].body.code;
    for (std::size_t i = current.instruction; i < code.size() && shot_.code.size() <= most_instructions; ++i) {
      shot_.code.push_back(shot_.code.size() < most_instructions ? printer.instruction(code[i].operation) : "…");
    }
  }

  const Machine& machine_;
  const Configuration& state_;
  Snapshot shot_;
  std::vector<Address> reached_;
};

std::string cell_text(const Snapshot::Cell& cell) {
  std::vector<std::string_view> words;
  for (const Snapshot::Value& word : cell.words) words.push_back(word.text);
  const bool text = cell.form == Object::Form::String || cell.form == Object::Form::Bytes;
  const std::string_view open = text                               ? ""
                                : cell.form == Object::Form::Array ? "[|"
                                : cell.form == Object::Form::Env   ? "env<"
                                                                   : "<";
  const std::string_view close = text ? "" : cell.form == Object::Form::Array ? "|]" : ">";
  return fmt::format("{} ↦ {}{}{}", cell.label, open, fmt::join(words, ", "), close);
}

}  // namespace

std::string word_text(const Machine& machine, Word word) { return wrapped_text(machine, word, 0); }

std::string describe(const Machine& machine, Word word) {
  // By Word::Sort, and by Object::Form.
  constexpr std::array sorts{"", "", "", "int", "float", "code"};
  constexpr std::array forms{"static", "tuple", "closure", "array", "string", "bytes"};
  if (!word.is_value()) return "no value";
  if (word.sort == Word::Sort::Vector) return "a vector";
  const char* const kind = machine.state().wrappers[word.wrapper].pack ? "package"
                           : word.sort == Word::Sort::Pointer
                               ? forms.at(tal::index(machine.state()[word.address()].form))
                               : sorts.at(tal::index(word.sort));
  return fmt::format("the {} {}", kind, word_text(machine, word));
}

Snapshot snapshot(const Machine& machine) { return Photographer(machine).take(); }

std::string snapshot_text(const Snapshot& snapshot) {
  std::vector<std::string> heap;
  for (const Snapshot::Cell& cell : snapshot.heap) heap.push_back(cell_text(cell));
  if (snapshot.more_heap) heap.emplace_back("…");
  std::vector<std::string> registers;
  for (const auto& [name, value] : snapshot.registers) registers.push_back(name + " ↦ " + value.text);

  std::string out = fmt::format("  H = {{{}}}\n  R = {{{}}}\n", fmt::join(heap, ", "), fmt::join(registers, ", "));
  if (snapshot.depth > 0) {
    const std::size_t hidden = snapshot.depth - snapshot.callers.size();
    out += fmt::format("  S = {}{}\n", fmt::join(snapshot.callers, " :: "),
                       hidden > 0 ? fmt::format(" :: {} more", hidden) : "");
  }
  const std::string variables =
      snapshot.variables.empty() ? "" : fmt::format(", with {}", fmt::join(snapshot.variables, ", "));
  return out + fmt::format("  I = {}   (in {}{})\n", fmt::join(snapshot.code, "; "), snapshot.block_name, variables);
}

}  // namespace talc::machine
