#include "compiler/1-front/lam/front_end.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/1-front/common/mistakes.hpp"
#include "compiler/1-front/common/printing.hpp"
#include "compiler/1-front/common/scope.hpp"
#include "compiler/calculi/f/keywords.hpp"

namespace talc::lam {
namespace {

using dynamic::Form;
using dynamic::ShapeId;
using dynamic::Value;
using f::TermId;
using f::VarId;
using front::Token;

// Translates as it parses: there are no types to check first.
class LambdaParser {
 public:
  LambdaParser(f::Program& program, const tal::Source& source) : tokens_(source), code_(program, source) {}

  void parse() {
    try {
      const Phrase whole = sum();
      tokens_.expect(Token::Kind::End, "an operator or the end of the program");
      finish(code_, whole, whole.span, dynamic::Dialect::Lambda);
    } catch (const tal::Rejected& rejected) {
      front::reject_missing_in(tokens_, rejected.diagnostic.span);
      throw;
    }
  }

 private:
  struct Phrase : Value {
    Span span;
  };
  struct Variable {
    VarId id;
    ShapeId shape;
  };

  Phrase phrase(TermId term, ShapeId shape, const Token& first) {
    code_.program[term].span = tokens_.since(first);
    return {{term, shape}, tokens_.since(first)};
  }

  TermId integer(const Phrase& operand) { return code_.convert(operand, ShapeId::Integer, operand.span, "an integer"); }

  VarId bind(const Token& name, ShapeId shape) {
    const VarId id = code_.variable(name.text, code_.type_of(shape));
    scope_.bind(name.text, {id, shape});
    return id;
  }

  void refuse_annotation() const {
    if (tokens_.peek().is(":")) throw tal::Rejected({tokens_.peek().span, "a .lam program has no type annotations"});
  }

  // Each link of a chain that leans left makes the term one level deeper.
  void count_link(std::size_t& links) const {
    if (++links > front::max_nesting) front::reject_nesting(tokens_.peek().span);
  }

  Phrase arithmetic(Prim prim, const Phrase& left, const Phrase& right, const Token& first) {
    return phrase(code_.primitive(prim, {integer(left), integer(right)}), ShapeId::Integer, first);
  }

  Phrase sum() {
    const Token& first = tokens_.peek();
    Phrase left = product();
    for (std::size_t links = 0; tokens_.peek().is("+") || tokens_.peek().is("-"); count_link(links)) {
      const Prim prim = tokens_.next().is("+") ? Prim::Add : Prim::Sub;
      left = arithmetic(prim, left, product(), first);
    }
    return left;
  }

  Phrase product() {
    const Token& first = tokens_.peek();
    Phrase left = negation();
    for (std::size_t links = 0; tokens_.accept("*"); count_link(links)) {
      left = arithmetic(Prim::Mul, left, negation(), first);
    }
    return left;
  }

  Phrase negation() {
    const front::Tokens::Level level(tokens_);
    const Token& first = tokens_.peek();
    if (!tokens_.accept("-")) return application();
    if (tokens_.peek().kind == Token::Kind::Integer) return literal(first, true);
    const Phrase zero = phrase(code_.integer(0), ShapeId::Integer, first);
    return arithmetic(Prim::Sub, zero, negation(), first);
  }

  [[nodiscard]] bool at_atom() const {
    const Token& token = tokens_.peek();
    if (token.kind == Token::Kind::Name) return !token.is("in");
    return token.kind == Token::Kind::Integer || token.is("(") || token.is("⟨") || token.is("#") || token.is("λ");
  }

  Phrase application() {
    const Token& first = tokens_.peek();
    Phrase callee = atom();
    for (std::size_t links = 0; at_atom(); count_link(links)) {
      const TermId function = code_.convert(callee, code_.any_function(1), callee.span, "a function");
      callee = phrase(code_.call(function, {code_.inject(atom())}), ShapeId::Any, first);
    }
    return callee;
  }

  Phrase atom() {
    const Token& first = tokens_.peek();
    if (first.is("Fun") || first.is("Λ")) throw tal::Rejected({first.span, "a .lam program has no type abstraction"});
    if (!at_atom()) tokens_.unexpected("a term");
    if (first.kind == Token::Kind::Integer) return literal(first, false);
    tokens_.next();
    if (first.is("(") || first.is("⟨")) return tuple(first);
    if (first.is("#")) return projection(first);
    if (first.is("λ") || first.is("fun")) return function(first);
    if (first.is("let")) return let(first);
    if (first.is("fix")) return fix(first);
    if (first.is("if0")) return if0(first);
    const Variable* const variable = scope_.find(first.text);
    if (variable == nullptr && std::ranges::count(defining_, first.text) > 0)
      front::reject_recursion(first, "Scope", fmt::format("a recursive function is written fix {} x. …", first.text));
    if (variable == nullptr)
      front::reject_joined_names(first, [&](std::string_view name) { return scope_.find(name) != nullptr; });
    if (variable == nullptr) scope_.reject_unknown(first, "variable", "Scope", f::core_keywords);
    return phrase(code_.use(variable->id), variable->shape, first);
  }

