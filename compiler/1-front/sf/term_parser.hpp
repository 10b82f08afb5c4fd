// The parser of .sf terms: parser.cpp has the expressions, and definitions.cpp the forms of `let`.
#pragma once

#include <unordered_map>
#include <vector>

#include "compiler/1-front/sf/type_parser.hpp"
#include "compiler/calculi/f/syntax.hpp"

namespace talc::sf {

// Only the core's keywords are reserved. Any other is a keyword just where no binding has its name,
// so that every core program keeps its meaning.
class TermParser {
 public:
  explicit TermParser(const tal::Source& source);
  f::Program parse() &&;

 private:
  using TermId = f::TermId;
  using Meaning = boost::variant2::variant<f::VarId, ConstructorId, ImportId>;

  TermId add(f::Form form, const Token& first);

  f::VarId bind(const Token& name, TypeId type = TypeId::None);
  // A term in which the bindings made since `outer` end.
  TermId body(std::size_t outer);
  bool accept_keyword(std::string_view word);

  TermId term();
  TermId assignment();
  TermId binary(int loosest);
  TermId combine(const Token& symbol, TermId left, TermId right, const Token& first);
  TermId unary();
  TermId application();
  void reject_bracketed_value() const;
  [[nodiscard]] bool at_atom() const;
  TermId atom();
  TermId literal(const Token& first, bool negative);
  TermId tuple();
  TermId projection();
  TermId name();
  TermId built_in(const Token& word);
  std::vector<TermId> arguments();
  TermId boolean(bool value, const Token& first);
  TermId choice(TermId condition, TermId yes, TermId no, const Token& first);

  TermId function(const Token& first);
  TermId type_function(const Token& first);
  TermId fix();
  TermId if0();
  TermId conditional(const Token& first);
  TermId match(const Token& first);
  TermId match_integers(TermId subject, const Token& first, const Token& opener);
  f::Arm arm(std::optional<DataId>& data);
  TermId attempt(const Token& first);
  TermId pack(const Token& first);
  TermId primitive(Prim prim, const Token& first);

  void find_groups();
  TermId let();
  TermId let_value(const Token& first);
  TermId let_rec(const Token& first, std::span<const std::size_t> starts);
  TermId let_unpack(const Token& first);
  TermId let_export(const Token& first);
  void declare_import();
  TypeId host_type();
  std::string outside_name(const Token& name);

  f::Program program_;
  Tokens tokens_;
  TypeParser types_;
  Scope<Meaning> scope_;
  std::unordered_map<std::string, ImportId> imports_;
  std::vector<std::string_view> defining_;  // the variables of the lets whose values are being read
  std::vector<std::uint32_t> heights_;      // of the terms
  // For the position of a `let`, the position after each `and` of its group.
  std::unordered_map<std::size_t, std::vector<std::size_t>> groups_;
};

}  // namespace talc::sf
