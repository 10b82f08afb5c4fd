// Types, and their declarations.
#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"

namespace talc::ml {

Name Parser::type_variable() {
  expect("'");
  return at(TokenKind::Upper) ? take().text : expect(TokenKind::Lower, "the name of a type variable").text;
}

// (type a b)
std::vector<Name> Parser::type_names() {
  next_ += 2;
  std::vector<Name> names;
  do names.push_back(expect(TokenKind::Lower, "the name of a type").text);
  while (!accept(")"));
  return names;
}

const TypeExpr* Parser::type() {
  Nesting nesting(*this, 0);
  const TypeExpr* inner = arrow_type();
  for (; accept("as"); nesting.deepen(bracket)) {
    const Name name = type_variable();
    inner = forest_.keep(TypeExpr{TypeExpr::Kind::Alias, since(inner->span), {inner}, {name, since(inner->span)}});
  }
  return inner;
}

Label Parser::type_label() {
  if (at(TokenKind::Label) && peek().text[0] == '?') {
    const std::string_view text = take().text;
    return {text.substr(1, text.size() - 2), true};
  }
  const bool optional = accept("?");
  if (!optional && !(at(TokenKind::Lower) && at(":", 1))) return {};
  const Name name = expect(TokenKind::Lower, "the name of a label").text;
  expect(":");
  return {name, optional};
}

const TypeExpr* Parser::arrow_type() {
  const Nesting nesting(*this, bracket);
  const Span start = peek().span;
  const Label label = type_label();
  std::vector<const TypeExpr*> factors = type_factors();
  const TypeExpr* left = factors.size() == 1
                             ? factors[0]
                             : forest_.keep(TypeExpr{TypeExpr::Kind::Tuple, since(start), std::move(factors)});
  if (label.name.empty() && !at("->")) return left;
  expect("->");
  const TypeExpr* right = arrow_type();
  return forest_.keep(TypeExpr{TypeExpr::Kind::Arrow, since(start), {left, right}, {}, label});
}

std::vector<const TypeExpr*> Parser::type_factors() {
  std::vector<const TypeExpr*> factors{applied_type()};
  while (accept("*")) factors.push_back(applied_type());
  return factors;
}

const TypeExpr* Parser::applied_type() {
  const Token& first = peek();
  std::vector<const TypeExpr*> arguments;
  if (at("'")) {
    const Name name = type_variable();
    arguments = {forest_.keep(TypeExpr{TypeExpr::Kind::Variable, since(first.span), {}, {name, since(first.span)}})};
  } else if (accept("_")) {
    arguments = {forest_.keep(TypeExpr{TypeExpr::Kind::Any, first.span})};
  } else if (accept("(")) {
    do arguments.push_back(accept("module") ? package_type() : type());
    while (accept(","));
    close(")", first);
  } else if (at("[") || at("[<") || at("[>") || at("[|")) {
    arguments = {variant_type()};
  } else if (at("<") || at("<>") || at("<..>")) {
    arguments = {object_type()};
  }
  Nesting nesting(*this, 0);
  while (arguments.size() != 1 || at(TokenKind::Lower) || at(TokenKind::Upper) || at("#")) {
    nesting.deepen(bracket);
    const TypeExpr::Kind kind = accept("#") ? TypeExpr::Kind::Class : TypeExpr::Kind::Named;
    Path name = extended_path("a type");
    arguments = {forest_.keep(TypeExpr{kind, since(first.span), arguments, std::move(name)})};
  }
  return arguments[0];
}

const TypeExpr* Parser::variant_type() {
  const Token& opening = take();
  TypeExpr result{TypeExpr::Kind::Variant, opening.span};
  if (opening.text == "[<") result.bound = TypeExpr::Bound::AtMost;
  if (opening.text == "[>") result.bound = TypeExpr::Bound::AtLeast;
  accept("|");
  if (!at("]") || result.bound != TypeExpr::Bound::AtLeast) {
    do result.members.push_back(tag_member());
    while (accept("|"));
  }
  if (result.bound == TypeExpr::Bound::AtMost && accept(">")) {
    do result.names.push_back(tag());
    while (at("`"));
  }
  close("]", opening);
  result.span = since(opening.span);
  return forest_.keep(std::move(result));
}

MemberSyntax Parser::tag_member() {
  const Span start = peek().span;
  if (!at("`")) return {{{}, start}, {type()}};
  const Name name = tag();
  MemberSyntax member{{name, since(start)}};
  member.constant = !accept("of");
  if (member.constant) return member;
  member.constant = accept("&");
  do member.types.push_back(type());
  while (accept("&"));
  return member;
}

const TypeExpr* Parser::object_type() {
  const Token& opening = take();
  TypeExpr result{TypeExpr::Kind::Object, opening.span};
  if (opening.text == "<..>") result.bound = TypeExpr::Bound::AtLeast;
  while (opening.text == "<" && !at(">")) {
    if (accept("..")) {
      result.bound = TypeExpr::Bound::AtLeast;
      break;
    }
    MemberSyntax member{{{}, peek().span}};
    if (at(TokenKind::Lower) && at(":", 1)) member.path.name = type_label().name;
    const SchemeExpr method = scheme();
    member.types = {method.variables.empty() ? method.type
                                             : forest_.keep(TypeExpr{.kind = TypeExpr::Kind::Poly,
                                                                     .span = method.type->span,
                                                                     .parts = {method.type},
                                                                     .names = method.variables})};
    result.members.push_back(std::move(member));
    if (!accept(";")) break;
  }
  if (opening.text == "<") close(">", opening);
  result.span = since(opening.span);
  return forest_.keep(std::move(result));
}

// S with type t = … and type M.u = …
const TypeExpr* Parser::package_type() {
  const Span start = peek().span;
  TypeExpr result{TypeExpr::Kind::Package, start, {}, signature_atom()->path};
  if (result.path.name.empty()) reject_syntax(since(start), "the type of a first-class module must name a signature");
  for (bool more = accept("with"); more; more = accept("and")) {
    expect("type");
    Path name = path(TokenKind::Lower, "the name of a type");
    expect("=");
    result.members.push_back({std::move(name), {type()}});
  }
  result.span = since(start);
  return forest_.keep(std::move(result));
}

SchemeExpr Parser::scheme() {
  SchemeExpr result;
  if (accept("type")) {
    result.abstract = true;
    do result.variables.push_back(expect(TokenKind::Lower, "the name of a type").text);
    while (!accept("."));
  } else if (at("'") && (at("'", 2) || at(".", 2))) {
    while (!accept(".")) result.variables.push_back(type_variable());
  }
  result.type = type();
  return result;
}

Item* Parser::type_item() {
  const Span start = take().span;
  TypeItem result{!accept("nonrec"), {}};
  do {
    std::vector<ParameterSyntax> parameters = type_parameters();
    if (result.types.empty() && (at(TokenKind::Upper) || at("+=", 1)))
      return extension_item(start, std::move(parameters));
    const Token& name = expect(TokenKind::Lower, "the name of a type");
    if (at(":=")) result = {false, std::move(result.types), true};
    type_definition(result.types.emplace_back(TypeSyntax{name.text, name.span, std::move(parameters)}));
  } while (accept("and"));
  return forest_.item(std::move(result), since(start));
}

Item* Parser::extension_item(Span start, std::vector<ParameterSyntax> parameters) {
  ExtensionItem result{extended_path("the name of a type"), std::move(parameters), {}};
  expect("+=");
  result.is_private = accept("private");
  accept("|");
  do result.constructors.push_back(constructor_declaration());
  while (accept("|"));
  return forest_.item(std::move(result), since(start));
}

Item* Parser::exception_item() {
  const Span start = take().span;
  ExtensionItem result{{}, {}, {constructor_declaration()}};
  return forest_.item(std::move(result), since(start));
}

ParameterSyntax Parser::type_parameter() {
  const Span start = peek().span;
  char variance = ' ';
  while (at(TokenKind::Operator) && peek().text.find_first_not_of("+-!") == std::string_view::npos) {
    const std::string_view marks = take().text;
    if (const std::size_t sign = marks.find_first_of("+-"); sign != std::string_view::npos) variance = marks[sign];
  }
  const Name name = at("_") ? take().text : type_variable();
  return {name, since(start), variance};
}

std::vector<ParameterSyntax> Parser::type_parameters() {
  std::vector<ParameterSyntax> all;
  if (accept("(")) {
    do all.push_back(type_parameter());
    while (accept(","));
    expect(")");
  } else if (at("'") || at("_") || at(TokenKind::Operator)) {
    all.push_back(type_parameter());
  }
  return all;
}

bool Parser::at_constructors() const {
  return at("|") || (at(TokenKind::Upper) && !at(".", 1) && !at("(", 1)) || (at("[") && at("]", 1)) || at("false") ||
         at("true") || (at("(") && (at(")", 1) || at("::", 1)));
}

// What follows a type's name.
void Parser::type_definition(TypeSyntax& result) {
  while (result.shape == TypeSyntax::Shape::Abstract && (accept("=") || accept(":="))) {
    result.is_private = accept("private");
    if (at("{")) {
      result.shape = TypeSyntax::Shape::Record;
      result.labels = label_declarations();
    } else if (accept("..")) {
      result.shape = TypeSyntax::Shape::Extensible;
    } else if (at_constructors()) {
      result.shape = TypeSyntax::Shape::Variant;
      if (accept("|") && !at_constructors()) break;
      do result.constructors.push_back(constructor_declaration());
      while (accept("|"));
    } else if (result.manifest == nullptr) {
      result.manifest = type();
    } else {
      fail("constructors or fields");
    }
  }
  while (accept("constraint")) {
    const TypeExpr* left = type();
    expect("=");
    result.constraints.emplace_back(left, type());
  }
}

ConstructorSyntax Parser::constructor_declaration() {
  const Span start = peek().span;
  Name name;
  if ((at("[") && at("]", 1)) || (at("(") && at(")", 1))) {
    name = at("[") ? "[]" : "()";
    next_ += 2;
  } else if (at("true") || at("false")) {
    name = take().text;
  } else {
    name = at_operator_name() && at("::", 1) ? value_name() : expect(TokenKind::Upper, "a constructor").text;
  }
  ConstructorSyntax result{name, since(start)};
  const bool general = accept(":");
  if (general || accept("of")) {
    if (at("{")) {
      result.labels = label_declarations();
    } else {
      result.fields = type_factors();
    }
    if (general && (result.fields.size() != 1 || at("->"))) {
      expect("->");
      result.result = applied_type();
    } else if (general) {
      result.result = std::exchange(result.fields, {})[0];
    }
    if (at("->")) reject_syntax(peek().span, "a function type in a constructor needs parentheses");
  } else if (at("=") && at(TokenKind::Upper, 1)) {
    take();
    result.alias = constructor_path();
  }
  return result;
}

std::vector<LabelSyntax> Parser::label_declarations() {
  const Token& opening = take();
  std::vector<LabelSyntax> labels;
  do {
    const bool writable = accept("mutable");
    const Token& name = expect(TokenKind::Lower, "the name of a field");
    expect(":");
    labels.push_back({name.text, name.span, writable, scheme()});
  } while (accept(";") && !at("}"));
  close("}", opening);
  return labels;
}

}  // namespace talc::ml
