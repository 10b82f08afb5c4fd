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
  return TypeError(why, term, culprit, why.expected, std::move(variables));
}

}  // namespace talc::f
