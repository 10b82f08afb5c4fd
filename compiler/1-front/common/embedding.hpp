// Dynamic values inside System F: one recursive sum, with a constructor for each shape that a program puts into it.
// A value stays outside the sum for as long as its shape is known, so `1 + 2` tags and tests nothing.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/calculi/f/builder.hpp"

namespace talc::dynamic {

using f::TermId;
using f::VarId;

// A type in the user's terms. F's own types say less: they don't tell (a b -> c) from (a -> (b -> c)).
enum class ShapeId : std::uint32_t { Integer, Boolean, Void, Any };

enum class Form : std::uint8_t {
  Integer,
  Boolean,
  Void,
  Any,
  Tuple,     // parts: fields, which can't be assigned
  Vector,    // parts: fields
  Vectorof,  // parts: element
  Function,  // parts: parameters, then the result
};

struct Shape {
  Form form;
  std::vector<ShapeId> parts = {};

  [[nodiscard]] bool is_vector() const { return form == Form::Vector || form == Form::Vectorof; }
  [[nodiscard]] std::size_t arity() const { return parts.size() - 1; }
};

struct Value {
  TermId term;
  ShapeId shape;
};

class Embedding : public f::Builder {
 public:
  Embedding(f::Program& target, const tal::Source& source);

  // References stay valid as shapes are added.
  const Shape& operator[](ShapeId id) const { return shapes_[index(id)]; }
  ShapeId shape(Form form, std::vector<ShapeId> parts);
  ShapeId any_vector() { return shape(Form::Vectorof, {ShapeId::Any}); }
  ShapeId any_function(std::size_t arity) { return shape(Form::Function, std::vector(arity + 1, ShapeId::Any)); }

  // A Vector of nothing but Any is an array too, so that it is the same object when seen as a Vectorof.
  [[nodiscard]] bool is_array(ShapeId id) const;
  TypeId type_of(ShapeId id);

  TermId inject(Value value);
  // Gives two branches one shape: their own if they agree, and otherwise Any.
  void unite(Value& first, Value& second);
  // The value at the shape wanted, or else a trap that says what was `expected` at the place.
  TermId convert(Value value, ShapeId wanted, Span place, std::string_view expected);
  // Equality of scalars, and identity of the rest.
  TermId same(Value left, Value right);
  TermId trap(ShapeId result, Span place, std::string_view message);

  // Branches on the shape that a value has when it runs. `arm` gives the code for a shape, never Any, whose value is
  // in a variable, or nothing to leave it to `otherwise`. Both may be called as late as `settle`, and must not inject.
  using Arm = std::function<std::optional<TermId>(ShapeId, VarId)>;
  using Otherwise = std::function<TermId()>;
  TermId dispatch(Value subject, Arm arm, Otherwise otherwise);
  // Writes the branches on values of shape Any, now that the sum has all its constructors.
  void settle();

 private:
  struct Pending {
    TermId hole;
    TermId subject;
    Arm arm;
    Otherwise otherwise;
  };
  struct Position {
    std::uint32_t line;
    std::uint32_t column;
  };

  TypeId declare_sum();
  TypeId represent(ShapeId id);
  std::uint32_t constructor_for(ShapeId id);
  f::Form branches(const Pending& pending);
  std::string where(Span place);

  const tal::Source& source_;
  std::vector<Position> positions_;  // of each byte, once a trap has needed one
  std::deque<Shape> shapes_;
  std::map<std::pair<Form, std::vector<ShapeId>>, ShapeId> ids_;
  std::map<ShapeId, TypeId> representations_;
  std::vector<ShapeId> members_;  // the sum's constructors
  std::deque<Pending> pending_;
};

}  // namespace talc::dynamic
