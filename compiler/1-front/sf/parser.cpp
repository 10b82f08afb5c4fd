#include "compiler/1-front/sf/parser.hpp"

#include <fmt/format.h>

#include <bit>

#include "compiler/1-front/common/mistakes.hpp"
#include "compiler/1-front/sf/term_parser.hpp"
#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/f/keywords.hpp"

namespace talc::sf {
namespace {

using TokenKind = Token::Kind;
constexpr int comparison_level = 3;

// 0 for a token that is no binary operator.
int level_of(const Token& token) {
  if (token.kind != TokenKind::Symbol) return 0;
  if (token.text == "||") return 1;
  if (token.text == "&&") return 2;
  return prim_for_operator(token.text) ? comparison_level + static_cast<int>(f::tightness_of(token.text)) : 0;
}

}  // namespace

f::Program parse(const tal::Source& source) { return TermParser(source).parse(); }

TermParser::TermParser(const tal::Source& source) : tokens_(source), types_(tokens_, program_.types) {
  scope_.bind("false", ConstructorId{DataId::Bool, 0});
  scope_.bind("true", ConstructorId{DataId::Bool, 1});
  scope_.bind("Division_by_zero", ConstructorId{DataId::Exn, division_by_zero});
  scope_.bind("Invalid_argument", ConstructorId{DataId::Exn, invalid_argument});
  find_groups();
}

f::Program TermParser::parse() && {
  program_.quiet = tokens_.accept("quiet");
  if (program_.quiet) tokens_.expect(";");
  try {
    program_.root = term();
    tokens_.expect(TokenKind::End, "an operator or the end of the program");
  } catch (const tal::Rejected& rejected) {
    front::reject_missing_in(tokens_, rejected.diagnostic.span);
    throw;
  }
  return std::move(program_);
}

f::TermId TermParser::add(f::Form form, const Token& first) {
  std::uint32_t height = 0;
  f::for_each_child(form, [&](TermId child) { height = std::max(height, heights_[index(child)] + 1); });
  if (height > max_nesting) front::reject_nesting(tokens_.peek().span);
  heights_.push_back(height);
  return program_.add(std::move(form), tokens_.since(first));
}

f::VarId TermParser::bind(const Token& name, TypeId type) {
  const f::VarId variable = program_.variable(name.text, type);
  scope_.bind(name.text, variable);
  return variable;
}

f::TermId TermParser::body(std::size_t outer) {
  const TermId inside = term();
  scope_.restore(outer);
  return inside;
}

bool TermParser::accept_keyword(std::string_view word) {
  return scope_.is_keyword(tokens_.peek(), word) && tokens_.accept(word);
}

f::TermId TermParser::term() {
  if (tokens_.peek().is("let")) return let();
  const Token& first = tokens_.peek();
  const TermId left = assignment();
  if (!tokens_.accept(";")) return left;
  const Tokens::Level level(tokens_);
  return add(f::Let{program_.variable("_"), left, term()}, first);
}

f::TermId TermParser::assignment() {
  const Token& first = tokens_.peek();
  const TermId left = binary(1);
  if (!tokens_.accept(":=")) return left;
  const auto* const place = f::as<f::Project>(program_, left);
  if (place == nullptr) throw tal::Rejected({program_[left].span, "only a field can be assigned, as in #1 p := 0"});
  return add(f::Assign{place->record, place->field, binary(1)}, first);
}

f::TermId TermParser::binary(int loosest) {
  const Token& first = tokens_.peek();
  TermId left = unary();
  while (level_of(tokens_.peek()) >= loosest) {
    const Token& symbol = tokens_.next();
    left = combine(symbol, left, binary(level_of(symbol) + 1), first);
  }
  return left;
}

f::TermId TermParser::combine(const Token& symbol, TermId left, TermId right, const Token& first) {
  if (const std::optional<Prim> prim = prim_for_operator(symbol.text))
    return add(f::Primitive{*prim, {left, right}}, first);
  // Both operands are conditions, so that an error in either says so.
  const TermId rest = choice(right, boolean(true, symbol), boolean(false, symbol), first);
  return symbol.is("&&") ? choice(left, rest, boolean(false, symbol), first)
                         : choice(left, boolean(true, symbol), rest, first);
}

f::TermId TermParser::unary() {
  const Token& first = tokens_.peek();
  if (!first.is("-") && !first.is("-.") && !first.is("!")) return application();
  const Tokens::Level level(tokens_);
  tokens_.next();
  if (first.is("!")) {
    const TermId operand = unary();
    return choice(operand, boolean(false, first), boolean(true, first), first);
  }
  if (first.is("-.")) return add(f::Primitive{Prim::FloatNeg, {unary()}}, first);
  if (tokens_.peek().kind == TokenKind::Integer || tokens_.peek().kind == TokenKind::Float) return literal(first, true);
  return add(f::Primitive{Prim::Sub, {add(f::IntLit{0}, first), unary()}}, first);
}

f::TermId TermParser::application() {
  const Token& first = tokens_.peek();
  TermId function = atom();
  while (true) {
    if (tokens_.peek().is("[")) {
      reject_bracketed_value();
      function = add(f::TypeApply{function, types_.bracketed()}, first);
    } else if (at_atom()) {
      function = add(f::Apply{function, atom()}, first);
    } else {
      return function;
    }
  }
}

void TermParser::reject_bracketed_value() const {
  const Token& inside = tokens_.peek(1);
  const bool variable = inside.kind == TokenKind::Name && scope_.find(inside.text) != nullptr &&
                        types_.scope.find(inside.text) == nullptr;
  if (!variable && inside.kind != TokenKind::Integer) return;
  throw tal::Rejected({.span = inside.span,
                       .message = "this is a value, but square brackets hold a type",
                       .rule = "T-Type",
                       .notes = {"an argument needs no brackets, as in f x; the first field of a tuple is #1 p"}});
}

bool TermParser::at_atom() const {
  const Token& token = tokens_.peek();
  if (token.kind == TokenKind::Symbol)
    return token.is("(") || token.is("⟨") || token.is("#") || token.is("λ") || token.is("Λ");
  if (token.is("and") && tokens_.peek(1).kind == TokenKind::Name && tokens_.peek(2).is(":")) return false;
  return token.kind != TokenKind::End && !token.is("in") && !scope_.is_keyword(token, "then") &&
         !scope_.is_keyword(token, "else");
}

f::TermId TermParser::atom() {
  const Token& first = tokens_.peek();
  if (!at_atom()) tokens_.unexpected("a term");
  if (first.is("let")) return let();
  const Tokens::Level level(tokens_);
  if (first.is("(") || first.is("⟨")) return tuple();
  if (first.is("#")) return projection();
  if (tokens_.accept("fun") || tokens_.accept("λ")) return function(first);
  if (tokens_.accept("Fun") || tokens_.accept("Λ")) return type_function(first);
  if (first.is("fix")) return fix();
  if (first.is("if0")) return if0();
  return first.kind == TokenKind::Name ? name() : literal(first, false);
}

f::TermId TermParser::literal(const Token& first, bool negative) {
  if (tokens_.peek().kind == TokenKind::Integer) return add(f::IntLit{tokens_.integer(negative)}, first);
  const Token& token = tokens_.next();
  if (token.kind == TokenKind::String) return add(f::StringLit{token.text}, first);
  const auto value = std::bit_cast<double>(token.number);
  return add(f::FloatLit{negative ? -value : value}, first);
}

f::TermId TermParser::tuple() {
  const Token& opener = tokens_.next();
  const std::string_view closer = opener.is("(") ? ")" : "⟩";
  f::Tuple record;
  bool comma = true;
  while (comma && !tokens_.peek().is(closer)) {
    record.writable.push_back(accept_keyword("mut"));
    record.fields.push_back(term());
    comma = tokens_.accept(",");
  }
  tokens_.close(closer, opener);
  if (std::ranges::count(record.writable, true) == 0) record.writable.clear();
  if (opener.is("(") && record.fields.size() == 1 && !comma && record.writable.empty()) return record.fields[0];
  return add(std::move(record), opener);
}

f::TermId TermParser::projection() {
  const Token& first = tokens_.next();
  const Token& number = tokens_.expect(TokenKind::Integer, "a field's number");
  if (number.number == 0) throw tal::Rejected({number.span, "fields are counted from 1", "T-Proj"});
  if (number.number > INT32_MAX) throw tal::Rejected({number.span, "no tuple has this many fields", "T-Proj"});
  return add(f::Project{atom(), static_cast<std::uint32_t>(number.number - 1)}, first);
}

f::TermId TermParser::name() {
  const Token& word = tokens_.next();
  const Meaning* const found = scope_.find(word.text);
  if (found == nullptr) return built_in(word);
  if (const auto* variable = boost::variant2::get_if<f::VarId>(found)) return add(f::Var{*variable}, word);
  if (const auto* import = boost::variant2::get_if<ImportId>(found))
    return add(f::CallImport{*import, arguments()}, word);
  const auto [data, number] = boost::variant2::get<ConstructorId>(*found);
  const DataType& declaration = program_.types.data_types[index(data)];
  f::Construct construct{program_.types.data(data, types_.arguments(word, declaration.parameters)), number};
  if (!declaration.constructors[number].fields.empty()) construct.fields = arguments();
  return add(std::move(construct), word);
}

f::TermId TermParser::built_in(const Token& word) {
  if (word.is("if")) return conditional(word);
  if (word.is("match")) return match(word);
  if (word.is("try")) return attempt(word);
  if (word.is("pack")) return pack(word);
  if (word.is("raise")) return add(f::Raise{types_.bracketed(), atom()}, word);
  if (word.is("fail")) return add(f::Abort{Stop::Fail, types_.bracketed(), atom()}, word);
  if (word.is("exit")) return add(f::Abort{Stop::Exit, types_.bracketed(), atom()}, word);
  if (std::ranges::count(defining_, word.text) > 0) {
    front::reject_recursion(word, "T-Var",
                            fmt::format("a recursive function is written fix {}(x: TYPE): TYPE. …", word.text));
  }
  if (types_.scope.find(word.text) != nullptr) {
    throw tal::Rejected(
        {word.span, fmt::format("{0} is a type, and a type argument is written [{0}]", word.text), "T-Var"});
  }
  const std::optional<Prim> prim = prim_named(word.text);
  if (prim && (tokens_.peek().is("(") || tokens_.peek().is("["))) return primitive(*prim, word);
  if (prim) {
    throw tal::Rejected({.span = word.span,
                         .message = fmt::format("unknown variable '{}'", word.text),
                         .rule = "T-Var",
                         .notes = {fmt::format("the primitive of that name is called as {}(…)", word.text)}});
  }
  front::reject_foreign_word(word, "T-Var");
  scope_.reject_unknown(word, "variable", "T-Var", f::special_words());
}

f::TermId TermParser::primitive(Prim prim, const Token& first) {
  const bool typed = prim == Prim::MakeArray && tokens_.peek().is("[");
  const TypeId element = typed ? types_.bracketed() : TypeId::None;
  std::vector<TermId> given = arguments();
  if (prim == Prim::MakeArray && typed != given.empty()) {
    throw tal::Rejected(
        {tokens_.since(first), "make_array takes either elements or their type, as in make_array[int]()"});
  }
  return add(f::Primitive{prim, std::move(given), element}, first);
}

std::vector<f::TermId> TermParser::arguments() {
  const Token& opener = tokens_.peek();
  tokens_.expect("(");
  std::vector<TermId> given;
  while (!tokens_.peek().is(")")) {
    given.push_back(term());
    if (!tokens_.accept(",")) break;
  }
  tokens_.close(")", opener);
  return given;
}

f::TermId TermParser::boolean(bool value, const Token& first) {
  return add(f::Construct{TypeId::Bool, value ? 1U : 0U}, first);
}

f::TermId TermParser::choice(TermId condition, TermId yes, TermId no, const Token& first) {
  return add(f::Match{condition, {{1, {}, yes}, {0, {}, no}}, std::nullopt, DataId::Bool}, first);
}

// (x: type) …. term, or x: type. term
f::TermId TermParser::function(const Token& first) {
  const Token& opener = tokens_.peek();
  const bool bracketed = tokens_.accept("(");
  const Token& parameter_name = tokens_.binder();
  if (!tokens_.accept(":")) tokens_.unexpected("':' and the parameter's type");
  const std::size_t outer = scope_.mark();
  const f::VarId parameter = bind(parameter_name, types_.type());
  if (bracketed) tokens_.close(")", opener);
  const bool more = bracketed && tokens_.peek().is("(");
  if (!more) tokens_.expect(".");
  const Tokens::Level level(tokens_);
  const TermId inside = more ? function(tokens_.peek()) : term();
  scope_.restore(outer);
  return add(f::Lambda{parameter, inside}, first);
}

f::TermId TermParser::type_function(const Token& first) {
  const Tokens::Level level(tokens_);
  const std::size_t outer = types_.scope.mark();
  const TypeVarId variable = types_.bind_variable();
  const bool more = tokens_.accept(",") || tokens_.peek().kind == TokenKind::Name;
  if (!more) tokens_.expect(".");
  const TermId inside = more ? type_function(tokens_.peek()) : term();
  types_.scope.restore(outer);
  return add(f::TypeLambda{variable, inside}, first);
}

f::TermId TermParser::fix() {
  const Token& first = tokens_.next();
  const Token& function_name = tokens_.binder();
  tokens_.expect("(");
  const Token& parameter_name = tokens_.binder();
  tokens_.expect(":");
  const TypeId from = types_.type();
  tokens_.expect(")");
  if (!tokens_.accept(":")) tokens_.unexpected("':' and the result's type");
  const TypeId to = types_.type();
  tokens_.expect(".");
  const std::size_t outer = scope_.mark();
  const f::VarId self = bind(function_name, program_.types.arrow(from, to));
  const TermId value = add(f::Lambda{bind(parameter_name, from), body(outer)}, first);
  return add(f::LetRec{{{self, value}}, add(f::Var{self}, first)}, first);
}

f::TermId TermParser::if0() {
  const Token& first = tokens_.next();
  const std::vector<TermId> parts = arguments();
  if (parts.size() != 3) throw tal::Rejected({tokens_.since(first), "if0 takes three terms: if0(test, zero, other)"});
  return add(f::Switch{parts[0], {{0, parts[1]}}, parts[2]}, first);
}

f::TermId TermParser::conditional(const Token& first) {
  const TermId condition = term();
  tokens_.close("then", first);
  const TermId yes = term();
  tokens_.close("else", first);
  return choice(condition, yes, assignment(), first);
}

f::TermId TermParser::match(const Token& first) {
  f::Match form{term(), {}};
  const Token& opener = tokens_.peek();
  tokens_.close("{", first);
  tokens_.accept("|");
  if (tokens_.peek().is("-") || tokens_.peek().kind == TokenKind::Integer)
    return match_integers(form.subject, first, opener);
  do {
    if (tokens_.accept("_")) {
      tokens_.expect("=>");
      form.fallback = term();
    } else {
      form.arms.push_back(arm(form.data));
    }
  } while (!form.fallback && tokens_.accept("|"));
  tokens_.close("}", opener);
  // With only _, the subject may have any type.
  if (form.arms.empty()) return add(f::Let{program_.variable("_"), form.subject, *form.fallback}, first);
  return add(std::move(form), first);
}

f::TermId TermParser::match_integers(TermId subject, const Token& first, const Token& opener) {
  std::vector<f::Case> cases;
  while (!tokens_.accept("_")) {
    const std::int64_t value = tokens_.integer(tokens_.accept("-"));
    tokens_.expect("=>");
    cases.push_back({value, term()});
    if (!tokens_.accept("|")) tokens_.unexpected("'|', as a match on integers ends with an arm for _");
  }
  tokens_.expect("=>");
  const TermId fallback = term();
  tokens_.close("}", opener);
  return add(f::Switch{subject, std::move(cases), fallback}, first);
}

f::Arm TermParser::arm(std::optional<DataId>& data) {
  const Token& word = tokens_.expect(TokenKind::Name, "a constructor or _");
  const Meaning* const found = scope_.find(word.text);
  if (found == nullptr) scope_.reject_unknown(word, "constructor", "T-Match");
  const auto* const constructor = boost::variant2::get_if<ConstructorId>(found);
  if (constructor == nullptr || constructor->data != data.value_or(constructor->data)) {
    const std::string owner = data ? " of " + program_.types.data_types[index(*data)].name : "";
    throw tal::Rejected({word.span, fmt::format("{} is not a constructor{}", word.text, owner), "T-Match"});
  }
  data = constructor->data;
  f::Arm parsed{constructor->number, {}, {}};
  const std::size_t outer = scope_.mark();
  if (const Token& opener = tokens_.peek(); tokens_.accept("(")) {
    do {
      parsed.fields.push_back(bind(tokens_.binder()));
    } while (tokens_.accept(","));
    tokens_.close(")", opener);
  }
  tokens_.expect("=>");
  parsed.body = body(outer);
  return parsed;
}

// try term { x => term | exception e => term }, where the first arm may be left out.
f::TermId TermParser::attempt(const Token& first) {
  f::Try form{term(), {}, {}, {}, {}};
  const Token& opener = tokens_.peek();
  tokens_.close("{", first);
  tokens_.accept("|");
  const std::size_t outer = scope_.mark();
  if (tokens_.peek(1).is("=>")) {
    form.value = bind(tokens_.binder());
    tokens_.next();
    form.success = body(outer);
    tokens_.expect("|");
  } else {
    form.value = program_.variable("result");
    form.success = add(f::Var{form.value}, first);
  }
  tokens_.expect("exception");
  form.exception = bind(tokens_.binder());
  tokens_.expect("=>");
  form.handler = body(outer);
  tokens_.close("}", opener);
  return add(form, first);
}

f::TermId TermParser::pack(const Token& first) {
  const Token& opener = tokens_.peek();
  tokens_.expect("[");
  const TypeId witness = types_.type();
  tokens_.expect(",");
  const TermId value = term();
  tokens_.close("]", opener);
  tokens_.expect("as");
  return add(f::Pack{witness, value, types_.type()}, first);
}

}  // namespace talc::sf
