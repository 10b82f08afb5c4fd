// Short ways to write F terms, for the front ends that generate code of their own.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "compiler/calculi/f/syntax.hpp"

namespace talc::f {

class Builder {
 public:
  explicit Builder(Program& target) : program(target), types(target.types) {}

  TermId add(Form form) { return program.add(std::move(form), span); }
  VarId variable(std::string_view name, TypeId type = TypeId::None) {
    return program.variable(std::string(name), type);
  }

  TermId use(VarId id) { return add(Var{id}); }
  TermId integer(std::int64_t value) { return add(IntLit{value}); }
  TermId string(std::string value) { return add(StringLit{std::move(value)}); }
  TermId boolean(bool value) { return add(Construct{TypeId::Bool, value ? 1U : 0U}); }
  TermId unit() { return add(Tuple{}); }
  TermId primitive(Prim prim, std::vector<TermId> arguments) { return add(Primitive{prim, std::move(arguments)}); }
  TermId array(TypeId element, std::vector<TermId> parts) {
    return add(Primitive{Prim::MakeArray, std::move(parts), element});
  }
  // A record whose fields can all be assigned.
  TermId cells(std::vector<TermId> values);
  TermId project(TermId record, std::size_t field) { return add(Project{record, static_cast<std::uint32_t>(field)}); }
  TermId assign(TermId record, std::uint32_t field, TermId value) { return add(Assign{record, field, value}); }
  TermId choose(TermId test, TermId yes, TermId no) { return add(Match{test, {{1, {}, yes}, {0, {}, no}}}); }
  TermId fail(TypeId type, std::string message) { return add(Abort{Stop::Fail, type, string(std::move(message))}); }
  TermId call_import(const Import& import, std::vector<TermId> arguments);

  TermId let(VarId id, TermId value, TermId body) { return add(Let{id, value, body}); }
  TermId let_rec(std::vector<Binding> bindings, TermId body);
  // `body` is given a variable that holds the value.
  template <class Body>
  TermId with(std::string_view name, TermId value, const Body& body) {
    const VarId id = variable(name);
    return let(id, value, body(id));
  }
  TermId then(TermId first, TermId second) { return let(variable("_"), first, second); }
  // The terms in turn, giving the value of the last, or () if there is none.
  TermId sequence(const std::vector<TermId>& terms);

  // A node for each parameter or argument, and so none for an empty list.
  TermId lambda(const std::vector<VarId>& parameters, TermId body);
  TermId apply(TermId callee, const std::vector<TermId>& arguments);
  TermId type_lambda(const std::vector<TypeVarId>& variables, TermId body);
  TermId instantiate(TermId term, const std::vector<TypeId>& arguments);

  // A curried function, which takes () if it has no parameters.
  TypeId function_type(std::span<const TypeId> parameters, TypeId result);
  TermId function(const std::vector<VarId>& parameters, TermId body);
  TermId call(TermId callee, const std::vector<TermId>& arguments);

  Program& program;
  Types& types;
  Span span;  // of the terms being made
};

}  // namespace talc::f
