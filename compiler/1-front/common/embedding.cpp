#include "compiler/1-front/common/embedding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace talc::dynamic {
namespace {

std::string constructor_name(const Shape& shape) {
  switch (shape.form) {
    case Form::Integer:
      return "Integer";
    case Form::Boolean:
      return "Boolean";
    case Form::Void:
      return "Void";
    case Form::Tuple:
      return fmt::format("Tuple{}", shape.parts.size());
    case Form::Vector:
    case Form::Vectorof:
      return "Vector";
    case Form::Function:
      return fmt::format("Function{}", shape.arity());
    case Form::Any:
      break;
  }
  throw std::logic_error("the sum of dynamic values is not a member of itself");
}

}  // namespace

Embedding::Embedding(f::Program& target, const tal::Source& source) : Builder(target), source_(source) {
  for (const Form form : {Form::Integer, Form::Boolean, Form::Void, Form::Any}) shape(form, {});
  program.quiet = true;
}

ShapeId Embedding::shape(Form form, std::vector<ShapeId> parts) {
  const auto [entry, added] = ids_.try_emplace({form, parts}, static_cast<ShapeId>(shapes_.size()));
  if (added) shapes_.push_back({form, std::move(parts)});
  return entry->second;
}

bool Embedding::is_array(ShapeId id) const {
  const Shape& shape = (*this)[id];
  return shape.form == Form::Vectorof ||
         (shape.form == Form::Vector && std::ranges::count(shape.parts, ShapeId::Any) == std::ssize(shape.parts));
}

TypeId Embedding::type_of(ShapeId id) {
  if (const auto known = representations_.find(id); known != representations_.end()) return known->second;
  const TypeId type = represent(id);
  return representations_[id] = type;
}

TypeId Embedding::represent(ShapeId id) {
  const Shape& shape = (*this)[id];
  std::vector<TypeId> parts;
  for (const ShapeId part : shape.parts) parts.push_back(type_of(part));
  switch (shape.form) {
    case Form::Integer:
      return TypeId::Int;
    case Form::Boolean:
      return TypeId::Bool;
    case Form::Void:
      return TypeId::Unit;
    case Form::Any:
      return declare_sum();
    case Form::Tuple:
      return types.tuple(parts);
    case Form::Vector:
    case Form::Vectorof:
      if (is_array(id)) return types.array(parts.empty() ? type_of(ShapeId::Any) : parts[0]);
      return types.tuple(parts, std::vector(parts.size(), true));
    case Form::Function:
      return function_type(std::span(parts).first(shape.arity()), parts.back());
  }
  throw std::logic_error("unknown shape");
}

// The sum starts as D = int + (D → D), so it is never empty.
TypeId Embedding::declare_sum() {
  types.data_types.push_back({"any"});
  const TypeId sum = types.data(static_cast<DataId>(types.data_types.size() - 1));
  representations_[ShapeId::Any] = sum;
  constructor_for(ShapeId::Integer);
  constructor_for(any_function(1));
  return sum;
}

std::uint32_t Embedding::constructor_for(ShapeId id) {
  const TypeId sum = type_of(ShapeId::Any);
  const auto number = std::ranges::find(members_, id) - members_.begin();
  if (number == std::ssize(members_)) {
    std::vector<Constructor>& constructors = types.data_types[types[sum].id].constructors;
    std::string name = constructor_name((*this)[id]);
    if (std::ranges::count(constructors, name, &Constructor::name) > 0) name += fmt::format("_{}", number);
    constructors.push_back({name, {{type_of(id)}}});
    members_.push_back(id);
  }
  return static_cast<std::uint32_t>(number);
}

TermId Embedding::inject(Value value) {
  if (value.shape == ShapeId::Any) return value.term;
  const bool of_any = (*this)[value.shape].form == Form::Vector && is_array(value.shape);
  const std::uint32_t constructor = constructor_for(of_any ? any_vector() : value.shape);
  return program.add(f::Construct{type_of(ShapeId::Any), constructor, {value.term}}, program[value.term].span);
}

