// Starting, stepping and allocating, and what the machine knows of types.
#include "compiler/machines/tal/machine.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace talc::machine {
namespace {

constexpr std::size_t least_heap = std::size_t{4} << 20U;

using Closings = std::unordered_map<tal::TypeId, tal::TypeId>;

// A variable whose unpack the path skipped has no values, so any type will do for it.
tal::TypeId close_type(tal::Types& types, tal::TypeId type, std::span<const tal::TypeId> variables, Closings& done) {
  const tal::Type node = types[type];
  if (node.free == 0) return type;
  if (node.kind == tal::Kind::Free) return node.id < variables.size() ? variables[node.id] : tal::TypeId::Int;
  if (const auto known = done.find(type); known != done.end()) return known->second;
  std::vector<tal::Part> parts(node.parts.begin(), node.parts.end());
  for (tal::Part& part : parts) part.type = close_type(types, part.type, variables, done);
  return done[type] = types.make(node, parts);
}

std::vector<std::uint32_t> label_places(const tal::Body& body) {
  std::vector<std::uint32_t> places(body.labels.size(), UINT32_MAX);
  for (std::uint32_t i = 0; i < body.code.size(); ++i) {
    if (const auto* label = get_if<tal::Label>(&body.code[i].operation)) places[index(label->id)] = i;
  }
  return places;
}

}  // namespace

Machine::Machine(tal::Program& program, const tal::Names& names, tal::runtime::Console& console, const Options& options)
    : program_(program),
      types_(program.types),
      names_(names),
      console_(console),
      options_(options),
      keeps_types_(options.trace || options.retype),
      imports_(program.imports.size()),
      collect_at_(least_heap) {
  types_.set_budget(INT64_MAX);
  for (const tal::Block& block : program.blocks) labels_.push_back(label_places(block.body));
  state_.current.block = program.main;
}

void Machine::start() {
  // Statics refer to each other, so all their addresses come first.
  state_.heap.resize(program_.statics.size());
  for (std::size_t i = 0; i < program_.statics.size(); ++i) {
    span_ = program_.statics[i].span;
    state_.heap[i] = build_static(program_.statics[i]);
  }
  span_ = program_.blocks[index(program_.main)].span;
  enter({Word::Sort::Code, WrapperId::None, static_cast<std::int64_t>(program_.main)});
}

Object Machine::build_static(const tal::Static& data) {
  const tal::Kind kind = types_.kind(data.type);
  Object object{kind == tal::Kind::Env ? Object::Form::Env : Object::Form::Tuple, true, data.type};
  for (const tal::Operand& field : data.fields) {
    if (field.reg != tal::Reg::None || field.form == tal::Operand::Form::StaticField)
      stuck("a static holds only constants and labels");
    object.words.push_back(field.form == tal::Operand::Form::Junk ? Word{Word::Sort::Junk} : value(field));
  }
  if (kind != tal::Kind::Array && kind != tal::Kind::Bytes) return object;
  const bool fits = kind == tal::Kind::Array ? !data.fields.empty() : data.fields.size() == 1;
  if (!fits || data.fields[0] != tal::Operand::integer(std::ssize(data.fields) - 1))
    stuck("this static does not start with its true length");
  object.words.erase(object.words.begin());
  object.form = kind == tal::Kind::Array ? Object::Form::Array : Object::Form::Bytes;
  return object;
}

void Machine::step() {
  if (heap_bytes_ + state_.wrappers.bytes() > collect_at_) collect();
  const std::vector<tal::Instruction>& code = program_.blocks[index(state_.current.block)].body.code;
  if (state_.current.instruction >= code.size()) stuck("control has run off the end of the block");
  const tal::Instruction& instruction = code[state_.current.instruction];
  span_ = instruction.span;
  next_ = state_.current.instruction + 1;
  if (!holds_alternative<tal::Label>(instruction.operation) && !holds_alternative<tal::Meter>(instruction.operation))
    pay(1);
  visit([this](const auto& operation) { run(operation); }, instruction.operation);
  if (!status_) state_.current.instruction = next_;
}

