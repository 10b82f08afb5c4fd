// Reads the types of .sf, and the declarations of data types, abbreviations and exceptions.
#pragma once

#include <boost/variant2/variant.hpp>
#include <span>
#include <vector>

#include "compiler/1-front/common/scope.hpp"
#include "compiler/calculi/core/types.hpp"

namespace talc::sf {

using front::max_nesting;
using front::Scope;
using front::Token;
using front::Tokens;

// The distinct types that abbreviations may expand to.
constexpr std::size_t max_types = 1'000'000;

struct ConstructorId {
  DataId data;
  std::uint32_t number;
};
struct DeclaredConstructor {
  const Token* name;
  ConstructorId id;
};

class TypeParser {
 public:
  // A type variable or a built-in type is an abbreviation without parameters.
  struct Abbreviation {
    TypeId body;
    std::vector<TypeVarId> parameters = {};
  };

  TypeParser(Tokens& tokens, Types& types);

  TypeId type();
  // [type]
  TypeId bracketed();
  // [type, …], or nothing if `count` is 0.
  std::vector<TypeId> arguments(const Token& name, std::size_t count);
  // Brings a new variable into scope, under this name or the next token's.
  TypeVarId bind_variable(const Token& name);
  TypeVarId bind_variable() { return bind_variable(tokens_.expect(Token::Kind::Name, "a type variable")); }

  // A group of `data` and `type` declarations, which start at these positions.
  std::vector<DeclaredConstructor> declarations(std::span<const std::size_t> starts);
  // One more constructor for the data type, whose parameters are in scope.
  DeclaredConstructor constructor(DataId data, std::span<const TypeVarId> parameters);

  Scope<boost::variant2::variant<Abbreviation, DataId>> scope;

 private:
  TypeId quantified(bool universal);
  TypeId product();
  TypeId atom();
  TypeId tuple();
  TypeId named();
  Field field();
  std::vector<TypeVarId> parameters();
  DataId announce(std::size_t start);
  void define_data(DataId data, std::vector<DeclaredConstructor>& constructors);
  void define_abbreviation();

  Tokens& tokens_;
  Types& types_;
};

}  // namespace talc::sf
