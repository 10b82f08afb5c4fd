// Objects, classes and class types.
#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"

namespace talc::ml {

// In a signature, a class is `specified` by its type.
Item* Parser::class_item(bool specified) {
  const Span start = take().span;
  ClassItem result{{}, accept("type")};
  do {
    ClassSyntax syntax{{}, {}, accept("virtual")};
    if (accept("[")) {
      do syntax.parameters.push_back(type_parameter());
      while (accept(","));
      expect("]");
    }
    const Token& name = expect(TokenKind::Lower, "the name of a class");
    syntax.name = name.text;
    syntax.span = name.span;
    const std::size_t first = next_;
    if (result.only_types || specified) expect(result.only_types ? "=" : ":");
    syntax.body = result.only_types || specified ? class_type() : class_definition("=");
    syntax.origin = origin_since(first);
    result.classes.push_back(std::move(syntax));
  } while (accept("and"));
  return forest_.item(std::move(result), since(start));
}

ClassExpr* Parser::class_again(const Origin& origin) {
  next_ = origin.token;
  return class_definition("=");
}

// Any parameters, perhaps a class type, the separator, and the body.
ClassExpr* Parser::class_definition(std::string_view separator) {
  const Nesting nesting(*this, bracket);
  ClassExpr result{ClassExpr::Kind::Function, peek().span};
  if (at_parameter()) {
    const Parameter taken = parameter();
    result.pattern = taken.pattern;
    result.label = taken.label;
    result.fallback = taken.fallback;
    result.body = class_definition(separator);
  } else {
    if (accept(":")) result.annotation = class_type();
    expect(separator);
    result.body = class_expression();
    if (result.annotation == nullptr) return result.body;
    return typed_class(result.body, result.annotation);
  }
  result.span = since(result.span);
  return forest_.keep(std::move(result));
}

// The types of parameters move onto their patterns, so that what is left describes an object.
ClassExpr* Parser::typed_class(ClassExpr* body, ClassExpr* annotation) {
  const bool takes = body->kind == ClassExpr::Kind::Function && annotation->kind == ClassExpr::Kind::Function;
  if (body->kind == ClassExpr::Kind::Local && annotation->kind == ClassExpr::Kind::Function) {
    body->body = typed_class(body->body, annotation);
    return body;
  }
  if (!takes)
    return forest_.keep(
        ClassExpr{.kind = ClassExpr::Kind::Typed, .span = body->span, .body = body, .annotation = annotation});
  if (body->label != annotation->label)
    reject_type(body->span, "this parameter's label is not the one in the class's type");
  const Span span = body->pattern->span;
  const TypeExpr* type = annotation->types[0];
  if (body->label.optional && body->fallback == nullptr)
    type = forest_.keep(TypeExpr{TypeExpr::Kind::Named, span, {type}, {"option", span, {"Builtin"}, true}});
  body->pattern = forest_.pattern(TypedPattern{body->pattern, type}, span);
  body->body = typed_class(body->body, annotation->body);
  return body;
}

ClassExpr* Parser::class_expression() {
  const Nesting nesting(*this, bracket);
  const Token& first = peek();
  if (accept("fun")) return class_definition("->");
  if (at("object")) return class_structure(false);
  ClassExpr result{ClassExpr::Kind::Local, first.span};
  if (at("let")) {
    result.item = at("open", 1) && accept("let") ? open_item() : let_item();
    expect("in");
    result.body = class_expression();
    return forest_.keep(std::move(result));
  }
  if (accept("(")) {
    result.body = class_expression();
    if (accept(":")) result.body = typed_class(result.body, class_type());
    close(")", first);
  } else {
    result.body = class_named();
  }
  if (!at_argument()) return result.body;
  result.kind = ClassExpr::Kind::Apply;
  result.call = arguments();
  result.span = since(first.span);
  return forest_.keep(std::move(result));
}

ClassExpr* Parser::class_named() {
  ClassExpr result{ClassExpr::Kind::Named, peek().span};
  if (accept("[")) {
    do result.types.push_back(type());
    while (accept(","));
    expect("]");
  }
  result.path = extended_path("the name of a class");
  result.span = since(result.span);
  return forest_.keep(std::move(result));
}

// `typed` for that of a class type.
ClassExpr* Parser::class_structure(bool typed) {
  const Nesting nesting(*this, bracket);
  const Token& opening = take();
  ClassExpr result{ClassExpr::Kind::Structure, opening.span};
  if (typed && accept("(")) {
    result.types = {type()};
    expect(")");
  } else if (at("(")) {
    result.pattern = simple_pattern();
  }
  while (!at("end") && !at(TokenKind::End)) result.fields.push_back(class_field(typed));
  close("end", opening);
  result.span = since(opening.span);
  return forest_.keep(std::move(result));
}

ClassField Parser::class_field(bool typed) {
  ClassField field{ClassField::Kind::Inherit, peek().span};
  if (accept("inherit")) {
    accept("!");
    field.parent = typed ? class_type() : class_expression();
    if (accept("as")) field.name = expect(TokenKind::Lower, "a name").text;
  } else if (accept("constraint")) {
    field.kind = ClassField::Kind::Constraint;
    field.type.type = type();
    expect("=");
    field.other = type();
  } else if (!typed && accept("initializer")) {
    field.kind = ClassField::Kind::Initializer;
    field.value = sequence();
  } else if (at("val") || at("method")) {
    field.kind = take().text == "val" ? ClassField::Kind::Variable : ClassField::Kind::Method;
    class_member(field, typed);
  } else {
    fail("a method or an instance variable");
  }
  field.span = since(field.span);
  return field;
}

void Parser::class_member(ClassField& field, bool typed) {
  const bool method = field.kind == ClassField::Kind::Method;
  field.overrides = accept("!");
  field.is_virtual = accept("virtual");
  (method ? field.is_private : field.writable) = accept(method ? "private" : "mutable");
  field.is_virtual = accept("virtual") || field.is_virtual;
  field.name = expect(TokenKind::Lower, "a name").text;
  if (typed || field.is_virtual || (method && at(":"))) {
    expect(":");
    field.type = scheme();
  }
  if (!typed && !field.is_virtual) field.value = function_body("=");
}

// Whether a class type starts with a parameter, which only a later arrow can tell.
bool Parser::at_class_arrow() const {
  std::size_t open = 0;
  for (std::size_t ahead = 0; !at(TokenKind::End, ahead); ++ahead) {
    const std::string_view text = peek(ahead).text;
    if (at("<", ahead)) ++open;
    if (open > 0 && at(">", ahead) && !at("`", ahead + 1)) --open;
    if (open == 0 && text == "=") return false;
    if (!at(TokenKind::Keyword, ahead)) continue;
    if (text == "(" || text.starts_with('[')) {
      ++open;
    } else if (text == ")" || text == "]") {
      if (open-- == 0) return false;
    } else if (open == 0 && (text == "->" || (text[0] >= 'a' && text[0] <= 'z'))) {
      return text == "->";
    }
  }
  return false;
}

ClassExpr* Parser::class_type() {
  const Nesting nesting(*this, bracket);
  if (at("object")) return class_structure(true);
  ClassExpr result{ClassExpr::Kind::Function, peek().span};
  if (accept("let")) {
    result.kind = ClassExpr::Kind::Local;
    if (!at("open")) fail("`open`");
    result.item = open_item();
    expect("in");
  } else if (at_class_arrow()) {
    result.label = type_label();
    result.types = type_factors();
    if (result.types.size() > 1)
      result.types = {forest_.keep(TypeExpr{TypeExpr::Kind::Tuple, since(result.span), result.types})};
    expect("->");
  } else {
    return class_named();
  }
  result.body = class_type();
  return forest_.keep(std::move(result));
}

Expr* Parser::override_expression() {
  const Token& opening = take();
  Override result;
  while (!at(">}")) {
    const Token& name = expect(TokenKind::Lower, "the name of an instance variable");
    result.fields.push_back(
        {{name.text, name.span}, accept("=") ? expression() : forest_.variable(name.text, name.span)});
    if (!accept(";")) break;
  }
  close(">}", opening);
  return forest_.expr(std::move(result), since(opening.span));
}

}  // namespace talc::ml