// Only between steps, or before a step has made anything, so that every word in use is in the state.
void Machine::collect() {
  heap_bytes_ = state_.collect(program_.statics.size());
  const std::size_t live = heap_bytes_ + state_.wrappers.bytes();
  if (live > options_.max_heap) throw tal::runtime::Trap("out of memory");
  collect_at_ =
      live + std::max({least_heap, live / 2, state_.slots.size() * sizeof(Word), state_.heap.size() * sizeof(Word)});
}

void Machine::need_room(std::uint64_t count, std::size_t each) {
  const auto fits = [&] { return count <= (options_.max_heap - std::min(heap_bytes_, options_.max_heap)) / each; };
  if (!fits()) collect();
  if (!fits()) throw tal::runtime::Trap("out of memory");
}

Address Machine::allocate(Object object) {
  heap_bytes_ += object.size();
  return state_.add(std::move(object));
}

void Machine::stuck(const std::string& why) const { throw Stuck("the machine is stuck: " + why, span_); }

const tal::Printer& Machine::printer() const {
  if (!printer_) printer_.emplace(program_, names_);
  if (std::exchange(printed_, state_.current.block) != state_.current.block) printer_->enter(state_.current.block);
  return *printer_;
}

tal::TypeId Machine::closed(tal::TypeId type) const {
  if (!keeps_types_) return type;
  Closings done;
  return close_type(types_, type, std::span(state_.variables).subspan(state_.current.variables), done);
}

std::uint32_t Machine::constructor_of(Word word, const tal::DataType& data) const {
  if (word.sort == Word::Sort::Int) return static_cast<std::uint32_t>(word.bits);
  return data.tagged() ? static_cast<std::uint32_t>(state_[word.address()].words[0].bits) : data.constants;
}

bool Machine::conforms(Word word, tal::TypeId type) const {
  using Sort = Word::Sort;
  const tal::Type node = types_[type];
  static const Object nothing;
  const Object& object = word.is(Sort::Pointer) ? state_[word.address()] : nothing;
  const auto within = [&](Word number) {
    return number.is(Sort::Int) && number.bits >= node.low && number.bits <= node.high;
  };
  const auto has_fields = [&](std::span<const tal::Part> fields) {
    return std::ranges::equal(object.words, fields,
                              [](Word held, tal::Part field) { return field.tag == 0 || held.is_value(); });
  };
  switch (node.kind) {
    case tal::Kind::Int:
      return word.is(Sort::Int);
    case tal::Kind::Float:
      return word.is(Sort::Float);
    case tal::Kind::Range:
      return within(word);
    case tal::Kind::String:
      return object.is_text();
    case tal::Kind::Bytes:
      return object.form == Object::Form::Bytes;
    case tal::Kind::Array:
      return object.form == Object::Form::Array;
    case tal::Kind::Tuple:
      return object.form == Object::Form::Tuple && has_fields(node.parts);
    case tal::Kind::Env:
      return object.form == Object::Form::Env && has_fields(node.parts);
    case tal::Kind::Closure:
      return object.form == Object::Form::Env && std::ranges::all_of(object.words, &Word::is_value);
    case tal::Kind::Exists:
      return word.is_value() && state_.wrappers[word.wrapper].pack;
    case tal::Kind::Code:
      return word.sort == Sort::Code && !state_.wrappers[word.wrapper].pack;
    case tal::Kind::Data: {
      const tal::DataType& data = types_.data_types[node.id];
      if (object.form != Object::Form::Tuple) return within(word) && word.bits < data.constants;
      if (object.words.empty() || !within(data.tagged() ? object.words[0] : Word::integer(data.constants)))
        return false;
      const std::uint32_t constructor = constructor_of(word, data);
      return constructor >= data.constants && has_fields(types_[data.payloads[constructor - data.constants]].parts);
    }
    case tal::Kind::Bound:
    case tal::Kind::Free:
      return word.is_value();
    case tal::Kind::Never:
    case tal::Kind::File:
      break;
  }
  return false;
}

}  // namespace talc::machine
