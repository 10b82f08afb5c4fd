#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"

namespace talc::ml {

std::vector<Item*> Parser::file() {
  std::vector<Item*> all = items();
  if (!at(TokenKind::End)) fail("a definition");
  return all;
}

std::vector<Item*> Parser::items() {
  std::vector<Item*> all;
  const auto evaluate = [&](Expr* expr) {
    all.push_back(forest_.let(forest_.pattern(AnyPattern{}, expr->span), expr, expr->span));
  };
  // An expression may stand first, or after `;;`.
  for (bool separated = true; !at(TokenKind::End) && !at("end");) {
    const Span start = peek().span;
    if (accept(";;")) {
      separated = true;
      continue;
    }
    if (at("[@@@")) {
      input_.tokens[next_].text = "[@@";
    } else if (at("let") && !at("open", 1) && !at("module", 1) && !at("exception", 1)) {
      Item* definition = let_item();
      if (at("in") && !separated) {
        reject_syntax(peek().span, "a `let … in` cannot follow a definition: put `;;` or `let () =` before it");
      }
      at("in") ? evaluate(local_body(definition, start)) : all.push_back(definition);
      separated = false;
    } else {
      separated&& at_expression() ? evaluate(sequence()) : all.push_back(item());
      separated = false;
    }
    attributes();
  }
  return all;
}

Item* Parser::item() {
  if (at("type")) return type_item();
  if (at("exception")) return exception_item();
  if (at("external")) return external_item();
  if (at("module")) return module_item();
  if (at("open") || at("include")) return open_item();
  // At the end of a definition, x#m leads here too.
  const bool method =
      at(TokenKind::Lower, 1) && !at(TokenKind::Literal, 2) && next_ > 0 && input_.tokens[next_ - 1].text != ";;";
  if (at("#")) unsupported(peek().span, method ? "objects" : "directives");
  fail("a definition");
}

Item* Parser::let_item() {
  const Span start = take().span;
  LetItem result{false, {}};
  do {
    Binding marks;
    attributes(&marks);
    if (result.bindings.empty()) result.recursive = accept("rec");
    result.bindings.push_back(binding());
    result.bindings.back().export_name = marks.export_name;
    attributes(&result.bindings.back());
  } while (accept("and"));
  return forest_.item(std::move(result), since(start));
}

Binding Parser::binding() {
  const Span start = peek().span;
  const bool named = at(TokenKind::Lower) || at_operator_name();
  Binding result;
  Pattern* left = pattern();
  if (named && as_variable(*left) != nullptr && at_simple_pattern()) {
    result.value = function_body("=");
  } else if (named && as_variable(*left) != nullptr && (at("in") || at(TokenKind::Binder))) {
    result.value = forest_.variable(as_variable(*left)->name, left->span);
  } else {
    if (accept(":")) result.scheme = scheme();
    if (result.scheme && result.scheme->variables.empty()) {
      left = forest_.pattern(TypedPattern{left, result.scheme->type}, left->span);
      result.scheme.reset();
    }
    if (result.scheme && as_variable(*left) == nullptr) reject_syntax(left->span, "only a name can have such a type");
    expect("=");
    result.value = sequence();
  }
  result.clauses.list = {{left}};
  result.span = since(start);
  return result;
}

Item* Parser::type_item() {
  const Span start = take().span;
  attributes();
  TypeItem result{!accept("nonrec"), {}};
  do result.types.push_back(type_declaration());
  while (accept("and"));
  return forest_.item(std::move(result), since(start));
}

std::vector<Name> Parser::type_parameters() {
  std::vector<Name> names;
  const auto parameter = [&] {
    if (at("+") || at("-") || at("!")) take();
    names.push_back(at("_") ? take().text : type_variable());
  };
  if (accept("(")) {
    do parameter();
    while (accept(","));
    expect(")");
  } else if (at("'") || at("_") || at(TokenKind::Operator)) {
    parameter();
  }
  return names;
}

TypeSyntax Parser::type_declaration() {
  std::vector<Name> parameters = type_parameters();
  const Token& name = expect(TokenKind::Lower, "the name of a type");
  TypeSyntax result{name.text, name.span, std::move(parameters)};
  if (at("+=") || (at("=") && at("..", 1))) unsupported(peek().span, "extensible variants");
  while (result.constructors.empty() && result.labels.empty() && accept("=")) {
    if (at("private")) unsupported(peek().span, "private types");
    if (at("{")) {
      result.labels = label_declarations();
    } else if (accept("|") || (at(TokenKind::Upper) && !at(".", 1)) || (at("[") && at("]", 1)) || at("false") ||
               at("true")) {
      do result.constructors.push_back(constructor_declaration());
      while (accept("|"));
    } else if (result.manifest == nullptr) {
      result.manifest = type();
    } else {
      fail("constructors or fields");
    }
  }
  attributes();
  return result;
}

ConstructorSyntax Parser::constructor_declaration() {
  const Span start = peek().span;
  Name name = "[]";
  if (accept("[")) {
    expect("]");
  } else if (at("true") || at("false")) {
    name = take().text;
  } else {
    name = at_operator_name() && at("::", 1) ? value_name() : expect(TokenKind::Upper, "a constructor").text;
  }
  ConstructorSyntax result{name, since(start)};
  if (at(":")) unsupported(result.span, "GADTs");
  if (accept("of")) {
    if (at("{")) {
      result.labels = label_declarations();
    } else {
      result.fields = type_factors();
    }
    if (at("->")) reject_syntax(peek().span, "a function type in a constructor needs parentheses");
  }
  while (at("[@")) attributes();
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
    attributes();
    if (!accept(";")) break;
    attributes();
  } while (!at("}"));
  close("}", opening);
  return labels;
}

Item* Parser::exception_item() {
  const Span start = take().span;
  ExceptionItem result{constructor_declaration()};
  if (accept("=")) result.alias = constructor_path();
  return forest_.item(std::move(result), since(start));
}

Item* Parser::external_item() {
  const Span start = take().span;
  const Name name = value_name();
  expect(":");
  const TypeExpr* signature = type();
  expect("=");
  std::string target = string_literal();
  return forest_.item(ExternalItem{name, signature, std::move(target)}, since(start));
}

Item* Parser::module_item() {
  const Span start = take().span;
  if (at("type")) unsupported(since(start), "signatures");
  if (at("rec")) unsupported(peek().span, "recursive modules");
  const Name name = at("_") ? take().text : expect(TokenKind::Upper, "the name of a module").text;
  if (at("(")) unsupported(peek().span, "functors");
  if (at(":")) unsupported(peek().span, "signatures");
  expect("=");
  ModuleExpr module = module_expression();
  return forest_.item(ModuleItem{name, std::move(module)}, since(start));
}

Item* Parser::open_item() {
  const Token& keyword = take();
  accept("!");
  ModuleExpr module = module_expression();
  return forest_.item(OpenItem{std::move(module), keyword.text == "include"}, since(keyword.span));
}

ModuleExpr Parser::module_expression() {
  const Nesting nesting(*this, bracket);
  const Token& first = peek();
  ModuleExpr result;
  if (accept("struct")) {
    result.items = items();
    close("end", first);
  } else if (accept("(")) {
    if (at("val")) unsupported(peek().span, "first-class modules");
    result = module_expression();
    if (at(":")) unsupported(peek().span, "signatures");
    close(")", first);
  } else {
    result.path = module_path();
  }
  if (at("(")) unsupported(since(first.span), "functors");
  return result;
}

}  // namespace talc::ml
