#include "compiler/1-front/rkt/front_end.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "compiler/1-front/common/mistakes.hpp"
#include "compiler/1-front/common/printing.hpp"
#include "compiler/1-front/rkt/input.hpp"
#include "compiler/1-front/rkt/translator.hpp"
#include "compiler/1-front/rkt/types.hpp"
#include "compiler/calculi/core/names.hpp"
#include "compiler/calculi/core/positions.hpp"

namespace talc::rkt {
namespace {

bool is_definition(const Datum& form) { return form.head() == "define" || form.head() == "define:"; }
bool is_lambda(const Datum& form) { return form.head() == "lambda" || form.head() == "lambda:" || form.head() == "λ"; }

}  // namespace

f::Program translate(const tal::Source& source, bool dynamic, front::Typings* typings) {
  f::Program program;
  Translator(program, source, dynamic, typings).translate(read(source));
  return program;
}

std::span<const Translator::Special> Translator::specials() {
  constexpr std::size_t any = std::numeric_limits<std::size_t>::max();
  static constexpr Special table[] = {
      {"lambda", 2, any, "(PARAMETER …) BODY", &Translator::lambda},
      {"λ", 2, any, "(PARAMETER …) BODY", &Translator::lambda},
      {"lambda:", 2, any, "([NAME : TYPE] …) : TYPE BODY", &Translator::lambda},
      {"let", 2, any, "([NAME VALUE] …) BODY", &Translator::let},
      {"let*", 2, any, "([NAME VALUE] …) BODY", &Translator::let},
      {"set!", 2, 2, "NAME VALUE", &Translator::assignment},
      {"begin", 1, any, "EFFECT … VALUE", &Translator::begin},
      {"if", 3, 3, "TEST THEN ELSE", &Translator::conditional},
      {"cond", 0, any, "", &Translator::cond},
      {"when", 2, any, "TEST BODY", &Translator::when},
      {"unless", 2, any, "TEST BODY", &Translator::when},
      {"and", 0, any, "", &Translator::connective},
      {"or", 0, any, "", &Translator::connective},
      {"while", 2, any, "TEST BODY", &Translator::loop},
      {"define", 0, any, "", &Translator::misplaced_definition},
      {"define:", 0, any, "", &Translator::misplaced_definition},
      {"function-ref", 1, 1, "NAME", &Translator::function_reference},
      {"fun-ref", 1, 1, "NAME", &Translator::function_reference},
      {"read", 0, 0, "", &Translator::read_integer},
      {"void", 0, 0, "", &Translator::void_value},
      {"+", 0, any, "", &Translator::arithmetic},
      {"*", 0, any, "", &Translator::arithmetic},
      {"-", 1, any, "INTEGER …", &Translator::arithmetic},
      {"=", 2, 2, "INTEGER INTEGER", &Translator::comparison},
      {"<", 2, 2, "INTEGER INTEGER", &Translator::comparison},
      {"<=", 2, 2, "INTEGER INTEGER", &Translator::comparison},
      {">", 2, 2, "INTEGER INTEGER", &Translator::comparison},
      {">=", 2, 2, "INTEGER INTEGER", &Translator::comparison},
      {"not", 1, 1, "TEST", &Translator::negation},
      {"eq?", 2, 2, "VALUE VALUE", &Translator::identity},
      {"vector", 0, any, "", &Translator::vector},
      {"make-vector", 1, 2, "LENGTH VALUE", &Translator::make_vector},
      {"vector-length", 1, 1, "VECTOR", &Translator::vector_length},
      {"vector-ref", 2, 2, "VECTOR INDEX", &Translator::vector_access},
      {"vector-set!", 3, 3, "VECTOR INDEX VALUE", &Translator::vector_access},
      {"any-vector-length", 1, 1, "VECTOR", &Translator::vector_length},
      {"any-vector-ref", 2, 2, "VECTOR INDEX", &Translator::vector_access},
      {"any-vector-set!", 3, 3, "VECTOR INDEX VALUE", &Translator::vector_access},
      {"procedure-arity", 1, 1, "FUNCTION", &Translator::arity},
      {"integer?", 1, 1, "VALUE", &Translator::predicate},
      {"boolean?", 1, 1, "VALUE", &Translator::predicate},
      {"void?", 1, 1, "VALUE", &Translator::predicate},
      {"vector?", 1, 1, "VALUE", &Translator::predicate},
      {"procedure?", 1, 1, "VALUE", &Translator::predicate},
      {"inject", 2, 2, "VALUE TYPE", &Translator::inject},
      {"project", 2, 2, "VALUE TYPE", &Translator::project},
  };
  return table;
}

const Translator::Special* Translator::find_special(std::string_view name) {
  const auto found = std::ranges::find(specials(), name, &Special::name);
  return found == specials().end() ? nullptr : &*found;
}

void Translator::refuse(const Datum& datum, std::string message, std::string rule) {
  throw tal::Rejected({datum.span, std::move(message), std::move(rule)});
}

void Translator::translate(const Datum& file) {
  survey(file);
  dynamic_ = dynamic_ || (has_functions_ && !has_annotations_);
  const bool wrapped = file.items.size() == 1 && file.items[0].head() == "program";
  Data forms = wrapped ? operands(file.items[0]) : Data(file.items);
  // Some editions give the wrapper an empty list for the compiler's notes.
  if (wrapped && forms.size() > 1 && forms[0].is_list() && forms[0].items.empty()) forms = forms.subspan(1);
  Value result = top_level(forms, wrapped ? file.items[0] : file);
  note_definition("-", result.shape);
  finish(code_, result, {forms.front().span.begin, forms.back().span.end}, dynamic::Dialect::Racket);
  if (read_) code_.program.root = code_.let(*read_, integer_reader(code_), code_.program.root);
}

void Translator::note_definition(std::string_view name, ShapeId shape) {
  if (typings_ != nullptr)
    typings_->signature += fmt::format("{} : {}\n", tal::printable(name), type_text(code_, shape));
}

void Translator::survey(const Datum& datum) {
  const std::vector<Datum>& items = datum.items;
  if (datum.head() == "set!" && items.size() > 1) assigned_.insert(items[1].symbol);
  if ((is_definition(datum) || is_lambda(datum)) && items.size() > 2 && items[1].is_list()) {
    has_functions_ = true;
    if (items[2].symbol == ":" || std::ranges::any_of(items[1].items, &Datum::is_list)) {
      has_annotations_ = true;
    }
  }
  for (const Datum& item : items) survey(item);
}

Value Translator::top_level(Data forms, const Datum& whole) {
  std::vector<const Datum*> names;
  std::vector<Header> headers;
  std::vector<Span> spans;
  const Datum* main = nullptr;
  for (const Datum& form : forms) {
    if (!is_definition(form)) {
      if (main != nullptr && main->is_symbol() && form.is_list() && main->span.end == form.span.begin)
        refuse(*main, fmt::format("a call has its function inside the brackets, as in ({} …)", main->symbol));
      if (main != nullptr) refuse(form, "a program has one expression after its definitions; 'begin' joins several");
      main = &form;
      continue;
    }
    spans.push_back(form.span);
    if (form.items.size() > 2 && !form.items[1].items.empty()) {
      names.push_back(form.items[1].items.data());
      headers.push_back(header(operands(form.items[1]), operands(form).subspan(1), form));
    } else if (form.items.size() == 3 && is_lambda(form.items[2]) && form.items[2].items.size() > 2 &&
               form.items[2].items[1].is_list()) {
      names.push_back(&form.items[1]);
      headers.push_back(header(form.items[2].items[1].items, operands(form.items[2]).subspan(1), form));
    } else {
      refuse(form, "expected (define (NAME PARAMETER …) BODY); only functions are defined, and 'let' names the rest");
    }
  }
  if (main == nullptr) refuse(forms.empty() ? whole : forms.back(), "the program has no expression to evaluate");

  require_distinct(names);
  std::vector<f::Binding> definitions;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!headers[i].result) refuse(*names[i], "this definition needs ': TYPE' after its parameters", "Type");
    const ShapeId shape = shape_of(headers[i], *headers[i].result);
    definitions.push_back({code_.variable(names[i]->symbol, code_.type_of(shape))});
    scope_.bind(names[i]->symbol, {definitions[i].variable, shape, Storage::Definition});
    note_definition(names[i]->symbol, shape);
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    definitions[i].value = function(headers[i]).term;
    code_.program[definitions[i].value].span = spans[i];
  }
  const Value result = expression(*main);
  return {code_.let_rec(std::move(definitions), result.term), result.shape};
}

