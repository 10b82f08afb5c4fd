// Reads registers and operands.
#include <fmt/core.h>

#include <bit>
#include <charconv>

#include "verifier/text/build.hpp"
#include "verifier/text/reader.hpp"
#include "verifier/text/vocabulary.hpp"

namespace tal {
namespace {

constexpr std::int64_t max_displacement = 100'000'000;

// The number after a register's letter, or the greatest there is if it does not fit.
std::uint64_t register_number(std::string_view name) {
  std::uint64_t n = UINT64_MAX;
  std::from_chars(name.data() + 1, name.data() + name.size(), n);
  return n;
}

// The register rN, if it has a place of its own.
std::optional<Reg> placed_register(std::string_view name) {
  const std::uint64_t n = register_number(name);
  return n >= 1 && n <= machine_words + max_overflow ? std::optional(word_reg(static_cast<unsigned>(n))) : std::nullopt;
}

}  // namespace

// A label hides a register that the core of the notation does not have.
bool TextReader::is_register(const Token& token) const {
  return token.is_name() && register_like(token.text) && (numbered(token.text, 'r') || !values_.contains(token.text));
}

Reg TextReader::read_register() {
  if (!in_.peek().is_name() || !register_like(in_.peek().text)) in_.expected("a register");
  const Token& name = in_.next();
  if (name.is("rt") || name.is("ft")) return name.is("rt") ? rt : ft;
  const std::uint64_t n = register_number(name.text);
  if (name.text[0] == 'f') {
    if (n < 1 || n > machine_floats)
      reject(name.span, fmt::format("the float registers are f1 to f{}", machine_floats));
    return float_reg(static_cast<unsigned>(n));
  }
  if (name.text[0] == 's') {
    if (n >= max_slots) reject(name.span, fmt::format("the slots are s0 to s{}", max_slots - 1));
    return slot_reg(static_cast<unsigned>(n));
  }
  if (const std::optional<Reg> reg = placed_register(name.text)) return *reg;
  const std::size_t digits = std::min(name.text.find_first_not_of('0', 1), name.text.size() - 1);
  return spare_register("r" + std::string(name.text.substr(digits)));
}

// Gives a register with no place of its own an overflow register that the file never mentions.
Reg TextReader::spare_register(std::string name) {
  if (const auto known = spare_registers_.find(name); known != spare_registers_.end()) return known->second;
  if (overflow_used_.empty()) {
    overflow_used_.resize(max_overflow);
    for (const Token& token : tokens_) {
      const std::optional<Reg> reg = numbered(token.text, 'r') ? placed_register(token.text) : std::nullopt;
      if (reg && is_overflow(*reg)) overflow_used_[number(*reg) - first_overflow] = true;
    }
  }
  while (next_spare_ < max_overflow && overflow_used_[next_spare_]) ++next_spare_;
  if (next_spare_ == max_overflow) {
    reject(in_.last().span,
           fmt::format("a program uses at most {} registers besides r1 to r{}", max_overflow, machine_words),
           "O-Limit");
  }
  const Reg reg = overflow_reg(next_spare_++);
  named_.names.registers[reg] = name;
  return spare_registers_[std::move(name)] = reg;
}

Operand TextReader::read_operand() {
  const Nested nested(*this);
  Operand operand = read_atom();
  for (;;) {
    if (in_.peek().is("[")) {
      for (const Part argument : read_types())
        operand = coerce(program_, operand, Coercion::Form::Instantiate, argument.type);
    } else if (in_.accept("as")) {
      operand = coerce(program_, operand, Coercion::Form::Cast, read_type());
    } else {
      return operand;
    }
  }
}

Operand TextReader::read_atom() {
  using Form = Operand::Form;
  const Token& first = in_.peek();
  if (first.form == Token::Form::Integer) return Operand::integer(in_.integer());
  if (first.form == Token::Form::Real) return Operand::of(Form::Real, std::bit_cast<std::int64_t>(in_.real()));
  if (first.form == Token::Form::String) return Operand::of(Form::String, add_string(program_, in_.string()));
  if (first.is(".")) return Operand::of(Form::Label, read_label());
  if (is_register(first)) return read_register_operand();
  if (in_.accept("?")) return Operand::of(Form::Junk, read_type());
  if (in_.accept("@")) {
    const Token& name = in_.name("a service");
    const std::optional<Service> service = meaning<Service>(service_words, name.text);
    if (!service) reject_unknown(name, "service", {service_words.begin(), service_words.end()});
    return Operand::of(Form::Service, *service);
  }
  if (in_.accept("(")) {
    const Operand inner = read_operand();
    in_.expect(")");
    return inner;
  }
  if (first.is("bits") && in_.peek(1).is("(")) {
    in_.next();
    return coerce(program_, read_atom(), Coercion::Form::Reinterpret);
  }
  if (first.is("float") && in_.peek(1).is("(")) {
    in_.next();
    in_.next();
    const Operand real = Operand::of(Form::Real, in_.integer());
    in_.expect(")");
    return real;
  }
  if (at_sized_place()) return read_sized_place();
  if (at_pack()) return read_pack();
  if (!first.is_name()) in_.expected("a value");

  const Operand global = read_global();
  if (global.form != Form::Static || !at_index()) return global;
  in_.next();
  const std::uint32_t word = in_.count("a field's number");
  in_.expect("]");
  return Operand::static_field(global.static_id(), word);
}

// A block may be called `pack` and be instantiated, but then no `as` follows the brackets.
bool TextReader::at_pack() const {
  if (!in_.peek().is("pack") || !in_.peek(1).is("[")) return false;
  if (!values_.contains("pack")) return true;
  std::size_t ahead = 2;
  for (int open = 1; open > 0 && in_.peek(ahead).form != Token::Form::End; ++ahead) {
    open += in_.peek(ahead).is("[") ? 1 : in_.peek(ahead).is("]") ? -1 : 0;
  }
  return in_.peek(ahead).is("as");
}

Operand TextReader::read_pack() {
  in_.expect("pack");
  in_.expect("[");
  const TypeId witness = read_type();
  in_.expect(",");
  const Operand contents = read_operand();
  in_.expect("]");
  in_.expect("as");
  return coerce(program_, contents, Coercion::Form::Pack, read_type(), witness);
}

bool TextReader::at_index() const {
  return in_.peek().is("[") && in_.peek(1).form == Token::Form::Integer && !in_.peek(2).is("..");
}

// r, r[i] or r[ri]. Any other brackets are an instantiation, and are left unread.
Operand TextReader::read_register_operand() {
  Operand operand = Operand::of(read_register());
  const Token& inside = in_.peek(1);
  const bool element = in_.peek().is("[") && inside.is_name() && register_like(inside.text) &&
                       !scope_.variables.contains(inside.text) && !type_names_.contains(inside.text);
  if (!element && !at_index()) return operand;
  in_.next();
  if (element) {
    const Reg position = read_register();
    const std::optional<std::int64_t> sign = read_sign();
    const std::int64_t displacement =
        sign ? *sign * in_.integer("a displacement", -max_displacement, max_displacement) : 0;
    operand = Operand::element(operand.reg, position, static_cast<std::int32_t>(displacement));
  } else {
    operand = Operand::field(operand.reg, in_.integer());
  }
  in_.expect("]");
  return operand;
}

bool TextReader::at_sized_place() const {
  return (in_.peek().is("element") || meaning<unsigned>(size_words, in_.peek().text)) && is_register(in_.peek(1));
}

// After one of these words, a number in brackets is an index, and not a field's number.
Operand TextReader::read_sized_place() {
  using enum Operand::Form;
  const Token& word = in_.next();
  const Operand place = read_register_operand();
  const bool constant = place.form == Field && place.value >= 0 && place.value <= max_displacement && !word.is("u64");
  if (place.form != Element && !constant) {
    reject(in_.since(word), fmt::format("this is written '{0} rs[ri]' or '{0} rs[ri + 1]'{1}", word.text,
                                        word.is("u64") ? "" : ", or with a constant index from 0 up"));
  }
  const Reg position = constant ? Reg::None : place.index_reg();
  const std::int32_t displacement = constant ? static_cast<std::int32_t>(place.value) : place.displacement();
  const std::optional<unsigned> power = meaning<unsigned>(size_words, word.text);
  return power ? Operand::bytes(place.reg, position, displacement, 1U << *power)
               : Operand::element(place.reg, position, displacement);
}

Operand TextReader::read_vector_place() {
  const Token& first = in_.peek();
  const Operand place = read_operand();
  const bool byte = place.plain(Operand::Form::Byte) && place.size() == 1;
  if ((!byte && !place.plain(Operand::Form::Element)) || place.index_reg() == Reg::None)
    reject(in_.since(first), "a vector's place is written 'rs[ri]' or 'byte rs[ri]', perhaps with a displacement");
  return (byte ? Operand::bytes : Operand::element)(place.reg, place.index_reg(), place.displacement(), vector_size);
}

Operand TextReader::read_global() {
  const Token& first = in_.peek();
  const auto found = values_.find(first.text);
  if (found == values_.end()) {
    // The name that starts the next line is more likely an instruction than a misspelt label.
    if (!first.is_name() || first.starts_line) in_.expected("a value");
    reject_unknown(first, "label", names_in(values_), "T-Value");
  }
  in_.next();
  return found->second;
}

// What `ld` reads and `st` writes.
Operand TextReader::read_place() {
  using enum Operand::Form;
  const Token& first = in_.peek();
  const Operand place = read_operand();
  if (place.form != Field && place.form != StaticField && place.form != Element && place.form != Byte) {
    reject(in_.since(first), "expected a place in memory, such as r1[0]");
  }
  return place;
}

LabelId TextReader::read_label() {
  const Token& dot = in_.peek();
  if (!in_.accept(".")) in_.expected("a local label, such as .next");
  const Token& name = in_.name("a local label's name");
  if (body_ == nullptr) reject(in_.since(dot), "a local label can be used only in its block");
  const auto [entry, fresh] =
      labels_.try_emplace(name.text, LocalLabel{static_cast<LabelId>(body_->labels.size()), &name});
  if (fresh) {
    body_->labels.emplace_back();
    block_names_->labels.emplace_back(name.text);
  }
  return entry->second.id;
}

}  // namespace tal
