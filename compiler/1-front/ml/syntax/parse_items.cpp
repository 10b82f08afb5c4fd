// Files, structures and definitions of values.
#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"

namespace talc::ml {

std::vector<Item*> Parser::file() {
  std::vector<Item*> all = items();
  if (!at(TokenKind::End)) fail("a definition");
  return all;
}

Item* Parser::item_again(const Origin& origin) {
  next_ = origin.token;
  return structure_item(true);
}

std::vector<Item*> Parser::items() {
  std::vector<Item*> all;
  for (bool separated = true; !at(TokenKind::End) && !at("end");) {
    const bool separator = accept(";;");
    if (!separator) all.push_back(structure_item(separated));
    separated = separator;
  }
  return all;
}

// An expression may stand first, or after `;;`.
Item* Parser::structure_item(bool separated) {
  const std::size_t first = next_;
  const Span start = peek().span;
  const auto evaluated = [&](Expr* expr) {
    return forest_.let(forest_.pattern(AnyPattern{}, expr->span), expr, expr->span);
  };
  Item* result = nullptr;
  if (at("let") && !at("open", 1) && !at("module", 1) && !at("exception", 1)) {
    result = let_item();
    if (at("in") && !separated) {
      reject_syntax(peek().span, "a `let … in` cannot follow a definition: put `;;` or `let () =` before it");
    }
    if (at("in")) result = evaluated(local_body(result, start));
  } else {
    result = separated && at_expression() ? evaluated(sequence()) : item();
  }
  result->origin = origin_since(first);
  return result;
}

Item* Parser::item() {
  if (at("type")) return type_item();
  if (at("exception")) return exception_item();
  if (at("external")) return external_item();
  if (at("module")) return at("type", 1) ? signature_item() : module_item();
  if (at("open") || at("include")) return open_item();
  if (at("class")) return class_item(false);
  if (at("#")) unsupported(peek().span, "directives");
  if (at("val")) reject_syntax(peek().span, "`val` belongs in a signature or an .mli file");
  if (at_expression()) {
    reject_syntax(peek().span, "an expression cannot follow a definition: put `;;` or `let () =` before it");
  }
  fail("a definition");
}

Item* Parser::let_item() {
  const Span start = take().span;
  LetItem result{false, {}};
  do {
    Binding marks;
    export_mark(marks);
    if (result.bindings.empty()) result.recursive = accept("rec");
    result.bindings.push_back(binding());
    result.bindings.back().export_name = marks.export_name;
    export_mark(result.bindings.back());
  } while (accept("and"));
  return forest_.item(std::move(result), since(start));
}

Binding Parser::binding() {
  const Span start = peek().span;
  const bool named = at(TokenKind::Lower) || at_operator_name();
  Binding result;
  Pattern* left = pattern();
  if (named && as_variable(*left) != nullptr && at_parameter()) {
    result.value = function_body("=");
  } else if (named && as_variable(*left) != nullptr && (at("in") || at(TokenKind::Binder))) {
    result.value = forest_.variable(as_variable(*left)->name, left->span);
  } else {
    if (accept(":")) result.scheme = scheme();
    const TypeExpr* annotation = result.scheme && result.scheme->variables.empty() ? result.scheme->type : nullptr;
    if (annotation != nullptr) result.scheme.reset();
    const TypeExpr* wider = accept(":>") ? type() : nullptr;
    if (result.scheme && as_variable(*left) == nullptr) reject_syntax(left->span, "only a name can have such a type");
    expect("=");
    result.value = sequence();
    if (wider != nullptr) {
      result.value = forest_.expr(Coerce{result.value, annotation, wider}, result.value->span);
    } else if (annotation != nullptr) {
      left = forest_.pattern(TypedPattern{left, annotation}, left->span);
    }
  }
  result.clauses.list = {{left}};
  result.span = since(start);
  return result;
}

// Any further names are for OCaml's native code.
Item* Parser::external_item() {
  const Span start = take().span;
  const Name name = value_name();
  expect(":");
  const TypeExpr* signature = type();
  expect("=");
  std::string target = string_literal();
  while (at(TokenKind::Literal)) string_literal();
  return forest_.item(ExternalItem{name, signature, std::move(target)}, since(start));
}

}  // namespace talc::ml
