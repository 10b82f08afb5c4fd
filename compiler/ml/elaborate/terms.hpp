// Shorthand for building terms of F.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "compiler/f/syntax.hpp"

namespace talc::ml {

using f::TermId;
using f::VarId;

// A Let or a LetRec without its body.
struct Statement {
  std::vector<f::Binding> bindings;
  bool recursive = false;
};

class Terms {
 public:
  explicit Terms(f::Program& target) : program(target), types(target.types) {}

  TermId add(f::Form form) { return program.add(std::move(form), span); }
  VarId variable(std::string_view name, TypeId type = TypeId::None) {
    return program.variable(std::string(name), type);
  }
  template <class Form>
  [[nodiscard]] const Form* form(TermId term) const {
    return boost::variant2::get_if<Form>(&program[term].form);
  }

  TermId use(VarId id) { return add(f::Var{id}); }
  TermId integer(std::int64_t value) { return add(f::IntLit{value}); }
  TermId string(std::string value) { return add(f::StringLit{std::move(value)}); }
  TermId boolean(bool value) { return add(f::Construct{TypeId::Bool, value ? 1U : 0U}); }
  TermId unit() { return add(f::Tuple{}); }
  TermId primitive(Prim prim, std::vector<TermId> arguments) { return add(f::Primitive{prim, std::move(arguments)}); }
  TermId array(TypeId element, std::vector<TermId> parts) {
    return add(f::Primitive{Prim::MakeArray, std::move(parts), element});
  }
  TermId project(TermId record, std::size_t field) {
    return add(f::Project{record, static_cast<std::uint32_t>(field)});
  }
  TermId choose(TermId test, TermId yes, TermId no) { return add(f::Match{test, {{1, {}, yes}, {0, {}, no}}}); }
  TermId let(VarId id, TermId value, TermId body) { return add(f::Let{id, value, body}); }
  TermId then(TermId first, TermId second) { return let(variable("_"), first, second); }
  TermId apply(TermId function, const std::vector<TermId>& arguments);
  TermId instantiate(TermId function, const std::vector<TypeId>& arguments);
  TermId lambda(const std::vector<VarId>& parameters, TermId body);
  TermId type_lambda(const std::vector<TypeVarId>& variables, TermId body);
  TermId wrap(std::span<const Statement> statements, TermId body);
  // An arm's variables for the fields of a constructor.
  std::vector<VarId> field_variables(std::size_t count);

  // Whether it makes no difference when the term is evaluated. Looks only at the top.
  [[nodiscard]] bool is_inert(TermId term) const;
  // Names the terms, in order, for a body that wants them more than once.
  TermId naming(const std::vector<TermId>& terms, const std::function<TermId(const std::vector<VarId>&)>& body);

  f::Program& program;
  Types& types;
  Span span;  // of the terms being made
};

}  // namespace talc::ml
