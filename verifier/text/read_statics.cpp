// Reads static tuples, and infers Ψ for those that state no type.
#include <fmt/core.h>

#include <set>

#include "verifier/text/check_program.hpp"
#include "verifier/text/reader.hpp"

namespace tal {
namespace {

// Finds the flags that are raised in one of two types and not at the same place in the other.
class FlagDifference {
 public:
  explicit FlagDifference(const Types& types) : types_(types) {}

  void compare(TypeId a, TypeId b) {
    const Type left = types_[a];
    const Type right = types_[b];
    if (a == b || left.kind != right.kind || left.parts.size() != right.parts.size() || !seen_.emplace(a, b).second)
      return;
    for (std::size_t i = 0; i < left.parts.size(); ++i) {
      const auto [x, y] = std::pair(left.parts[i], right.parts[i]);
      if (left.kind == Kind::Tuple && x.tag != y.tag) raised.emplace(x.tag == 1 ? a : b, i);
      compare(x.type, y.type);
    }
  }

  std::multimap<TypeId, std::size_t> raised;  // a tuple type, and a field of it

 private:
  const Types& types_;
  std::set<std::pair<TypeId, TypeId>> seen_;
};

}  // namespace

void TextReader::read_static(Static& data) {
  in_.list("<", ">", [&] { data.fields.push_back(read_operand()); });
  data.span.end = in_.last().span.end;
  if (in_.accept("as")) data.type = read_type();
  finish();
}

TypeId TextReader::static_type(StaticId id) {
  Static& data = program_.statics[index(id)];
  if (data.type != TypeId::Never) return data.type;
  if (inferred_[index(id)] == Progress::Reading) {
    reject(data.span,
           fmt::format("'{}' contains itself, so its type would be infinite; a cycle must pass through a pack",
                       named_.names.statics[index(id)]),
           "T-Static");
  }
  in_ = statics_[index(id)];
  const Nested nested(*this);
  inferred_[index(id)] = Progress::Reading;
  std::vector<Part> fields;
  for (const Operand& field : data.fields)
    fields.push_back({field_type(field), field.plain(Operand::Form::Junk) ? 0U : 1U});
  for (const ForgottenFlag& forgotten : forgotten_) {
    if (forgotten.holder != id) continue;
    TypeId& type = fields[forgotten.field].type;
    std::vector<Part> inner(types_[type].parts.begin(), types_[type].parts.end());
    inner[forgotten.flag].tag = 0;
    type = types_.make({Kind::Tuple}, inner);
  }
  inferred_[index(id)] = Progress::Read;
  return data.type = types_.make({Kind::Tuple}, fields);
}

// Only a proposal, for the checker to judge. So a value that has no type may be given any.
TypeId TextReader::field_type(const Operand& field) {
  if (field.coercion != CoercionId::None) {
    const Nested nested(*this);
    const Coercion coercion = program_.coercions[index(field.coercion)];
    if (coercion.form == Coercion::Form::Pack || coercion.form == Coercion::Form::Cast) return coercion.type;
    const TypeId inner = field_type({field.form, field.reg, coercion.inner, field.value});
    if (coercion.form == Coercion::Form::Reinterpret) return inner == TypeId::Float ? TypeId::Int : TypeId::Float;
    return types_.kind(inner) == Kind::Code && types_[inner].id > 0 ? types_.instantiate(inner, coercion.type) : inner;
  }
  if (field.form == Operand::Form::Junk) return static_cast<TypeId>(field.value);
  if (field.form == Operand::Form::Block) return program_.blocks[static_cast<std::size_t>(field.value)].type;
  if (field.form == Operand::Form::Static) return static_type(field.static_id());
  if (field.form == Operand::Form::String) return TypeId::String;
  return field.form == Operand::Form::Real ? TypeId::Float : TypeId::Int;
}

void TextReader::infer_statics() {
  inferred_.resize(statics_.size());
  for (std::size_t i = 0; i < statics_.size(); ++i) {
    if (std::exchange(inferred_[i], Progress::Unread) == Progress::Read) program_.statics[i].type = TypeId::Never;
  }
  for (std::uint32_t i = 0; i < statics_.size(); ++i) static_type(StaticId{i});
}

// The fields whose types are open to choice: the labels of tuples, in a tuple that states no type.
std::vector<TextReader::ForgottenFlag> TextReader::open_fields() const {
  std::vector<ForgottenFlag> open;
  for (std::uint32_t i = 0; i < statics_.size(); ++i) {
    const std::vector<Operand>& fields = program_.statics[i].fields;
    for (std::size_t field = 0; field < fields.size() && inferred_[i] == Progress::Read; ++field) {
      if (fields[field].plain(Operand::Form::Static)) open.push_back({StaticId{i}, field});
    }
  }
  return open;
}

// The published rules let Ψ give a label inside a tuple any supertype, and fields are invariant, so the
// most exact Ψ is not always one that works. Where the checker refuses a mismatch of flags, this tries
// forgetting each flag that could be behind it. If nothing helps, `forgotten_` is left as it was.
bool TextReader::forget_flags(unsigned& tries) {
  infer_statics();
  const std::vector<Refusal> refusals = check_program(program_);
  if (refusals.empty()) return true;
  FlagDifference difference(types_);
  difference.compare(refusals[0].evidence.expected, refusals[0].evidence.found);
  std::vector<ForgottenFlag> suspects;
  for (const ForgottenFlag& open : open_fields()) {
    const auto [begin, end] =
        difference.raised.equal_range(types_.part(program_.statics[index(open.holder)].type, open.field));
    for (auto flag = begin; flag != end; ++flag) suspects.push_back({open.holder, open.field, flag->second});
  }
  for (const ForgottenFlag& suspect : suspects) {
    if (tries == 0) break;
    forgotten_.push_back(suspect);
    if (forget_flags(--tries)) return true;
    forgotten_.pop_back();
  }
  return false;
}

void TextReader::fit_static_flags() {
  unsigned tries = 256;
  if (open_fields().empty()) return;
  const std::vector<Static> exact = program_.statics;
  try {
    if (forget_flags(tries)) return;
  } catch (const Refusal&) {
    // The search has spent the budget.
  }
  program_.statics = exact;
}

}  // namespace tal
