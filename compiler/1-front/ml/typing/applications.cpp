// Names, functions and calls, with their labels.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/formats.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {
namespace {

// Whether an expression's type is found from the inside, rather than pushed into it.
bool is_inferred(const Expr& expr) {
  if (const auto* sequence = as<Sequence>(expr)) return is_inferred(*sequence->second);
  if (const auto* local = as<Local>(expr)) return as<OpenItem>(*local->item) != nullptr && is_inferred(*local->body);
  if (const auto* choice = as<If>(expr))
    return choice->no != nullptr && is_inferred(*choice->yes) && is_inferred(*choice->no);
  return as<Variable>(expr) != nullptr || as<Apply>(expr) != nullptr || as<GetField>(expr) != nullptr ||
         as<Annotated>(expr) != nullptr || as<Coerce>(expr) != nullptr || as<Send>(expr) != nullptr ||
         as<New>(expr) != nullptr;
}

bool is_source_position(const Path& path) {
  static constexpr auto names = std::to_array<Name>({"__FILE__", "__FUNCTION__", "__LINE_OF__", "__LINE__",
                                                     "__LOC_OF__", "__LOC__", "__MODULE__", "__POS_OF__", "__POS__"});
  return path.name.starts_with("__") && std::ranges::binary_search(names, path.name) &&
         (path.modules.empty() || path.modules == std::vector<Name>{"Stdlib"});
}

std::string shown(const Label& label) {
  return label.name.empty() ? "no label" : fmt::format("the label {}{}", label.optional ? '?' : '~', label.name);
}

}  // namespace

// __LINE__ and the like. Those that end in _OF__ give the first half of their pair.
Expr* Inference::source_position(Name name, Span span) {
  const Position at = position(span.begin);
  const std::int64_t end = at.column + (span.end - span.begin);
  const auto text = [&](std::string value) {
    return forest_.expr(Literal{Literal::Kind::String, 0, 0, std::move(value)}, span);
  };
  const auto number = [&](std::int64_t value) { return forest_.expr(Literal{Literal::Kind::Int, value}, span); };
  if (name.starts_with("__LINE")) return number(at.line);
  if (name == "__FILE__") return text(at.file);
  if (name.starts_with("__LOC"))
    return text(fmt::format("File \"{}\", line {}, characters {}-{}", at.file, at.line, at.column, end));
  if (name.starts_with("__POS"))
    return forest_.expr(Tuple{{text(at.file), number(at.line), number(at.column), number(end)}}, span);
  if (name == "__MODULE__") return text(module_name_of(sources_.locate(span.begin).source->path));
  std::string path = context_.runtime_prefix;
  for (const BindPattern* definition : context_.defining) {
    if (definition != nullptr) path += fmt::format("{}.", definition->name);
  }
  return text(path.substr(0, path.size() - 1));
}

// A name in a signature is replaced by what it stands for, at the instance that the signature's type makes of it.
void Inference::infer(Variable& variable, Expr& expr) {
  if (variable.value == nullptr && is_source_position(variable.path) && find_value(variable.path) == nullptr) {
    Expr* place = source_position(variable.path.name, expr.span);
    if (!variable.path.name.ends_with("_OF__")) return replace(expr, *place);
    Expr* pair = forest_.expr(Tuple{{place, forest_.variable("%of", expr.span)}}, expr.span);
    return replace(expr, *forest_.lambda(forest_.pattern(BindPattern{"%of"}, expr.span), pair, expr.span));
  }
  Value* value = variable.value != nullptr ? variable.value : &value_named(variable.path);
  if (value->role != Value::Role::Ordinary) return replace(expr, *object_name(*value, expr.span));
  if (value->unfinished == context_.functions) tie_knot(expr, *value);
  Ty* type = instantiate(value->type, value->quantified, variable.arguments, expr.span);
  if (value->implementation != nullptr && !context_.hypothetical) {
    while (value->implementation != nullptr) value = &force(*value->implementation);
    Ty* actual = instantiate(value->type, value->quantified, variable.arguments, expr.span);
    if (const Mismatch why = types_.unify(actual, type, TypeGraph::Mode::Revealing))
      reject_mismatch({expr.span, type, "name's definition"}, actual, why);
  }
  variable.value = value;
  if (value->external != nullptr && value->external->form == External::Form::CopyObject) copies_objects_ = true;
  if (value->relaxed != nullptr && !context_.hypothetical) value->relaxed->uses.push_back(variable.arguments);
  if (value->external != nullptr && value->external->operation && !context_.hypothetical)
    demands_.emplace_back(types_.revealed(type)->parts[0], *value->external->operation);
  expect(site(expr), type);
}

