#include "compiler/4-assembler/certificate.hpp"

#include <algorithm>

#include "compiler/4-assembler/machine_code.hpp"
#include "compiler/4-assembler/operands.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace talc::assembler {

using tal::index;

void append_number(std::string& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7U) out.push_back(static_cast<char>(value | 0x80U));
  out.push_back(static_cast<char>(value));
}

std::uint32_t CertificateWriter::index_of(tal::TypeId type) {
  // A vector's type can only be inferred.
  if (type == tal::TypeId::Vector) return index_of(tal::TypeId::Never);
  if (type < tal::TypeId::Vector) return static_cast<std::uint32_t>(type);
  if (const auto known = indexes_.find(type); known != indexes_.end()) return known->second;
  for (const tal::Part part : types_[type].parts) index_of(part.type);
  define(types_[type]);
  const auto place = static_cast<std::uint32_t>(tal::format::given_types + indexes_.size());
  return indexes_[type] = place;
}

void CertificateWriter::define(const tal::Type& type) {
  using tal::Kind;
  using tal::format::TypeForm;
  const std::size_t count = type.parts.size();
  bool with_tags = false;
  const auto start = [&](TypeForm form, std::size_t n) {
    table_.push_back(static_cast<char>(index(form) | std::min<std::size_t>(n, tal::format::long_number) << 4U));
    if (n >= tal::format::long_number) append_number(table_, n);
  };
  switch (type.kind) {
    case Kind::Range:
      start(TypeForm::Range, type.low);
      append_number(table_, type.high);
      break;
    case Kind::Bound:
    case Kind::Free:
      start(type.kind == Kind::Bound ? TypeForm::Bound : TypeForm::Free, type.id);
      break;
    case Kind::Array:
    case Kind::Closure:
    case Kind::Exists:
      start(type.kind == Kind::Array    ? TypeForm::Array
            : type.kind == Kind::Exists ? TypeForm::Exists
                                        : TypeForm::Closure,
            count);
      break;
    case Kind::Tuple:
    case Kind::Env:
      with_tags = std::ranges::any_of(type.parts, [](tal::Part field) { return field.tag == 0; });
      start(type.kind == Kind::Env ? (with_tags ? TypeForm::FlaggedEnv : TypeForm::Env)
                                   : (with_tags ? TypeForm::FlaggedTuple : TypeForm::Tuple),
            count);
      break;
    case Kind::Data:
      if (type.low == 0 && type.high + 1U == types_.data_types[type.id].constructors()) {
        start(TypeForm::Data, type.id);
      } else {
        start(TypeForm::NarrowData, type.id);
        append_number(table_, type.low);
        append_number(table_, type.high);
      }
      break;
    case Kind::File:
      with_tags = count > 0 && (type.parts[0].tag != 1 || type.parts.back().tag != count);
      start(with_tags ? TypeForm::File : TypeForm::DenseFile, count);
      break;
    case Kind::Code:
      start(TypeForm::Code, type.id);
      break;
    case Kind::Never:
    case Kind::Int:
    case Kind::Float:
    case Kind::String:
    case Kind::Bytes:
      break;  // every table starts with these
  }
  for (const tal::Part part : type.parts) {
    this->type(table_, part.type);
    if (with_tags) append_number(table_, part.tag);
  }
}

void CertificateWriter::reg(std::string& out, tal::Reg reg) {
  append_number(out, is_slot(reg) ? 2 * (number(reg) - tal::first_slot) + 1 : 2 * number(reg));
}

void CertificateWriter::coercion(std::string& out, const tal::Coercion& coercion) {
  append_number(out, index(coercion.form));
  if (coercion.form != tal::Coercion::Form::Reinterpret) type(out, coercion.type);
  if (coercion.form == tal::Coercion::Form::Pack) type(out, coercion.witness);
}

void CertificateWriter::hints(std::string& out, const tal::LabelInfo& label) {
  std::uint64_t machine = 0;
  std::string slots((label.frame + 7) / 8, '\0');
  std::vector<tal::Hint> spelt_out;
  for (const tal::Hint& hint : label.hints) {
    const bool kept = label.loop && hint.type == tal::TypeId::Never;
    const unsigned slot = number(hint.reg) - tal::first_slot;
    if (kept && number(hint.reg) < tal::first_overflow) {
      machine |= std::uint64_t{1} << number(hint.reg);
    } else if (kept && slot < label.frame) {
      slots[slot / 8] = static_cast<char>(static_cast<std::uint8_t>(slots[slot / 8]) | 1U << slot % 8);
    } else {
      spelt_out.push_back(hint);
    }
  }
  if (label.loop) {
    append_number(out, label.frame);
    append_number(out, machine);
    out += slots;
  }
  append_number(out, spelt_out.size());
  for (const tal::Hint& hint : spelt_out) {
    reg(out, hint.reg);
    type(out, hint.type);
  }
}

