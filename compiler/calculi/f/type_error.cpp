#include "compiler/calculi/f/type_error.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/calculi/core/type_printer.hpp"
#include "compiler/calculi/f/children.hpp"

namespace talc::f {
namespace {

// The part of a term that gives its value.
TermId result_of(const Program& program, TermId term) {
  while (const Let* let = as<Let>(program, term)) {
    if (program[let->body].span == Span{}) break;
    term = let->body;
  }
  return term;
}

void note_difference(const Types& types, TypePrinter& printer, TypeId expected, TypeId found, tal::Diagnostic& why) {
  const TypeId whole = expected;
  while (types[expected].parts.size() == types[found].parts.size()) {
    const Type& left = types[expected];
    const Type& right = types[found];
    const auto [here, there] = std::ranges::mismatch(left.parts, right.parts);
    if (left.kind != right.kind || left.id != right.id || here == left.parts.end()) break;
    if (variables_bound_by(left) > 0) return;
    expected = *here;
    found = *there;
  }
  if (expected != whole) {
    why.notes.push_back(
        fmt::format("they differ where one has {} and the other {}", printer.brief(expected), printer.brief(found)));
  }
  if (types.kind(expected) != Kind::Var || types.kind(found) != Kind::Var) return;
  const std::string& name = types.name(static_cast<TypeVarId>(types[expected].id));
  if (name == types.name(static_cast<TypeVarId>(types[found].id))) {
    why.notes.push_back(fmt::format(
        "two type variables are called {}, and the inner ({}_2 here) hides the outer; rename one", name, name));
  }
}

// The likely cause, where the types alone would mislead.
std::string slip_behind(const Program& program, TermId term, TermId culprit, TypeId expected) {
  const Type& found = program.types[program[culprit].type];
  if (const auto* primitive = as<Primitive>(program, term);
      primitive != nullptr && !operator_of(primitive->prim).empty()) {
    const std::string on_floats = std::string(operator_of(primitive->prim)) + ".";
    if (found.kind == Kind::Float && prim_for_operator(on_floats))
      return "on floats, this operator is written " + on_floats;
    if (found.kind == Kind::Arrow && primitive->prim == Prim::Sub && primitive->arguments[0] == culprit)
      return "f -1 is a subtraction; a negative argument needs brackets, as in f (-1)";
  }
  const auto* apply = as<Apply>(program, term);
  if (apply == nullptr || apply->argument != culprit || as<Tuple>(program, culprit) == nullptr) return "";
  const bool curried = program.types.kind(program.types[program[apply->function].type].parts[1]) == Kind::Arrow;
  const bool spread = curried && !found.parts.empty() && found.parts[0] == expected;
  return spread ? "this function takes its arguments one at a time: write f a b, not f(a, b)" : "";
}

}  // namespace

TypeError misfit_error(const Program& program, TermId term, std::string_view rule, TermId culprit,
                       std::string_view message, TypeId expected, std::string_view shape) {
  TypePrinter printer(program.types, Notation::Source);
  const TypeId found = program[culprit].type;
  tal::Diagnostic why{program[result_of(program, culprit)].span, std::string(message), std::string(rule)};
  std::vector<TypeVarId> variables;
  for (const TypeId type : {expected, found}) program.types.free_variables(type, variables);
  std::ranges::sort(variables);
  for (const TypeVarId variable : variables) printer.name(variable);
  why.expected = shape.empty() ? printer.brief(expected) : std::string(shape);
  why.found = printer.brief(found);
  if (shape.empty()) note_difference(program.types, printer, expected, found, why);
  if (std::string slip = slip_behind(program, term, culprit, expected); !slip.empty())
    why.notes.push_back(std::move(slip));
  return TypeError(why, term, culprit, why.expected, std::move(variables));
}

}  // namespace talc::f
