// The paper's R̂(v), and reading and writing registers.
#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "compiler/machines/tal/machine.hpp"
#include "compiler/machines/tal/snapshot.hpp"

namespace talc::machine {

void Machine::needs(std::string_view what, const tal::Operand& operand, Word word) const {
  const std::string written = printer().operand(operand);
  const std::string held = describe(*this, word);
  stuck(fmt::format("{} is needed here, but {}", what,
                    held.ends_with(" " + written) ? "this is " + held : written + " is " + held));
}

Word Machine::read(tal::Reg reg) const {
  const Word word = state_[reg];
  if (word.sort == Word::Sort::Vector) stuck(printer().reg(reg) + " holds a vector, which is not a word");
  if (word.is_value()) return word;
  const bool outside = is_slot(reg) && number(reg) - tal::first_slot >= state_.frame_size();
  stuck(printer().reg(reg) + (outside                          ? " is outside the frame"
                              : word.sort == Word::Sort::Unset ? " has no value"
                                                               : " has been clobbered"));
}

void Machine::write(tal::Reg reg, Word word) {
  const unsigned n = number(reg);
  if (is_float(reg) && !word.is(Word::Sort::Float))
    stuck(fmt::format("{} can't hold {}", printer().reg(reg), describe(*this, word)));
  if (n < tal::first_overflow) {
    state_.machine[n] = word;
  } else if (is_overflow(reg)) {
    if (state_.overflow.size() <= n - tal::first_overflow) state_.overflow.resize(n - tal::first_overflow + 1);
    state_.overflow[n - tal::first_overflow] = word;
  } else {
    if (n - tal::first_slot >= state_.frame_size()) stuck(printer().reg(reg) + " is outside the frame");
    state_.slots[state_.current.frame + n - tal::first_slot] = word;
  }
}

Word Machine::uncoerced(const tal::Operand& operand) {
  using enum tal::Operand::Form;
  switch (operand.form) {
    case Register:
      return read(operand.reg);
    case Integer:
      return Word::integer(operand.value);
    case Real:
      return {Word::Sort::Float, WrapperId::None, operand.value};
    case String:
      return constant(operand.value);
    case Block:
      return {Word::Sort::Code, WrapperId::None, operand.value};
    case Static:
      return Word::pointer(static_cast<Address>(operand.value));
    case Field:
    case StaticField:
    case Element:
    case Byte:
      return load(operand);
    case Label:
    case Import:
    case Service:
    case Junk:
      break;
  }
  stuck(printer().operand(operand) + " is not a value");
}

Word Machine::coerced(Word word, const tal::Operand& operand) {
  chain_.clear();
  for (tal::CoercionId id = operand.coercion; id != tal::CoercionId::None; id = program_.coercions[index(id)].inner)
    chain_.push_back(id);
  for (auto id = chain_.rbegin(); id != chain_.rend(); ++id) word = apply(program_.coercions[index(*id)], word);
  return word;
}

Word Machine::apply(const tal::Coercion& coercion, Word word) {
  const auto kept = [&](tal::TypeId type) { return keeps_types_ ? closed(type) : tal::TypeId::Never; };
  switch (coercion.form) {
    case tal::Coercion::Form::Instantiate: {
      const Wrapper inner = state_.wrappers[word.wrapper];
      const bool code = word.sort == Word::Sort::Code && !inner.pack;
      if (!code || inner.arguments >= types_[program_.blocks[static_cast<std::size_t>(word.bits)].type].id) {
        stuck(describe(*this, word) + " has no type variable to instantiate");
      }
      word.wrapper =
          state_.wrappers.make({false, kept(coercion.type), tal::TypeId::Never, word.wrapper, inner.arguments + 1});
      break;
    }
    case tal::Coercion::Form::Pack:
      word.wrapper = state_.wrappers.make({true, kept(coercion.type), kept(coercion.witness), word.wrapper});
      break;
    case tal::Coercion::Form::Cast:
      break;
    case tal::Coercion::Form::Reinterpret:
      if (!word.is(Word::Sort::Int) && !word.is(Word::Sort::Float))
        stuck(describe(*this, word) + " has no bits to take");
      word.sort = word.sort == Word::Sort::Int ? Word::Sort::Float : Word::Sort::Int;
  }
  return word;
}

Word Machine::constant(std::int64_t offset) {
  if (const auto known = state_.constants.find(offset); known != state_.constants.end())
    return Word::pointer(known->second);
  const std::optional<std::string_view> text = string_at(program_, offset);
  if (!text) stuck("the string lies outside the constants");
  const Address address = allocate({Object::Form::String, false, tal::TypeId::String, {}, std::string(*text)});
  state_.constants.emplace(offset, address);
  return Word::pointer(address);
}

Address Machine::base_of(const tal::Operand& place) {
  if (place.form == tal::Operand::Form::StaticField) return static_cast<Address>(place.static_id());
  const Word base = read(place.reg);
  if (!base.is(Word::Sort::Pointer)) needs("a pointer", tal::Operand::of(place.reg), base);
  return base.address();
}

// Which field, element or byte of the object a place names.
std::size_t Machine::position_in(const Object& object, const tal::Operand& place) {
  using enum tal::Operand::Form;
  if (place.form == Field && object.form == Object::Form::Array && place.value > 0 && place.value <= INT32_MAX)
    return position_in(object,
                       tal::Operand::element(place.reg, tal::Reg::None, static_cast<std::int32_t>(place.value - 1)));
  const bool indexed = place.form == Element || place.form == Byte;
  const bool suits = place.form == Element ? object.form == Object::Form::Array
                     : place.form == Byte  ? object.is_text()
                                           : object.is_record();
  const auto target = [&] { return describe(*this, Word::pointer(base_of(place))); };
  const std::string_view part = place.form == Element ? "element" : place.form == Byte ? "byte" : "field";
  if (!suits) stuck(fmt::format("{} has no {}s", target(), part));
  const bool variable = indexed && place.index_reg() != tal::Reg::None;
  const __int128 position = __int128{variable ? integer(tal::Operand::of(place.index_reg())) : 0} +
                            (indexed ? place.displacement() : place.word());
  const __int128 last = position + (indexed ? place.count() - 1 : 0);
  if (position < 0 || last >= object.length())
    stuck(fmt::format("{} has no {} {}", target(), part, position < 0 ? position : last));
  return static_cast<std::size_t>(position);
}

Word Machine::load(const tal::Operand& place) {
  const Address base = base_of(place);
  const Object& object = state_[base];
  const bool field = place.form == tal::Operand::Form::Field || place.form == tal::Operand::Form::StaticField;
  if (field && !object.is_record() && place.word() == 0)
    return Word::integer(static_cast<std::int64_t>(object.length()));
  const std::size_t position = position_in(object, place);
  if (!field && place.size() == tal::vector_size) stuck("sixteen bytes are not a word");
  if (object.is_text()) {
    Word number = Word::integer(0);
    std::memcpy(&number.bits, &object.bytes[position], place.size());
    return number;
  }
  if (object.form == Object::Form::Env && position == 0) stuck("a closure's code can only be entered, through r1");
  if (!object.words[position].is_value())
    stuck(fmt::format("field {} of {} is not initialised", position, describe(*this, Word::pointer(base))));
  return object.words[position];
}

std::int64_t Machine::integer(const tal::Operand& operand) {
  const Word word = value(operand);
  if (!word.is(Word::Sort::Int)) needs("an int", operand, word);
  return word.bits;
}

double Machine::real(const tal::Operand& operand) {
  const Word word = value(operand);
  if (!word.is(Word::Sort::Float)) needs("a float", operand, word);
  return std::bit_cast<double>(word.bits);
}

}  // namespace talc::machine