void Inference::infer(Function& function, Expr& expr) {
  if (const Ty* known = types_.head(expr.type); known->form != Ty::Form::Arrow || known->label != function.label) {
    if (known->form == Ty::Form::Arrow) {
      reject_type(expr.span, fmt::format("this function's parameter has {}, but it should have {}, for the type {}",
                                         shown(function.label), shown(known->label), printer()(expr.type)));
    }
    expect(site(expr),
           types_.arrow(function.label.optional ? builtin("option", fresh(1)) : fresh(), fresh(), function.label));
  }
  const Ty* type = types_.head(expr.type);
  Ty* parameter = type->parts[0];
  const Setting functions(context_.functions, context_.functions + 1);
  if (function.fallback != nullptr) {
    parameter = expect_named({expr.span, parameter, "parameter"}, *builtins_->find<Declaration>("option"))[0];
    // An annotation on the pattern says what the default is to be.
    if (const auto* typed = as<TypedPattern>(*function.clauses.list[0].pattern))
      expect({typed->inner->span, parameter, "pattern"}, translate(*typed->type));
    check(*function.fallback, parameter);
  }
  check_clauses(function.clauses, parameter, type->parts[1], expr.span);
}

// What a call is short for, or null.
Expr* Inference::rewritten_call(Apply& call, Span span) {
  auto* head = as<Variable>(*call.function);
  if (head == nullptr || head->value != nullptr || !call.labels.empty()) return nullptr;
  // Looked up without forcing it, since a literal format does without the function itself.
  const Value* value = find_value(head->path);
  if (value == nullptr && is_source_position(head->path) && head->path.name.ends_with("_OF__") &&
      call.arguments.size() == 1)
    return forest_.expr(Tuple{{source_position(head->path.name, call.arguments[0]->span), call.arguments[0]}}, span);
  if (value == nullptr) return nullptr;
  if (value->deferred != nullptr && value->deferred->module == "Printf")
    return expand_printf(forest_, value->name, call, span);
  if (value->external == nullptr || call.arguments.size() != 2) return nullptr;
  if (value->external->form == External::Form::Apply && is_inferred(*call.arguments[0]))
    return forest_.apply(call.arguments[0], {call.arguments[1]}, span);
  if (value->external->form == External::Form::ReverseApply && is_inferred(*call.arguments[1]))
    return forest_.apply(call.arguments[1], {call.arguments[0]}, span);
  return nullptr;
}

void Inference::infer(Apply& call, Expr& expr) {
  if (Expr* rewritten = rewritten_call(call, expr.span)) return replace(expr, *rewritten);
  Ty* function = type_of(*call.function);
  if (types_.head(function) != types_.refined(function)) convert(*call.function, types_.refined(function), "function");
  const Setting expecting(expecting_, call.function->span);
  const auto* head = as<Variable>(*call.function);
  const bool appends = head != nullptr && head->path.name == "@";
  try {
    function = check_arguments(call, call.function->type, call.function->span);
  } catch (tal::Rejected& rejected) {
    tal::Diagnostic& error = rejected.diagnostic;
    const auto is_operand = [&](const Expr* one) {
      return one->span.begin == error.span.begin && one->span.end == error.span.end;
    };
    if (appends && error.expected.ends_with(" list") && !error.found.ends_with(" list") &&
        std::ranges::any_of(call.arguments, is_operand))
      error.notes = {"`@` joins two lists: to put one element in front of a list, use `::`, and at its end, `@ [x]`"};
    throw;
  }
  expect(site(expr), function);
}

// A call that gives every argument, and no label, takes them in order.
bool Inference::omits_labels(const Apply& call, Ty* function) {
  std::size_t required = 0;
  bool labelled = false;
  for (function = types_.head(function); function->form == Ty::Form::Arrow;
       function = types_.head(function->parts[1])) {
    required += function->label.optional ? 0 : 1;
    labelled = labelled || (!function->label.optional && !function->label.name.empty());
  }
  return call.labels.empty() && labelled && required == call.arguments.size() && function->form != Ty::Form::Variable;
}

// Its empty span tells it from one that was written.
Expr* Inference::absent(Ty* option, Span span) {
  Expr* none = forest_.construct("None", nullptr, {span.begin, span.begin});
  check(*none, option);
  return none;
}