  Phrase literal(const Token& first, bool negative) {
    return phrase(code_.integer(tokens_.integer(negative)), ShapeId::Integer, first);
  }

  Phrase tuple(const Token& opener) {
    const std::string_view closer = opener.is("(") ? ")" : "⟩";
    std::vector<Phrase> items;
    bool comma = true;
    while (comma && !tokens_.peek().is(closer)) {
      items.push_back(sum());
      comma = tokens_.accept(",");
    }
    tokens_.close(closer, opener);
    if (opener.is("(") && items.size() == 1 && !comma) return {items[0], tokens_.since(opener)};
    f::Tuple record;
    for (const Phrase& item : items) record.fields.push_back(code_.inject(item));
    const ShapeId shape = code_.shape(Form::Tuple, std::vector(items.size(), ShapeId::Any));
    return phrase(code_.add(std::move(record)), shape, opener);
  }

  Phrase projection(const Token& first) {
    const front::Tokens::Level level(tokens_);
    const Token& token = tokens_.expect(Token::Kind::Integer, "a field's number");
    if (token.number == 0) throw tal::Rejected({token.span, "fields are counted from 1"});
    const Phrase record = atom();
    const auto select = [this, number = token.number](ShapeId shape, VarId held) -> std::optional<TermId> {
      if (code_[shape].form != Form::Tuple || number > code_[shape].parts.size()) return std::nullopt;
      return code_.project(code_.use(held), static_cast<std::uint32_t>(number - 1));
    };
    const auto refuse = [this, number = token.number, place = record.span] {
      return code_.trap(ShapeId::Any, place, fmt::format("expected a tuple that has a field {}", number));
    };
    return phrase(code_.dispatch(record, select, refuse), ShapeId::Any, first);
  }

  // One or more parameters, each x or (x), then a dot and the body.
  Phrase function(const Token& first) {
    const front::Tokens::Level level(tokens_);
    const Token& opener = tokens_.peek();
    const bool bracketed = tokens_.accept("(");
    const std::size_t outer = scope_.mark();
    const VarId parameter = bind(tokens_.binder(), ShapeId::Any);
    refuse_annotation();
    if (bracketed) tokens_.close(")", opener);
    refuse_annotation();
    const bool more = tokens_.peek().is("(") || tokens_.peek().kind == Token::Kind::Name;
    if (!more) tokens_.expect(".");
    const Phrase body = more ? function(tokens_.peek()) : sum();
    scope_.restore(outer);
    return phrase(code_.function({parameter}, code_.inject(body)), code_.any_function(1), first);
  }

  Phrase let(const Token& first) {
    const Token& name = tokens_.binder();
    refuse_annotation();
    front::reject_parameters(tokens_, name, "\\x. …");
    tokens_.expect("=");
    defining_.push_back(name.text);
    const Phrase value = sum();
    defining_.pop_back();
    tokens_.close("in", first);
    const std::size_t outer = scope_.mark();
    const VarId variable = bind(name, value.shape);
    const Phrase body = sum();
    scope_.restore(outer);
    return phrase(code_.let(variable, value.term, body.term), body.shape, first);
  }

  Phrase fix(const Token& first) {
    const std::size_t outer = scope_.mark();
    const VarId self = bind(tokens_.binder(), code_.any_function(1));
    const Phrase value = function(first);
    scope_.restore(outer);
    return phrase(code_.let_rec({{self, value.term}}, code_.use(self)), value.shape, first);
  }

  Phrase if0(const Token& first) {
    const Token& opener = tokens_.peek();
    tokens_.expect("(");
    const TermId test = integer(sum());
    tokens_.expect(",");
    Value zero = sum();
    tokens_.expect(",");
    Value other = sum();
    tokens_.close(")", opener);
    code_.unite(zero, other);
    return phrase(code_.add(f::Switch{test, {{0, zero.term}}, other.term}), zero.shape, first);
  }

  front::Tokens tokens_;
  dynamic::Embedding code_;
  front::Scope<Variable> scope_;
  std::vector<std::string_view> defining_;  // the variables of the lets whose values are being read
};

}  // namespace

f::Program translate(const tal::Source& source) {
  f::Program program;
  LambdaParser(program, source).parse();
  return program;
}

}  // namespace talc::lam
