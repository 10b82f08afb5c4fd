#include "verifier/trusted/binary/certificate.hpp"

#include <algorithm>
#include <bit>

#include "verifier/trusted/syntax/abi.hpp"

namespace tal {
namespace {

constexpr std::size_t max_context = std::size_t{1} << 30U;
constexpr std::uint64_t form_mask = (1U << format::form_bits) - 1;

bool bit(std::string_view bits, std::size_t i) { return (static_cast<std::uint8_t>(bits[i / 8]) >> i % 8 & 1U) != 0; }

}  // namespace

Certificate::Certificate(std::string_view bytes, Object& object)
    : in_(bytes, Premise::CertificateComplete),
      tables_({}, Premise::CertificateComplete),
      object_(object),
      program_(object.program) {
  const auto version = in_.fixed<std::uint32_t>();
  require(version == 1 || version == abi::format_version, Premise::CertificateVersion,
          {.number = version, .limit = abi::format_version});
  const std::uint32_t options = in_.below(version == 1 ? 2 : 4);
  program_.quiet = (options & format::quiet) != 0;
  program_.metered = (options & format::metered) != 0;

  // .rodata ends with the statics' words and then the jump tables.
  Layout& layout = object_.layout;
  const std::string_view rodata = program_.constants;
  layout.overflow_registers = in_.below(max_overflow + 1);
  const std::size_t entries = in_.below(rodata.size() / 4 + 1);
  const std::size_t tables = rodata.size() - 4 * entries;
  const std::size_t words = in_.below(tables + 1);
  tables_ = Reader(rodata.substr(tables), Premise::CertificateComplete);
  layout.tables = abi::overflow + 8 * static_cast<std::int32_t>(layout.overflow_registers);
  layout.end = layout.tables + 8 * static_cast<std::int32_t>(entries);

  read_data_types();
  read_blocks();
  read_interface();
  read_statics(Reader(rodata.substr(tables - words, words), Premise::CertificateComplete));
  next_note();
}

// The length of a list whose items are kept.
std::uint32_t Certificate::count_of(std::size_t bytes_each) {
  const std::uint32_t count = in_.count();
  program_.types.hold(bytes_each * count);
  return count;
}

// The table of types comes between the data types' counts, which it needs, and their payloads, which need it.
void Certificate::read_data_types() {
  std::vector<DataType>& data_types = program_.types.data_types;
  for (std::uint32_t left = count_of(sizeof(DataType)); left > 0; --left) {
    DataType& data = data_types.emplace_back();
    data.parameters = in_.below(small_limit);
    data.constants = in_.below(small_limit + 1);
    data.payloads.resize(count_of(sizeof(TypeId)));
    program_.types.spend(100 * data.payloads.size());
  }
  for (std::uint32_t i = 0; i < format::given_types; ++i) object_.type_table.push_back(TypeId{i});
  for (std::uint32_t left = count_of(sizeof(TypeId)); left > 0; --left) object_.type_table.push_back(read_type());
  for (DataType& data : data_types) {
    for (TypeId& payload : data.payloads) payload = type();
    if (in_.below(2) == 0) continue;
    // Each name is its offset in words plus one, or 0.
    for (std::size_t i = 0; i < data.constructors(); ++i) {
      const std::uint32_t word = in_.below(program_.constants.size() / 8 + 1);
      data.names.push_back(word == 0 ? DataType::no_name : 8 * (word - 1));
      require(word == 0 || string_at(program_, data.names.back()), Premise::StringFits, {.number = data.names.back()});
    }
  }
}

TypeId Certificate::read_type() {
  using format::TypeForm;
  Types& types = program_.types;
  const unsigned first = in_.fixed<std::uint8_t>();
  const auto form = static_cast<TypeForm>(Reader::in_range(first & 15U, index(TypeForm::Code) + 1));
  const std::uint32_t n = first >> 4U == format::long_number ? in_.below(INT32_MAX) : first >> 4U;
  const auto make = [&](Shape shape, std::uint32_t count, auto tag) {
    parts_.clear();
    for (std::uint32_t i = 0; i < count; ++i) parts_.push_back({type(), tag(i)});
    return types.make(shape, parts_);
  };
  const auto untagged = [](std::uint32_t) { return 0U; };
  const auto small = [&] { return static_cast<std::uint16_t>(in_.below(small_limit)); };
  const auto data = [&]() -> const DataType& { return types.data_types[Reader::in_range(n, types.data_types.size())]; };
  switch (form) {
    case TypeForm::Range:
      return types.range(n, small());
    case TypeForm::Bound:
      return types.make({Kind::Bound, n});
    case TypeForm::Free:
      return types.make({Kind::Free, n});
    case TypeForm::Array:
      return make({Kind::Array}, n, untagged);
    case TypeForm::Closure:
      return make({Kind::Closure}, n, untagged);
    case TypeForm::Exists:
      return make({Kind::Exists}, n, untagged);
    case TypeForm::Tuple:
    case TypeForm::Env:
      return make({form == TypeForm::Env ? Kind::Env : Kind::Tuple}, n, [](std::uint32_t) { return 1U; });
    case TypeForm::FlaggedTuple:
    case TypeForm::FlaggedEnv:
      return make({form == TypeForm::FlaggedEnv ? Kind::Env : Kind::Tuple}, n,
                  [&](std::uint32_t) { return in_.below(2); });
    case TypeForm::Data:
      return make({Kind::Data, n, 0, static_cast<std::uint16_t>(data().constructors() - 1)}, data().parameters,
                  untagged);
    case TypeForm::NarrowData: {
      const Shape shape{Kind::Data, n, small(), small()};
      return make(shape, data().parameters, untagged);
    }
    case TypeForm::DenseFile:
      return make({Kind::File}, n, [](std::uint32_t i) { return i + 1; });
    case TypeForm::File:
      return make({Kind::File}, n, [&](std::uint32_t) { return in_.below(first_slot); });
    case TypeForm::Code:
      break;
  }
  return make({Kind::Code, n}, 3, untagged);
}

void Certificate::read_blocks() {
  std::uint32_t offset = 0;
  program_.blocks.resize(count_of(sizeof(Block)));
  for (Block& block : program_.blocks) {
    const std::uint32_t size = in_.below(format::max_block_size + 1);
    require(size > 0 && size <= object_.text.size() - offset, Premise::CertificateCovers);
    block.type = type();
    block.span = {offset, offset + size};
    offset += size;
  }
  require(offset == object_.text.size(), Premise::CertificateCovers);
  program_.main = BlockId{in_.below(program_.blocks.size())};
}

// The host puts arguments in registers too, so the context must have room for them.
Signature Certificate::read_signature() {
  Signature signature;
  for (std::uint32_t left = count_of(sizeof(TypeId)); left > 0; --left) signature.parameters.push_back(type());
  const auto floats = static_cast<std::size_t>(std::ranges::count(signature.parameters, TypeId::Float));
  Reader::in_range(signature.parameters.size() - floats, machine_words + object_.layout.overflow_registers + 1);
  signature.result = type();
  return signature;
}

void Certificate::read_interface() {
  for (std::uint32_t left = count_of(2 * sizeof(Import)); left > 0; --left) {
    program_.imports.push_back({std::string(in_.bytes(in_.number())), read_signature()});
  }
  for (std::uint32_t left = count_of(2 * sizeof(Export)); left > 0; --left) {
    program_.exports.push_back(
        {std::string(in_.bytes(in_.number())), read_signature(), BlockId{in_.below(program_.blocks.size())}});
  }
}

void Certificate::read_statics(Reader words) {
  for (std::uint32_t left = count_of(2 * sizeof(Static)); left > 0; --left) program_.statics.push_back({type()});
  program_.types.hold(sizeof(Operand) * words.rest().size());
  Layout& layout = object_.layout;
  for (Static& data : program_.statics) {
    for (std::uint64_t left = words.number(); left > 0; --left) data.fields.push_back(read_word(words));
    layout.statics.push_back(layout.end);
    const std::size_t end = static_cast<std::size_t>(layout.end) + 8 * std::max<std::size_t>(data.fields.size(), 1);
    layout.end = static_cast<std::int32_t>(Reader::in_range(end, max_context));
  }
  require(words.done(), Premise::CertificateComplete);
}

Operand Certificate::read_word(Reader& words) {
  using enum Operand::Form;
  using format::WordForm;
  std::uint64_t first = words.number();
  Operand outer;
  for (; static_cast<WordForm>(first & form_mask) == WordForm::Coerced; first = words.number())
    outer = coerced(words, outer);
  const std::uint64_t value = first >> format::form_bits;
  const auto word = [&](Operand::Form form, std::uint64_t bits) {
    return Operand{form, Reg::None, outer.coercion, static_cast<std::int64_t>(bits)};
  };
  switch (static_cast<WordForm>(first & form_mask)) {
    case WordForm::Small:
      return word(Integer, value);
    case WordForm::Integer:
      return word(Integer, words.fixed<std::uint64_t>());
    case WordForm::Real:
      return word(Real, words.fixed<std::uint64_t>());
    case WordForm::String:
      return word(String, 8 * value);
    case WordForm::Block:
      return word(Block, Reader::in_range(value, program_.blocks.size()));
    case WordForm::Static:
      return word(Static, Reader::in_range(value, program_.statics.size()));
    case WordForm::Junk:
    case WordForm::Coerced:
      break;
  }
  return word(Junk, 0);
}

Operand Certificate::coerced(Reader& in, Operand operand) {
  Coercion coercion{static_cast<Coercion::Form>(in.below(index(Coercion::Form::Reinterpret) + 1))};
  if (coercion.form != Coercion::Form::Reinterpret) coercion.type = type(in);
  if (coercion.form == Coercion::Form::Pack) coercion.witness = type(in);
  return program_.coerce(operand, coercion);
}

Reg Certificate::reg() {
  // Slots and other registers alternate, which keeps the common ones of both to a byte.
  const std::uint32_t code = in_.below(std::size_t{2} * max_slots);
  const Reg reg = code % 2 == 1 ? slot_reg(code / 2) : static_cast<Reg>(Reader::in_range(code / 2, first_slot));
  require(is_machine_word(reg) || number(reg) >= first_float, Premise::KnownRegister);
  return reg;
}

void Certificate::hints(LabelInfo& label) {
  label.loop = note_ == format::Note::Loop;
  if (label.loop) {
    // The kept registers, as bits: the machine's in one number, then the slots, eight to a byte.
    label.frame = in_.below(max_slots + 1);
    const std::uint64_t machine = in_.number();
    const std::string_view slots = in_.bytes((label.frame + 7) / 8);
    program_.types.spend(10 * std::size_t{label.frame});
    label.hints.reserve(first_overflow);
    for (auto left = static_cast<std::uint32_t>(machine); left != 0; left &= left - 1)
      label.hints.push_back({static_cast<Reg>(std::countr_zero(left)), TypeId::Never});
    for (unsigned i = 0; i < label.frame; ++i) {
      if (bit(slots, i)) label.hints.push_back({slot_reg(i), TypeId::Never});
    }
  }
  const std::uint32_t typed = count_of(sizeof(Hint));
  if (typed == 0) return;
  for (std::uint32_t i = 0; i < typed; ++i) label.hints.push_back({reg(), type()});
  program_.types.spend(4 * label.hints.size() * std::bit_width(label.hints.size()));
  std::ranges::sort(label.hints, {}, &Hint::reg);
  require(std::ranges::adjacent_find(label.hints, {}, &Hint::reg) == label.hints.end(), Premise::FileRegisters);
}

// A bit for each hint of a loop head says whether it is fixed.
void Certificate::invariants(LabelInfo& label) {
  const std::string_view fixed = in_.bytes(label.loop ? (label.hints.size() + 7) / 8 : 0);
  for (std::size_t i = 0; i < label.hints.size() && label.loop; ++i) label.hints[i].fixed = bit(fixed, i);
  label.invariants.resize(count_of(2 * sizeof(Invariant)));
  for (Invariant& invariant : label.invariants) {
    invariant.constant = Reader::with_sign(in_.number());
    invariant.terms.resize(count_of(sizeof(Invariant::Term)));
    for (Invariant::Term& term : invariant.terms)
      term = {reg(), static_cast<std::int32_t>(Reader::with_sign(in_.below(UINT32_MAX)))};
  }
}

// An addend's first number is twice its fact, and 1 more if a multiplier follows.
void Certificate::sums(Body& body) {
  body.linear = true;
  body.sums.resize(count_of(2 * sizeof(Sum)));
  for (Sum& sum : body.sums) {
    sum.resize(count_of(sizeof(Addend)));
    for (Addend& addend : sum) {
      const std::uint32_t first = in_.below(UINT32_MAX);
      addend = {first / 2, first % 2 == 1 ? in_.below(UINT32_MAX) : 1};
    }
  }
}

void Certificate::next_note() {
  if (in_.done()) {
    note_offset_ = UINT64_MAX;
    return;
  }
  const std::uint64_t first = in_.number();
  note_offset_ += first >> format::form_bits;
  note_ = static_cast<format::Note>(first & form_mask);
}

}  // namespace tal
