// Short ways to write F terms, for the front ends that generate their own support code.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "compiler/f/syntax.hpp"

namespace talc::dynamic {

using f::TermId;
using f::VarId;

struct Builder {
  f::Program program;

  TermId integer(std::int64_t value) { return program.add(f::IntLit{value}); }
  TermId text(std::string value) { return program.add(f::StringLit{std::move(value)}); }
  TermId boolean(bool value) { return program.add(f::Construct{TypeId::Bool, value ? 1U : 0U}); }
  TermId unit() { return program.add(f::Tuple{}); }
  TermId use(VarId variable) { return program.add(f::Var{variable}); }
  TermId prim(Prim prim, std::vector<TermId> arguments) {
    return program.add(f::Primitive{prim, std::move(arguments)});
  }
  TermId let(VarId variable, TermId value, TermId body) { return program.add(f::Let{variable, value, body}); }
  TermId then(TermId effect, TermId body) { return let(program.variable("_"), effect, body); }
  TermId field(TermId record, std::uint32_t index) { return program.add(f::Project{record, index}); }
  TermId assign(TermId record, std::uint32_t index, TermId value) {
    return program.add(f::Assign{record, index, value});
  }
  TermId fail(TypeId type, std::string message) {
    return program.add(f::Abort{Stop::Fail, type, text(std::move(message))});
  }

  // `body` is given a variable that holds the value.
  template <class Body>
  TermId with(std::string name, TermId value, const Body& body) {
    const VarId variable = program.variable(std::move(name));
    return let(variable, value, body(variable));
  }

  TermId branch(TermId condition, TermId yes, TermId no);
  // The terms in turn, giving the value of the last, or () if there is none.
  TermId sequence(std::vector<TermId> terms);
  TermId let_rec(std::vector<f::Binding> bindings, TermId body);
  // A record whose fields can all be assigned.
  TermId cells(std::vector<TermId> values);

  // Functions are curried, and one without parameters takes ().
  TypeId function_type(std::span<const TypeId> parameters, TypeId result);
  TermId lambda(std::vector<VarId> parameters, TermId body);
  TermId call(TermId function, std::vector<TermId> arguments);

  TermId call_import(const Import& import, std::vector<TermId> arguments);
};

}  // namespace talc::dynamic
