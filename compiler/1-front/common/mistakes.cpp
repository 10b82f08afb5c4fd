#include "compiler/1-front/common/mistakes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace talc::front {
namespace {

bool is_any(const Token& token, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) { return token.is(word); });
}

bool opens(const Token& token) { return is_any(token, {"(", "[", "{", "⟨"}); }
bool closes(const Token& token) { return is_any(token, {")", "]", "}", "⟩"}); }

bool can_end_term(const Token& token) {
  if (token.kind == Token::Kind::Symbol) return closes(token);
  return !is_any(token, {"let", "in", "rec", "and", "if", "then", "else", "match", "try", "unpack", "mut"});
}

bool can_start_term(const Token& token) {
  if (token.kind == Token::Kind::Symbol) return is_any(token, {"(", "⟨", "#", "λ", "Λ"});
  return token.kind != Token::Kind::End && !is_any(token, {"in", "and", "then", "else"});
}

// Follows the tokens in turn, knowing the indentation of the line that each is on.
class Indentation {
 public:
  explicit Indentation(const tal::Source& source) : source_(source) {}

  // Whether the token starts a line.
  bool advance(const Token& token) {
    const std::string_view gap = std::string_view(source_.text)
                                     .substr(end_, std::max<std::size_t>(token.span.begin - source_.base, end_) - end_);
    const std::size_t newline = gap.rfind('\n');
    end_ = token.span.end - source_.base;
    if (newline != std::string_view::npos) columns = gap.size() - newline - 1;
    return newline != std::string_view::npos;
  }

  std::size_t columns = 0;

 private:
  const tal::Source& source_;
  std::size_t end_ = 0;
};

bool lacks_an_in(const Tokens& tokens) {
  std::ptrdiff_t open = 0;
  for (std::size_t i = 0; tokens.at(i).kind != Token::Kind::End; ++i)
    open += (tokens.at(i).is("let") ? 1 : 0) - (tokens.at(i).is("in") ? 1 : 0);
  return open > 0;
}

}  // namespace

// The place is where a finished term is followed by a `let`, or by a line that is indented no more than its own `let`.
void reject_missing_in(const Tokens& tokens, tal::Span symptom) {
  if (!lacks_an_in(tokens)) return;
  struct OpenLet {
    std::size_t columns;
    std::ptrdiff_t brackets;
  };
  std::vector<OpenLet> lets;
  std::ptrdiff_t brackets = 0;
  Indentation indentation(tokens.source());
  for (std::size_t i = 0; tokens.at(i).kind != Token::Kind::End && tokens.at(i).span.begin <= symptom.begin; ++i) {
    const Token& token = tokens.at(i);
    const bool starts_line = indentation.advance(token);
    if (!lets.empty() && lets.back().brackets == brackets && can_end_term(tokens.at(i - 1)) &&
        (token.is("let") || (starts_line && indentation.columns <= lets.back().columns && can_start_term(token)))) {
      throw tal::Rejected({.span = token.span,
                           .message = fmt::format("'in' is missing before this {}", token.is("let") ? "'let'" : "line"),
                           .notes = {"every let has the form let NAME = VALUE in BODY; without 'in', what follows is "
                                     "read as an argument of the value"}});
    }
    brackets += (opens(token) ? 1 : 0) - (closes(token) ? 1 : 0);
    if (token.is("let")) lets.push_back({indentation.columns, brackets});
    if (token.is("in") && !lets.empty()) lets.pop_back();
  }
}

void reject_recursion(const Token& name, std::string rule, std::string advice) {
  throw tal::Rejected(
      {.span = name.span,
       .message = fmt::format("unknown variable '{}': a let's name is not in scope in its own value", name.text),
       .rule = std::move(rule),
       .notes = {std::move(advice)}});
}