void CertificateWriter::invariants(std::string& out, const tal::LabelInfo& label) {
  const auto append_signed = [&](std::int64_t value) {
    append_number(out, static_cast<std::uint64_t>(value) << 1U ^ static_cast<std::uint64_t>(value >> 63U));
  };
  for (std::size_t first = 0; label.loop && first < label.hints.size(); first += 8) {
    unsigned fixed = 0;
    for (std::size_t i = first; i < std::min(first + 8, label.hints.size()); ++i)
      fixed |= label.hints[i].fixed ? 1U << i % 8 : 0;
    out.push_back(static_cast<char>(fixed));
  }
  append_number(out, label.invariants.size());
  for (const tal::Invariant& invariant : label.invariants) {
    append_signed(invariant.constant);
    append_number(out, invariant.terms.size());
    for (const tal::Invariant::Term term : invariant.terms) {
      reg(out, term.reg);
      append_signed(term.coefficient);
    }
  }
}

void CertificateWriter::sums(std::string& out, const std::vector<tal::Sum>& sums) {
  append_number(out, sums.size());
  for (const tal::Sum& sum : sums) {
    append_number(out, sum.size());
    for (const tal::Addend addend : sum) {
      append_number(out, 2 * std::uint64_t{addend.fact} + (addend.times == 1 ? 0 : 1));
      if (addend.times != 1) append_number(out, addend.times);
    }
  }
}

// The initialised type is usually in the table already.
void CertificateWriter::allocated(std::string& out, tal::TypeId blank) {
  const tal::Type tuple = types_[blank];
  std::vector<tal::Part> fields(tuple.parts.begin(), tuple.parts.end());
  if (tuple.kind == tal::Kind::Tuple || tuple.kind == tal::Kind::Env) {
    for (tal::Part& field : fields) field.tag = 1;
  }
  type(out, types_.make(tuple, fields));
}

void CertificateWriter::note(std::uint32_t offset, tal::format::Note form, std::string_view contents) {
  append_number(notes_, std::uint64_t{offset - last_note_} << tal::format::form_bits | index(form));
  notes_ += contents;
  last_note_ = offset;
}

void CertificateWriter::word(std::string& out, const tal::Operand& field) {
  using Form = tal::Operand::Form;
  using tal::format::WordForm;
  const auto start = [&](WordForm form, std::int64_t value) {
    append_number(out, static_cast<std::uint64_t>(value) << tal::format::form_bits | index(form));
  };
  for (const tal::Coercion& each : coercions_of(program_, field)) {
    start(WordForm::Coerced, 0);
    coercion(out, each);
  }
  if (field.form == Form::Integer && field.value >= 0 && fits_32(field.value))
    return start(WordForm::Small, field.value);
  if (field.form == Form::String) return start(WordForm::String, field.value / 8);
  if (field.form == Form::Block) return start(WordForm::Block, field.value);
  if (field.form == Form::Static) return start(WordForm::Static, field.value);
  if (field.form != Form::Integer && field.form != Form::Real) return start(WordForm::Junk, 0);
  start(field.form == Form::Real ? WordForm::Real : WordForm::Integer, 0);
  append_little_endian(out, field.value, 8);
}

std::string CertificateWriter::static_words() {
  std::string out;
  for (const tal::Static& data : program_.statics) {
    append_number(out, data.fields.size());
    for (const tal::Operand& field : data.fields) word(out, field);
  }
  return out;
}

void CertificateWriter::signature(std::string& out, const std::string& name, const tal::Signature& signature) {
  append_number(out, name.size());
  out += name;
  append_number(out, signature.parameters.size());
  for (const tal::TypeId parameter : signature.parameters) type(out, parameter);
  type(out, signature.result);
}

std::string CertificateWriter::finish(const Sizes& sizes) {
  // What follows the table of types is written first, because it adds to the table.
  std::string after;
  for (const tal::DataType& data : types_.data_types) {
    for (const tal::TypeId payload : data.payloads) type(after, payload);
    append_number(after, data.names.empty() ? 0 : 1);
    for (std::size_t i = 0; i < data.constructors() && !data.names.empty(); ++i) {
      append_number(after,
                    i >= data.names.size() || data.names[i] == tal::DataType::no_name ? 0 : data.names[i] / 8 + 1);
    }
  }
  append_number(after, program_.blocks.size());
  for (std::size_t i = 0; i < program_.blocks.size(); ++i) {
    append_number(after, sizes.blocks[i]);
    type(after, program_.blocks[i].type);
  }
  append_number(after, index(program_.main));
  append_number(after, program_.imports.size());
  for (const tal::Import& import : program_.imports) signature(after, import.name, import.signature);
  append_number(after, program_.exports.size());
  for (const tal::Export& offer : program_.exports) {
    signature(after, offer.name, offer.signature);
    append_number(after, index(offer.block));
  }
  append_number(after, program_.statics.size());
  for (const tal::Static& data : program_.statics) type(after, data.type);

  std::string out;
  append_little_endian(out, tal::abi::format_version, 4);
  append_number(out, (program_.quiet ? tal::format::quiet : 0) | (program_.metered ? tal::format::metered : 0));
  append_number(out, sizes.overflow_registers);
  append_number(out, sizes.table_entries);
  append_number(out, sizes.static_words);
  append_number(out, types_.data_types.size());
  for (const tal::DataType& data : types_.data_types) {
    append_number(out, data.parameters);
    append_number(out, data.constants);
    append_number(out, data.payloads.size());
  }
  append_number(out, indexes_.size());
  return out + table_ + after + notes_;
}

}  // namespace talc::assembler