void Inference::reject_argument(Ty* function, const Apply& call, std::size_t position, bool first, Span span) {
  const std::string type = printer()(function);
  const Expr& argument = *call.arguments[position];
  const Label label = call.labels.empty() ? Label() : call.labels[position];
  if (types_.head(function)->form == Ty::Form::Arrow && (!label.name.empty() || first))
    reject_type(argument.span,
                fmt::format("this argument has {}, which a function of type {} does not take", shown(label), type));
  tal::Diagnostic error{
      span,
      first ? fmt::format("this expression has type {}, so it cannot be applied", type)
            : fmt::format("this function has type {}, but is given {} arguments", type, call.arguments.size()),
      "Type"};
  // An argument at the very start of a line was probably meant to start a phrase.
  const auto starts_line = [&](const Expr* one) { return sources_.locate(one->span.begin).column == 1; };
  const auto stray = std::ranges::find_if(call.arguments, starts_line);
  if (stray != call.arguments.end()) {
    error.span.end = call.arguments.back()->span.end;
    error.notes = {
        fmt::format("line {} was read as its arguments: if it starts something new, put `let () =` or `;;` before it",
                    sources_.locate((*stray)->span.begin).line)};
  } else if (!first) {
    error.notes = {"is a `;` missing?"};
  }
  throw tal::Rejected(std::move(error));
}

// Puts the arguments in the order of the function's parameters, and gives the type of the call.
Ty* Inference::check_arguments(Apply& call, Ty* function, Span span) {
  const bool in_order = omits_labels(call, function);
  const auto label_of = [&](std::size_t i) { return call.labels.empty() ? Label() : call.labels[i]; };
  std::vector<std::size_t> left(call.arguments.size());
  for (std::size_t i = 0; i < left.size(); ++i) left[i] = left.size() - 1 - i;
  Apply ordered{call.function, {}};
  std::vector<const Ty*> omitted;
  Ty* type = function;
  while (!left.empty()) {
    if (const Label next = label_of(left.back()); types_.head(type)->form == Ty::Form::Variable)
      expect({span, type, "function"},
             types_.arrow(next.optional ? builtin("option", fresh(1)) : fresh(), fresh(), next));
    const Ty* arrow = types_.head(type);
    if (arrow->form != Ty::Form::Arrow)
      reject_argument(function, call, left.back(), left.size() == call.arguments.size(), span);
    const Label wanted = arrow->label;
    const auto called = [&](Name name) {
      return std::find_if(left.rbegin(), left.rend(), [&](std::size_t i) { return label_of(i).name == name; });
    };
    const auto found = called(in_order && !wanted.optional ? Name() : wanted.name);
    Expr* argument = nullptr;
    if (found != left.rend()) {
      argument = call.arguments[*found];
      if (wanted.optional && !label_of(*found).optional) argument = forest_.construct("Some", argument, argument->span);
      left.erase(found.base() - 1);
      check_argument(*argument, arrow->parts[0]);
    } else if (wanted.optional && called({}) != left.rend()) {
      argument = absent(arrow->parts[0], span);
    } else {
      omitted.push_back(arrow);
    }
    ordered.arguments.push_back(argument);
    if (!wanted.name.empty() || !ordered.labels.empty()) {
      ordered.labels.resize(ordered.arguments.size());
      ordered.labels.back() = wanted;
    }
    type = arrow->parts[1];
  }
  for (auto next = omitted.rbegin(); next != omitted.rend(); ++next)
    type = types_.arrow((*next)->parts[0], type, (*next)->label);
  call = std::move(ordered);
  return type;
}

// Where a function without labels is wanted, one that has optional parameters first is given none of them.
void Inference::check_argument(Expr& argument, Ty* expected) {
  const Ty* wanted = types_.head(expected);
  if (wanted->form != Ty::Form::Arrow || !wanted->label.name.empty() || !is_inferred(argument))
    return check(argument, expected);
  Apply call{nullptr, {}};
  Ty* rest = type_of(argument);
  for (; types_.head(rest)->form == Ty::Form::Arrow && types_.head(rest)->label.optional;
       rest = types_.head(rest)->parts[1]) {
    call.arguments.push_back(absent(types_.head(rest)->parts[0], argument.span));
    call.labels.push_back(types_.head(rest)->label);
  }
  const Ty* after = types_.head(rest);
  if (!call.arguments.empty() &&
      (after->form == Ty::Form::Variable || (after->form == Ty::Form::Arrow && after->label.name.empty()))) {
    call.function = forest_.keep(std::move(argument));
    const Span span = call.function->span;
    argument = {std::move(call), span, rest};
  }
  const Setting place(types_.place, argument.span);
  convert(argument, expected, "expression");
}

}  // namespace talc::ml
