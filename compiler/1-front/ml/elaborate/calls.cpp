// Applications, and the externals that are expanded in place.
#include <algorithm>

#include "compiler/1-front/ml/elaborate/elaborator.hpp"
#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {
namespace {

const External* external_at(const Expr& expr) {
  const auto* variable = as<Variable>(expr);
  return variable != nullptr ? variable->value->external : nullptr;
}

bool is_partial(const Apply& call) { return std::ranges::count(call.arguments, nullptr) > 0; }

// The expansion of a format is a function of names that no program can write.
bool is_generated(const Function& function) {
  const std::vector<Value*>& bound = function.clauses.list[0].bound;
  return function.clauses.trees.empty() && function.fallback == nullptr && !bound.empty() &&
         bound[0]->name.starts_with('%');
}

// Where ocamlopt departs from its habit.
bool goes_left_to_right(const External& external, bool scalar) {
  if (external.form == External::Form::Primitive)
    return external.prim == Prim::StringGet || external.prim == Prim::BytesSet;
  return external.operation == Operation::Compare && scalar;
}

}  // namespace

// (f a) b, f a @@ b and b |> f a are all the one call f a b.
TermId Elaborator::make(const Apply& call, const Expr& /*expr*/) {
  if (is_partial(call)) return partial_call(call);
  const Expr* head = call.function;
  std::vector<const Expr*> arguments(call.arguments.begin(), call.arguments.end());
  while (true) {
    const External* external = external_at(*head);
    if (const auto* inner = as<Apply>(*head); inner != nullptr && !is_partial(*inner)) {
      arguments.insert(arguments.begin(), inner->arguments.begin(), inner->arguments.end());
      head = inner->function;
    } else if (external == nullptr || arguments.size() < external->arity) {
      return call_function(*head, arguments);
    } else if (external->form == External::Form::Apply || external->form == External::Form::ReverseApply) {
      const auto function = arguments.begin() + (external->form == External::Form::Apply ? 0 : 1);
      head = *function;
      arguments.erase(function);
    } else {
      return call_external(*external, head->type, arguments);
    }
  }
}

// A function of the arguments that are left out. Those before the first are passed at once, unless all are optional.
TermId Elaborator::partial_call(const Apply& call) {
  std::vector<const Expr*> given;
  std::ranges::copy_if(call.arguments, std::back_inserter(given), [](const Expr* one) { return one != nullptr; });
  TermId function = expression(*call.function);
  Operands values = operands(given, 0);
  const auto first = static_cast<std::size_t>(std::ranges::find(call.arguments, nullptr) - call.arguments.begin());
  const std::size_t early = std::ranges::all_of(std::span(call.labels).first(first), &Label::optional) ? 0 : first;
  function = terms_.apply(function, {values.terms.begin(), values.terms.begin() + static_cast<std::ptrdiff_t>(early)});
  const VarId name = terms_.variable("f");
  values.lets.push_back({{{name, function}}});
  std::vector<VarId> parameters;
  std::vector<TermId> rest;
  Ty* type = lower_.revealed(call.function->type);
  for (std::size_t i = 0; i < call.arguments.size(); ++i, type = lower_.revealed(type->parts[1])) {
    if (call.arguments[i] == nullptr) parameters.push_back(terms_.variable("x", lower_(type->parts[0])));
    if (i >= early)
      rest.push_back(call.arguments[i] == nullptr ? terms_.use(parameters.back())
                                                  : values.terms[i - parameters.size()]);
  }
  return terms_.wrap(values.lets, terms_.lambda(parameters, terms_.apply(terms_.use(name), rest)));
}

TermId Elaborator::call_external(const External& external, Ty* type, std::span<const Expr* const> arguments) {
  if (external.form == External::Form::Refused) return expand(external, type, {});
  if (external.form == External::Form::AndThen || external.form == External::Form::OrElse) {
    return expand(external, type, {expression(*arguments[0]), expression(*arguments[1])});
  }
  const TypeId first = lower_(lower_.revealed(type)->parts[0]);
  const bool forward = goes_left_to_right(external, first == TypeId::Float || deriver_.is_immediate(first));
  Operands given = operands(arguments, external.arity, forward ? Direction::LeftToRight : Direction::RightToLeft);
  const std::vector<TermId> extra(given.terms.begin() + static_cast<std::ptrdiff_t>(external.arity), given.terms.end());
  given.terms.resize(external.arity);
  return terms_.wrap(given.lets, terms_.apply(expand(external, type, given.terms), extra));
}