Value Translator::expression(const Datum& datum) {
  const Value value = datum.is_list()                      ? application(datum)
                      : datum.is_symbol()                  ? variable(datum)
                      : datum.kind == Datum::Kind::Integer ? Value{code_.integer(datum.value), ShapeId::Integer}
                                                           : Value{code_.boolean(datum.value != 0), ShapeId::Boolean};
  code_.program[value.term].span = datum.span;
  if (typings_ != nullptr) typings_->terms.push_back({datum.span, type_text(code_, value.shape)});
  return value;
}

Value Translator::application(const Datum& form) {
  if (form.items.empty()) refuse(form, "() is not an expression; the value that means nothing is (void)");
  const Data given = operands(form);
  if (const Special* special = scope_.find(form.head()) == nullptr ? find_special(form.head()) : nullptr) {
    if (given.size() < special->fewest || given.size() > special->most) {
      refuse(form, fmt::format("expected ({}{}{})", special->name, special->usage.empty() ? "" : " ", special->usage));
    }
    return (this->*special->translate)(form);
  }

  if (given.size() > 1 && given[0].is_symbol() && scope_.find(given[0].symbol) == nullptr &&
      find_special(given[0].symbol) != nullptr)
    refuse(form, fmt::format("an operator comes first, as in ({} a b)", given[0].symbol));
  Value callee = expression(form.items[0]);
  if (dynamic_) {
    const ShapeId wanted = code_.any_function(given.size());
    const std::string expected = "a function of " + count_of(given.size(), "argument");
    callee = {code_.convert(callee, wanted, form.items[0].span, expected), wanted};
  }
  const dynamic::Shape& shape = code_[callee.shape];
  if (shape.form != Form::Function && given.empty()) {
    refuse(form,
           fmt::format("these brackets make a call, but what is called has type {}; leave them out",
                       type_text(code_, callee.shape)),
           "Type");
  }
  if (shape.form != Form::Function) mismatch(form.items[0], "what is called", callee.shape, "a function");
  if (shape.arity() != given.size()) {
    refuse(form,
           fmt::format("this function of type {} takes {}, but is given {}", type_text(code_, callee.shape),
                       count_of(shape.arity(), "argument"), given.size()),
           "Type");
  }
  std::vector<TermId> arguments;
  for (std::size_t i = 0; i < given.size(); ++i) arguments.push_back(operand(form, i + 1, shape.parts[i]));
  return {code_.call(callee.term, arguments), shape.parts.back()};
}