void Embedding::unite(Value& first, Value& second) {
  if (first.shape == second.shape) return;
  for (Value* const branch : {&first, &second}) *branch = {inject(*branch), ShapeId::Any};
}

TermId Embedding::convert(Value value, ShapeId wanted, Span place, std::string_view expected) {
  if (value.shape == wanted) return value.term;
  if (wanted == ShapeId::Any) return inject(value);
  const auto refuse = [this, wanted, place, message = fmt::format("expected {}", expected)] {
    return trap(wanted, place, message);
  };
  const auto accept = [this, wanted, refuse](ShapeId found, VarId held) -> std::optional<TermId> {
    if (found == wanted) return use(held);
    if (!is_array(found) || type_of(found) != type_of(wanted)) return std::nullopt;
    if (wanted == any_vector()) return use(held);
    if ((*this)[wanted].form != Form::Vector) return std::nullopt;
    const TermId length = primitive(Prim::ArrayLength, {use(held)});
    return choose(primitive(Prim::Equal, {length, integer(std::ssize((*this)[wanted].parts))}), use(held), refuse());
  };
  return dispatch(value, accept, refuse);
}

TermId Embedding::same(Value left, Value right) {
  if (left.shape == right.shape && left.shape != ShapeId::Any) {
    if (left.shape == ShapeId::Void) return sequence({left.term, right.term, boolean(true)});
    return primitive(left.shape == ShapeId::Integer ? Prim::Equal : Prim::Same, {left.term, right.term});
  }
  const VarId first = variable("left");
  const VarId second = variable("right");
  const auto differ = [this] { return boolean(false); };
  const auto against = [this, second, right, differ](ShapeId shape, VarId x) {
    const auto compare = [this, shape, x](ShapeId other, VarId y) -> std::optional<TermId> {
      if (other != shape) return std::nullopt;
      return same({use(x), shape}, {use(y), shape});
    };
    return dispatch({use(second), right.shape}, compare, differ);
  };
  return let(first, left.term, let(second, right.term, dispatch({use(first), left.shape}, against, differ)));
}

TermId Embedding::trap(ShapeId result, Span place, std::string_view message) {
  const TermId term = fail(type_of(result), fmt::format("{}: {}", where(place), message));
  program[term].span = place;
  return term;
}

// The file's folder is left out, so that an object does not depend on where it was built.
std::string Embedding::where(Span place) {
  if (positions_.empty()) {
    Position next{1, 1};
    for (const char byte : source_.text) {
      positions_.push_back(next);
      if ((byte & 0xC0) != 0x80) ++next.column;
      if (byte == '\n') next = {next.line + 1, 1};
    }
  }
  const Position position = positions_.at(place.begin - source_.base);
  return fmt::format("{}:{}:{}", source_.path.substr(source_.path.rfind('/') + 1), position.line, position.column);
}

TermId Embedding::dispatch(Value subject, Arm arm, Otherwise otherwise) {
  if (subject.shape != ShapeId::Any) {
    return with("value", subject.term, [&](VarId held) {
      const std::optional<TermId> body = arm(subject.shape, held);
      return body ? *body : otherwise();
    });
  }
  type_of(ShapeId::Any);
  pending_.push_back({unit(), subject.term, std::move(arm), std::move(otherwise)});
  return pending_.back().hole;
}

f::Form Embedding::branches(const Pending& pending) {
  f::Match match{pending.subject};
  VarId held = variable("value");
  for (std::uint32_t i = 0; i < members_.size(); ++i) {
    if (const std::optional<TermId> body = pending.arm(members_[i], held)) {
      match.arms.push_back({i, {held}, *body});
      held = variable("value");
    }
  }
  if (match.arms.empty()) return f::Let{held, pending.subject, pending.otherwise()};
  if (match.arms.size() < members_.size()) match.fallback = pending.otherwise();
  return match;
}

void Embedding::settle() {
  for (; !pending_.empty(); pending_.pop_front()) program[pending_.front().hole].form = branches(pending_.front());
}

}  // namespace talc::dynamic