// printf's expansion, where it is called, becomes a `let` for each argument.
TermId Elaborator::call_function(const Expr& head, std::span<const Expr* const> arguments) {
  std::vector<const Clauses*> parameters;
  const Expr* rest = &head;
  for (const Function* function = as<Function>(*rest);
       function != nullptr && is_generated(*function) && parameters.size() < arguments.size();
       function = as<Function>(*rest)) {
    parameters.push_back(&function->clauses);
    rest = function->clauses.list[0].body;
  }
  TermId function = expression(*rest);
  std::vector<VarId> names;
  for (const Clauses* parameter : parameters) names.push_back(binder(*parameter));
  Operands given = operands(arguments, std::max<std::size_t>(parameters.size(), 1));
  if (parameters.empty() && !given.lets.empty() && !terms_.is_inert(function)) {
    const VarId name = terms_.variable("f");
    given.lets.insert(given.lets.begin(), {{{name, std::exchange(function, terms_.use(name))}}});
  }
  for (std::size_t i = 0; i < parameters.size(); ++i) given.lets.push_back({{{names[i], given.terms[i]}}});
  given.terms.erase(given.terms.begin(), given.terms.begin() + std::ssize(parameters));
  return terms_.wrap(given.lets, terms_.apply(function, given.terms));
}

TermId Elaborator::external_value(const External& external, Ty* type) {
  std::vector<VarId> parameters;
  std::vector<TermId> arguments;
  for (Ty* rest = lower_.revealed(type); parameters.size() < external.arity; rest = lower_.revealed(rest->parts[1])) {
    arguments.push_back(terms_.use(parameters.emplace_back(terms_.variable("x", lower_(rest->parts[0])))));
  }
  // One function for all uses lets the optimiser share what it specialises for it.
  if (external.form == External::Form::Derived)
    return deriver_.function(*external.operation, terms_.program[parameters[0]].type);
  return terms_.lambda(parameters, expand(external, type, arguments));
}

TermId Elaborator::expand(const External& external, Ty* type, const std::vector<TermId>& arguments) {
  const auto parameter = [&](std::size_t position) {
    Ty* rest = lower_.revealed(type);
    for (std::size_t i = 0; i < position; ++i) rest = lower_.revealed(rest->parts[1]);
    return lower_(position < external.arity ? rest->parts[0] : rest);
  };
  const auto result = [&] { return parameter(external.arity); };
  const auto derived = [&](const std::vector<TermId>& operands) {
    return deriver_.apply(*external.operation, parameter(0), operands);
  };
  switch (external.form) {
    case External::Form::Import: {
      lower_.require_plain(lower_(type));
      Import import{external.import, {}, result()};
      for (std::size_t i = 0; i < external.arity; ++i) import.parameters.push_back(parameter(i));
      return call_import(std::move(import), arguments);
    }
    case External::Form::Refused:
      reject(terms_.span, external.import, "Unsupported");
    case External::Form::Primitive:
      return terms_.primitive(external.prim, arguments);
    case External::Form::Derived:
      return derived(arguments);
    case External::Form::Negated:
      return negation(derived(arguments));
    case External::Form::Swapped:
      return derived({arguments[1], arguments[0]});
    case External::Form::Rotated:
      return derived({arguments[1], arguments[2], arguments[0]});
    case External::Form::Min:
    case External::Form::Max:
      return terms_.naming(arguments, [&](const std::vector<VarId>& both) {
        const std::size_t low = external.form == External::Form::Min ? 0 : 1;
        const TermId first = derived({terms_.use(both[low]), terms_.use(both[1 - low])});
        return terms_.primitive(Prim::Select, {first, terms_.use(both[0]), terms_.use(both[1])});
      });
    case External::Form::Identity:
      return arguments[0];
    case External::Form::Ignore:
      return terms_.then(arguments[0], terms_.unit());
    case External::Form::Raise:
      return terms_.add(f::Raise{result(), arguments[0]});
    case External::Form::Fail:
    case External::Form::Exit:
      return terms_.add(
          f::Abort{external.form == External::Form::Fail ? Stop::Fail : Stop::Exit, result(), arguments[0]});
    case External::Form::CopyObject:
      return terms_.call(terms_.project(arguments[0], terms_.types.fields(parameter(0)).size() - 1), {});
    case External::Form::ObjectIdentity:
      return terms_.project(arguments[0], 0);
    case External::Form::AndThen:
      return terms_.choose(arguments[0], arguments[1], terms_.boolean(false));
    case External::Form::OrElse:
      return terms_.choose(arguments[0], terms_.boolean(true), arguments[1]);
    case External::Form::Apply:
      return terms_.apply(arguments[0], {arguments[1]});
    case External::Form::ReverseApply:
      break;
  }
  return terms_.apply(arguments[1], {arguments[0]});
}

TermId Elaborator::negation(TermId test) {
  auto* comparison = boost::variant2::get_if<f::Primitive>(&terms_.program[test].form);
  if (comparison != nullptr && (comparison->prim == Prim::Equal || comparison->prim == Prim::FloatEqual)) {
    comparison->prim = comparison->prim == Prim::Equal ? Prim::NotEqual : Prim::FloatNotEqual;
    return test;
  }
  const TermId no = terms_.boolean(false);
  return terms_.choose(test, no, terms_.boolean(true));
}

// A lone unit stands for no parameters at all.
TermId Elaborator::call_import(Import import, const std::vector<TermId>& arguments) {
  const bool nullary = import.parameters == std::vector{TypeId::Unit};
  if (nullary) import.parameters.clear();
  return nullary ? terms_.then(arguments[0], terms_.call_import(import, {})) : terms_.call_import(import, arguments);
}

}  // namespace talc::ml
