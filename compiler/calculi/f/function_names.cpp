#include "compiler/calculi/f/function_names.hpp"

#include <algorithm>

#include "compiler/calculi/f/children.hpp"

namespace talc::f {
namespace {

struct NamedFunction {
  Span span;
  const std::string* name;
};

// A front end's own function, as for a loop or an arm of a match, lies inside the very term that uses it.
bool is_helper(const Program& program, TermId function, TermId scope) {
  constexpr int most_siblings = 32;
  for (int i = 0; i < most_siblings && as<Let>(program, scope) != nullptr; ++i) scope = as<Let>(program, scope)->body;
  if (as<Export>(program, scope) != nullptr) return false;
  if (as<Var>(program, scope) != nullptr || as<Tuple>(program, scope) != nullptr) return false;
  return program[scope].span.begin <= program[function].span.begin &&
         program[function].span.end <= program[scope].span.end;
}

// In the order of the text, with a function before those inside it.
std::vector<NamedFunction> named_functions(const Program& program) {
  std::vector<NamedFunction> found;
  const auto consider = [&](VarId variable, TermId value, TermId scope) {
    while (const auto* abstraction = as<TypeLambda>(program, value)) value = abstraction->body;
    if (as<Lambda>(program, value) != nullptr && !is_helper(program, value, scope))
      found.push_back({program[value].span, &program[variable].name});
  };
  for (const Term& term : program.terms) {
    if (const auto* let = boost::variant2::get_if<Let>(&term.form)) consider(let->variable, let->value, let->body);
    if (const auto* group = boost::variant2::get_if<LetRec>(&term.form)) {
      for (const Binding& binding : group->bindings) consider(binding.variable, binding.value, group->body);
    }
  }
  std::ranges::stable_sort(found, {},
                           [](const NamedFunction& each) { return std::pair(each.span.begin, ~each.span.end); });
  return found;
}

}  // namespace

FunctionNames::FunctionNames(const Program& program) {
  std::vector<NamedFunction> open;
  const auto close_up_to = [&](std::uint32_t offset) {
    while (!open.empty() && open.back().span.end <= offset) {
      const std::uint32_t end = std::max(open.back().span.end, stretches_.back().begin);
      open.pop_back();
      stretches_.push_back({end, open.empty() ? "" : *open.back().name});
    }
  };
  for (const NamedFunction& function : named_functions(program)) {
    close_up_to(function.span.begin);
    open.push_back(function);
    stretches_.push_back({function.span.begin, *function.name});
  }
  close_up_to(UINT32_MAX);

  for (const Term& term : program.terms) {
    if (boost::variant2::holds_alternative<Lambda>(term.form)) functions_.emplace_back(term.span.begin, term.span.end);
  }
  std::ranges::sort(functions_);
}

std::string_view FunctionNames::at(std::uint32_t offset) const {
  const auto after = std::ranges::upper_bound(stretches_, offset, {}, &Stretch::begin);
  return after == stretches_.begin() ? std::string_view() : std::prev(after)->name;
}

bool FunctionNames::is_function(Span span) const {
  return std::ranges::binary_search(functions_, std::pair(span.begin, span.end));
}

}  // namespace talc::f