void reject_parameters(const Tokens& tokens, const Token& name, std::string_view function) {
  if (tokens.peek().is(":"))
    tokens.unexpected("'='", {"a let has no type annotation: its name gets the type of its value"});
  if (tokens.peek().is("(") || tokens.peek().kind == Token::Kind::Name)
    tokens.unexpected("'='", {fmt::format("a let takes no parameters: write let {} = {}", name.text, function)});
}

void reject_foreign_word(const Token& name, std::string rule) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 11> words{{
      {"with", "a match is written match e { A => … | B(x) => … }"},
      {"fst", "the first field of a tuple is #1 p"},
      {"snd", "the second field of a tuple is #2 p"},
      {"lambda", "a function is written fun (x: TYPE). …"},
      {"function", "a function is written fun (x: TYPE). …"},
      {"fn", "a function is written fun (x: TYPE). …"},
      {"forall", "forall makes a type; the term that has such a type is written Fun a. …"},
      {"not", "negation is written !b"},
      {"mod", "the remainder is written a % b"},
      {"return", "a function's value is that of its body, with no return"},
      {"unpack", "a package is opened by let [a, x] = unpack p in …"},
  }};
  for (const auto& [word, advice] : words) {
    if (name.text != word) continue;
    throw tal::Rejected({.span = name.span,
                         .message = fmt::format("unknown variable '{}'", word),
                         .rule = std::move(rule),
                         .notes = {std::string(advice)}});
  }
}

void reject_joined_names(const Token& name, const std::function<bool(std::string_view)>& is_bound) {
  const auto bound_alone = [&](char letter) { return is_bound({&letter, 1}); };
  if (name.text.size() < 2 || !std::ranges::all_of(name.text, bound_alone)) return;
  throw tal::Rejected({.span = name.span,
                       .message = fmt::format("unknown variable '{}'", name.text),
                       .rule = "Scope",
                       .notes = {fmt::format("a name may have several letters, so an application needs spaces: {}",
                                             fmt::join(name.text, " "))}});
}

std::string habit_at(const Tokens& tokens, std::string_view expected) {
  const Token& found = tokens.peek();
  const Token& before = tokens.at(std::max<std::size_t>(tokens.position(), 1) - 1);
  if ((before.is("(") && found.is("*")) || (before.is("/") && found.is("*")) ||
      (found.is("/") && tokens.peek(1).is("*")))
    return "a comment starts with //, and ends with its line";
  if (found.is("=") && (expected == "'then'" || expected == "')'" || expected.starts_with("an operator")))
    return "equality is written ==";
  if (expected == "'.'" && (found.is("->") || found.is("=>") || found.is("="))) return "a dot comes before the body";
  if (expected.starts_with("':' and the parameter") && !found.is(","))
    return "a function is written fun (x: TYPE). BODY";
  if (expected == "')'" && found.is(",") && tokens.peek(2).is(":"))
    return "each parameter has its own brackets, as in fun (x: int) (y: int). …";
  if (expected == "a name" && before.is("let") && found.is("("))
    return "a let binds one name; the fields of a tuple p are #1 p, #2 p and so on";
  if (expected == "'('" && before.is("if0")) return "it is written if0(TEST, IF_ZERO, OTHERWISE)";
  if (found.is(".") && tokens.peek(1).kind == Token::Kind::Integer) return "the first field of a tuple p is #1 p";
  if (expected == "'=>'" && found.is("->")) return "an arm is written PATTERN => VALUE";
  if (expected == "'else'") return "an if needs both branches, since it has a value either way";
  if (found.is(";") && expected == "a term") return "a program is one term, with no ;; at its end";
  if (found.is("in") && expected.starts_with("an operator")) return "this 'in' has no 'let' left to go with";
  if (found.is(")") && expected.starts_with("an operator")) return "this ')' has no '(' left to go with";
  if (before.is("#") && found.kind == Token::Kind::Name) return "# takes a field, as in #1 p; a comment starts with //";
  return "";
}

}  // namespace talc::front
