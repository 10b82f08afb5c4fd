// Modules and signatures.
#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"

namespace talc::ml {

Name Parser::module_name() { return at("_") ? take().text : expect(TokenKind::Upper, "the name of a module").text; }

Item* Parser::module_item() {
  const Span start = take().span;
  if (at("rec")) unsupported(peek().span, "recursive modules");
  const Name name = module_name();
  ModuleExpr* module = module_definition("=");
  return forest_.item(ModuleItem{name, module}, since(start));
}

Item* Parser::signature_item() {
  const Span start = take().span;
  take();
  const Name name = at(TokenKind::Lower) ? take().text : expect(TokenKind::Upper, "the name of a signature").text;
  const bool destructive = accept(":=");
  const SignatureExpr* definition = destructive || accept("=") ? signature() : nullptr;
  return forest_.item(SignatureItem{name, definition, destructive}, since(start));
}

Item* Parser::open_item() {
  const Token& keyword = take();
  accept("!");
  ModuleExpr* module = module_expression();
  return forest_.item(OpenItem{module, keyword.text == "include"}, since(keyword.span));
}

FunctorParameter Parser::functor_parameter() {
  const Token& opening = take();
  if (accept(")")) return {};
  const Name name = module_name();
  expect(":");
  const SignatureExpr* wanted = signature();
  close(")", opening);
  return {name, wanted};
}

// Any parameters, perhaps the result's signature, the separator, and the body.
ModuleExpr* Parser::module_definition(std::string_view separator) {
  const Nesting nesting(*this, bracket);
  ModuleExpr result{ModuleExpr::Kind::Functor, peek().span};
  if (at("(")) {
    result.parameter = functor_parameter();
    result.body = module_definition(separator);
    result.span = since(result.span);
    return forest_.keep(std::move(result));
  }
  if (separator == "=" && accept(":")) result.signature = signature();
  expect(separator);
  result.body = module_expression();
  if (result.signature == nullptr) return result.body;
  result.kind = ModuleExpr::Kind::Sealed;
  result.span = result.body->span;
  return forest_.keep(std::move(result));
}

ModuleExpr* Parser::module_expression() {
  Nesting nesting(*this, bracket);
  const Span start = peek().span;
  if (accept("functor")) {
    if (!at("(")) fail("a parameter");
    return module_definition("->");
  }
  ModuleExpr* result = module_atom();
  for (; at("("); nesting.deepen(bracket)) {
    const Token& opening = take();
    ModuleExpr* argument = accept(")") ? nullptr : module_in_brackets(opening);
    result = forest_.keep(
        ModuleExpr{.kind = ModuleExpr::Kind::Apply, .span = since(start), .body = result, .argument = argument});
  }
  return result;
}

ModuleExpr* Parser::module_atom() {
  const Token& first = peek();
  if (accept("(")) return module_in_brackets(first);
  if (!accept("struct")) return forest_.module_named(module_path());
  std::vector<Item*> contents = items();
  close("end", first);
  return forest_.keep(ModuleExpr{ModuleExpr::Kind::Structure, since(first.span), {}, std::move(contents)});
}

ModuleExpr* Parser::module_in_brackets(const Token& opening) {
  ModuleExpr* result = nullptr;
  if (accept("val")) {
    const std::size_t first = next_;
    result = forest_.keep(ModuleExpr{.kind = ModuleExpr::Kind::Unpack, .span = opening.span, .package = package()});
    result->origin = origin_since(first);
    result->span = since(opening.span);
  } else {
    result = module_expression();
    if (accept(":")) {
      result = forest_.keep(
          ModuleExpr{.kind = ModuleExpr::Kind::Sealed, .span = result->span, .body = result, .signature = signature()});
    }
  }
  close(")", opening);
  return result;
}

// What follows `val`.
Expr* Parser::package() {
  Expr* inner = expression();
  const TypeExpr* annotation = accept(":") ? package_type() : nullptr;
  if (accept(":>")) return forest_.expr(Coerce{inner, annotation, package_type()}, inner->span);
  return annotation == nullptr ? inner : forest_.expr(Annotated{inner, annotation}, inner->span);
}

Expr* Parser::package_again(const Origin& origin) {
  next_ = origin.token;
  return package();
}

const SignatureExpr* Parser::interface() {
  const Span start = peek().span;
  std::vector<Item*> all = specifications();
  if (!at(TokenKind::End)) fail("a specification");
  return forest_.keep(SignatureExpr{SignatureExpr::Kind::Items, start, {}, std::move(all)});
}

std::vector<Item*> Parser::specifications() {
  std::vector<Item*> all;
  while (!at(TokenKind::End) && !at("end")) {
    if (!accept(";;")) all.push_back(specification());
  }
  return all;
}

Item* Parser::specification() {
  const Span start = peek().span;
  if (at("type")) return type_item();
  if (at("exception")) return exception_item();
  if (at("external")) return external_item();
  if (at("module")) return at("type", 1) ? signature_item() : module_specification();
  if (at("class")) return class_item(true);
  if (accept("open")) {
    accept("!");
    ModuleExpr* module = extended_module_path();
    return forest_.item(OpenItem{module}, since(start));
  }
  if (accept("include")) {
    const SignatureExpr* included = signature();
    return forest_.item(OpenItem{nullptr, true, included}, since(start));
  }
  if (!accept("val")) fail("a specification, such as `val` or `type`");
  const Name name = value_name();
  expect(":");
  const TypeExpr* declared = scheme().type;
  return forest_.item(ValueItem{name, declared}, since(start));
}

Item* Parser::module_specification() {
  const Span start = take().span;
  if (at("rec")) unsupported(peek().span, "recursive modules");
  ModuleItem result{module_name(), nullptr};
  result.destructive = accept(":=");
  if (result.destructive || accept("=")) {
    result.module = extended_module_path();
  } else {
    result.signature = functor_signature(":");
  }
  return forest_.item(result, since(start));
}

// Any parameters, the separator, and the result.
const SignatureExpr* Parser::functor_signature(std::string_view separator) {
  const Nesting nesting(*this, bracket);
  if (!at("(")) {
    expect(separator);
    return signature();
  }
  SignatureExpr result{SignatureExpr::Kind::Functor, peek().span};
  result.parameter = functor_parameter();
  result.body = functor_signature(separator);
  result.span = since(result.span);
  return forest_.keep(std::move(result));
}

const SignatureExpr* Parser::signature() {
  Nesting nesting(*this, bracket);
  const Span start = peek().span;
  if (accept("functor")) return functor_signature("->");
  const SignatureExpr* result = signature_atom();
  for (; accept("with"); nesting.deepen(bracket)) {
    SignatureExpr refined{.kind = SignatureExpr::Kind::Refined, .span = start, .body = result};
    do refined.refinements.push_back(refinement());
    while ((at("type", 1) || at("module", 1)) && accept("and"));
    refined.span = since(start);
    result = forest_.keep(std::move(refined));
  }
  if (!accept("->")) return result;
  const SignatureExpr* body = signature();
  return forest_.keep(SignatureExpr{
      .kind = SignatureExpr::Kind::Functor, .span = since(start), .parameter = {"_", result}, .body = body});
}

const SignatureExpr* Parser::signature_atom() {
  const Token& first = peek();
  SignatureExpr result{SignatureExpr::Kind::Named, first.span};
  if (accept("(")) {
    const SignatureExpr* inner = signature();
    close(")", first);
    return inner;
  }
  if (accept("sig")) {
    result.kind = SignatureExpr::Kind::Items;
    result.items = specifications();
    close("end", first);
  } else if (accept("module")) {
    expect("type");
    expect("of");
    result.kind = SignatureExpr::Kind::TypeOf;
    result.module = module_expression();
  } else {
    const std::size_t token = next_;
    if (at(TokenKind::Upper)) result.path = extended_module_path()->path;
    if (result.path.name.empty() || at(".")) {
      next_ = token;
      result.path = extended_path("a signature");
    }
  }
  result.span = since(first.span);
  return forest_.keep(std::move(result));
}

Refinement Parser::refinement() {
  Refinement result;
  if (accept("type")) {
    std::vector<ParameterSyntax> parameters = type_parameters();
    result.path = path(TokenKind::Lower, "the name of a type");
    result.destructive = at(":=");
    if (!at("=") && !at(":=")) fail("`=` or `:=`");
    take();
    result.type = {result.path.name, result.path.span, std::move(parameters)};
    result.type->is_private = accept("private");
    result.type->manifest = type();
    if (at("constraint")) type_definition(*result.type);
    return result;
  }
  expect("module");
  const bool of_signature = accept("type");
  result.path = module_path();
  result.destructive = accept(":=");
  if (!result.destructive) expect("=");
  if (of_signature) {
    result.signature = signature_atom();
  } else {
    result.module = extended_module_path();
  }
  return result;
}

}  // namespace talc::ml