const Translator::Variable& Translator::find(const Datum& name) {
  if (const Variable* const found = scope_.find(name.symbol)) return *found;
  if (find_special(name.symbol) != nullptr) {
    refuse(name, fmt::format("'{}' is not a value: it can only start a form", name.symbol));
  }
  const front::Token token{.text = std::string(name.symbol), .span = name.span};
  if (std::ranges::count(defining_, name.symbol) > 0) {
    front::reject_recursion(
        token, "Scope",
        fmt::format("a recursive function is written (define ({} …) …), at the top level", name.symbol));
  }
  if (std::ranges::count(pending_, name.symbol) > 0) {
    refuse(
        name,
        fmt::format("unknown variable '{}': the values of a 'let' don't see its other names, as those of a 'let*' do",
                    name.symbol),
        "Scope");
  }
  std::vector<std::string_view> words;
  for (const Special& special : specials()) words.push_back(special.name);
  scope_.reject_unknown(token, "variable", "Scope", words);
}

// Unlike the operators, add1 and sub1 are values. A program may define them itself.
std::optional<Value> Translator::step_function(const Datum& name) {
  if ((name.symbol != "add1" && name.symbol != "sub1") || scope_.find(name.symbol) != nullptr) return std::nullopt;
  const ShapeId shape = dynamic_ ? ShapeId::Any : ShapeId::Integer;
  const VarId number = code_.variable("n", code_.type_of(shape));
  const TermId result = code_.primitive(name.symbol == "add1" ? Prim::Add : Prim::Sub,
                                        {cast({code_.use(number), shape}, ShapeId::Integer, name), code_.integer(1)});
  return Value{code_.function({number}, cast({result, ShapeId::Integer}, shape, name)),
               code_.shape(Form::Function, {shape, shape})};
}

Value Translator::variable(const Datum& name) {
  if (const std::optional<Value> step = step_function(name)) return *step;
  const Variable& found = find(name);
  const TermId term = code_.use(found.id);
  return {found.storage == Storage::Cell ? code_.project(term, 0) : term, found.shape};
}

void Translator::mismatch(const Datum& datum, std::string_view role, ShapeId found, std::string_view wanted) const {
  tal::Diagnostic why{datum.span, fmt::format("{} has type {}, but must be {}", role, type_text(code_, found), wanted),
                      "Type"};
  if (found == ShapeId::Any) why.notes.emplace_back("(project VALUE TYPE) takes a value out of Any");
  if (wanted == "Any") why.notes.emplace_back("(inject VALUE TYPE) makes a value of type Any");
  if (!has_functions_) why.notes.emplace_back("a program without functions is typed statically, except with --dynamic");
  throw tal::Rejected(std::move(why));
}

TermId Translator::conform(Value value, ShapeId wanted, const Datum& datum, std::string_view role) {
  if (value.shape != wanted && !dynamic_) mismatch(datum, role, value.shape, type_text(code_, wanted));
  return cast(value, wanted, datum);
}

TermId Translator::operand(const Datum& form, std::size_t position, ShapeId wanted) {
  const Value value = expression(form.items[position]);
  if (value.shape == wanted) return value.term;
  const std::string callee = form.head().empty() ? "this call" : fmt::format("'{}'", form.head());
  return conform(value, wanted, form.items[position], fmt::format("argument {} of {}", position, callee));
}

TermId Translator::cast(Value value, ShapeId wanted, const Datum& datum) {
  if (value.shape == wanted) return value.term;
  const bool any_vector = wanted == code_.any_vector();
  return code_.convert(value, wanted, datum.span,
                       any_vector ? "a vector" : "a value of type " + type_text(code_, wanted));
}

// Under dynamic typing, what a vector holds or a function takes and gives is always Any.
ShapeId Translator::annotation(const Datum& datum) {
  const ShapeId written = parse_type(code_, datum);
  const dynamic::Shape& shape = code_[written];
  return dynamic_ ? code_.shape(shape.form, std::vector(shape.parts.size(), ShapeId::Any)) : written;
}

}  // namespace talc::rkt
