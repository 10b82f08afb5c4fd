// A recursive-descent parser for OCaml.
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
  Parser(const tal::Source& source, Forest& forest);
  std::vector<Item*> file();
  const SignatureExpr* interface();

  // Fresh copies of phrases that have been parsed before.
  Item* item_again(const Origin& origin);
  Expr* package_again(const Origin& origin);
  ClassExpr* class_again(const Origin& origin);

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

  // parser.cpp: tokens and names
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
  [[nodiscard]] Origin origin_since(std::size_t token) { return {this, token, next_ - token}; }
  void export_mark(Binding& binding);
  [[nodiscard]] std::size_t operator_name_length() const;
  [[nodiscard]] bool at_operator_name() const { return operator_name_length() != 0; }
  Name indexer_name(std::string_view mark, std::string_view opening, bool several, bool assigns);
  Name tag();
  Name value_name();
  std::vector<Name> module_prefix();
  Path module_path();
  Path path(TokenKind kind, std::string_view what);
  Path constructor_path();
  ModuleExpr* extended_module_path();
  Path extended_path(std::string_view what);
  [[nodiscard]] bool at_signed_number() const;
  Literal literal();
  std::string string_literal();

  // parse_types.cpp
  const TypeExpr* type();
  const TypeExpr* arrow_type();
  std::vector<const TypeExpr*> type_factors();
  const TypeExpr* applied_type();
  Name type_variable();
  std::vector<Name> type_names();
  SchemeExpr scheme();
  Label type_label();
  const TypeExpr* variant_type();
  MemberSyntax tag_member();
  const TypeExpr* object_type();
  const TypeExpr* package_type();
  Item* type_item();
  Item* extension_item(Span start, std::vector<ParameterSyntax> parameters);
  Item* exception_item();
  ParameterSyntax type_parameter();
  std::vector<ParameterSyntax> type_parameters();
  void type_definition(TypeSyntax& result);
  [[nodiscard]] bool at_constructors() const;
  ConstructorSyntax constructor_declaration();
  std::vector<LabelSyntax> label_declarations();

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

  struct Parameter {
    Pattern* pattern = nullptr;
    Label label = {};
    Expr* fallback = nullptr;
  };
  [[nodiscard]] bool at_parameter() const;
  Parameter parameter();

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
  Apply arguments();
  [[nodiscard]] bool at_argument() const { return at_simple() || at(TokenKind::Label) || at("~") || at("?"); }
  [[nodiscard]] bool at_simple() const;
  [[nodiscard]] bool at_expression() const;
  Expr* simple();
  Expr* indexing(Expr* target, std::vector<Name> modules, std::string_view mark);
  Expr* atom();
  Expr* named();
  Expr* parenthesised();
  Expr* annotated(Expr* inner);
  std::vector<Expr*> elements(std::string_view closing);
  Expr* record();

  // parse_control.cpp
  Expr* local();
  Expr* local_body(Item* item, Span start);
  Expr* binding_operators();
  Expr* conditional();
  Expr* match();
  Expr* loop();
  Clause clause_after(Pattern* left);
  Clauses clauses();
  Expr* function_body(std::string_view separator);

  // parse_items.cpp
  std::vector<Item*> items();
  Item* structure_item(bool separated);
  Item* item();
  Item* let_item();
  Binding binding();
  Item* external_item();

  // parse_modules.cpp
  Name module_name();
  Item* module_item();
  Item* signature_item();
  Item* open_item();
  FunctorParameter functor_parameter();
  ModuleExpr* module_definition(std::string_view separator);
  ModuleExpr* module_expression();
  ModuleExpr* module_atom();
  ModuleExpr* module_in_brackets(const Token& opening);
  Expr* package();
  std::vector<Item*> specifications();
  Item* specification();
  Item* module_specification();
  const SignatureExpr* functor_signature(std::string_view separator);
  const SignatureExpr* signature();
  const SignatureExpr* signature_atom();
  Refinement refinement();

  // parse_classes.cpp
  Item* class_item(bool specified);
  ClassExpr* class_definition(std::string_view separator);
  ClassExpr* typed_class(ClassExpr* body, ClassExpr* annotation);
  ClassExpr* class_expression();
  ClassExpr* class_named();
  ClassExpr* class_structure(bool typed);
  ClassField class_field(bool typed);
  void class_member(ClassField& field, bool typed);
  [[nodiscard]] bool at_class_arrow() const;
  ClassExpr* class_type();
  Expr* override_expression();

  Tokens input_;
  Forest& forest_;
  std::size_t next_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace talc::ml
