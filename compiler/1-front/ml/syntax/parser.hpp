// A recursive-descent parser for OCaml's core language and structures.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/syntax/lexer.hpp"
#include "compiler/1-front/ml/syntax/tree.hpp"

namespace talc::ml {

class Parser {
 public:
  Parser(const tal::Source& source, Forest& forest) : input_(tokenise(source)), forest_(forest) {}
  std::vector<Item*> file();

 private:
  // Loosest first.
  enum class Level : std::uint8_t { None, Assign, Comma, Or, And, Compare, Append, Cons, Add, Multiply, Power, Unary };

  // Later passes recurse over the tree, so its depth is bounded. A link in a chain costs less than a bracket.
  static constexpr std::size_t link = 1;
  static constexpr std::size_t bracket = 25;
  static constexpr std::size_t max_depth = 250'000;
  class Nesting {
   public:
    Nesting(Parser& parser, std::size_t cost) : parser_(parser), outer_(parser.depth_) { deepen(cost); }
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { parser_.depth_ = outer_; }
    void deepen(std::size_t cost);

   private:
    Parser& parser_;
    std::size_t outer_;
  };

  // parser.cpp: tokens, names and types
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
  [[nodiscard]] bool at(std::string_view text, std::size_t ahead = 0) const { return peek(ahead).text == text; }
  [[nodiscard]] bool at(TokenKind kind, std::size_t ahead = 0) const { return peek(ahead).kind == kind; }
  [[nodiscard]] Span since(Span start) const { return {start.begin, input_.tokens[next_ - 1].span.end}; }
  const Token& take();
  bool accept(std::string_view text);
  void expect(std::string_view text);
  void close(std::string_view text, const Token& opening);
  const Token& expect(TokenKind kind, std::string_view what);
  [[noreturn]] void fail(std::string_view wanted) const;
  void refuse_unsupported() const;
  void attributes(Binding* binding = nullptr);
  [[nodiscard]] bool at_operator_name() const;
  Name value_name();
  std::vector<Name> module_prefix();
  Path module_path();
  Path path(TokenKind kind, std::string_view what);
  Path constructor_path();
  [[nodiscard]] bool at_signed_number() const;
  Literal literal();
  std::string string_literal();
  const TypeExpr* type();
  const TypeExpr* arrow_type();
  std::vector<const TypeExpr*> type_factors();
  const TypeExpr* applied_type();
  Name type_variable();
  SchemeExpr scheme();

  // parse_patterns.cpp
  Pattern* pattern();
  Pattern* pattern_after(Pattern* left, int level);
  Pattern* applied_pattern();
  [[nodiscard]] bool at_simple_pattern() const;
  Pattern* simple_pattern();
  Pattern* literal_pattern();
  Pattern* named_pattern();
  Pattern* bracketed_pattern();
  Pattern* record_pattern(const Token& opening);
  Pattern* cons_pattern(Pattern* head, Pattern* tail, Span span);

  // parse_expressions.cpp
  static Level level_of(const Token& token);
  Expr* sequence();
  Expr* expression(Level least = Level::Assign);
  Expr* binary(Expr* left, const Token& operation, Expr* right);
  Expr* assignment(Expr* target, Expr* value);
  Expr* cons(Expr* head, Expr* tail, Span span);
  Expr* operand();
  Expr* negation();
  Expr* application();
  [[nodiscard]] bool at_simple() const;
  [[nodiscard]] bool at_expression() const;
  Expr* simple();
  Expr* atom();
  Expr* named();
  Expr* parenthesised();
  Expr* annotated(Expr* inner);
  std::vector<Expr*> elements(std::string_view closing);
  Expr* record();
  Expr* local();
  Expr* local_body(Item* item, Span start);
  Expr* binding_operators();
  Expr* conditional();
  Expr* match();
  Expr* loop();
  Clauses clauses();
  Expr* function_body(std::string_view separator);

  // parse_items.cpp
  std::vector<Item*> items();
  Item* item();
  Item* let_item();
  Binding binding();
  Item* type_item();
  TypeSyntax type_declaration();
  std::vector<Name> type_parameters();
  ConstructorSyntax constructor_declaration();
  std::vector<LabelSyntax> label_declarations();
  Item* exception_item();
  Item* external_item();
  Item* module_item();
  Item* open_item();
  ModuleExpr module_expression();

  Tokens input_;
  Forest& forest_;
  std::size_t next_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace talc::ml
