// The forms of `let`. A word after `let` is special only if a name follows it, which the core never allows.
#include <fmt/format.h>

#include <unordered_set>

#include "compiler/1-front/common/mistakes.hpp"
#include "compiler/1-front/sf/term_parser.hpp"

namespace talc::sf {

// A group's names are needed before its definitions are read. One pass finds them all.
void TermParser::find_groups() {
  std::vector<std::size_t> open;
  for (std::size_t at = 0; tokens_.at(at).kind != Token::Kind::End; ++at) {
    const Token& token = tokens_.at(at);
    if (token.is("let")) open.push_back(at);
    if (open.empty()) continue;
    if (token.is("in")) open.pop_back();
    if (!token.is("and") || tokens_.at(at + 1).kind != Token::Kind::Name) continue;
    const bool recursive = tokens_.at(open.back() + 1).is("rec");
    const Token& after = tokens_.at(at + 2);
    if (recursive ? after.is(":") : after.kind == Token::Kind::Name) groups_[open.back()].push_back(at + 1);
  }
}

f::TermId TermParser::let() {
  const Tokens::Level level(tokens_);
  const auto group = groups_.extract(tokens_.position());
  const Token& first = tokens_.next();
  const auto starts = [&] {
    std::vector<std::size_t> all{tokens_.position()};
    if (group) all.insert(all.end(), group.mapped().begin(), group.mapped().end());
    return all;
  };
  if (tokens_.peek().is("[")) return let_unpack(first);
  if (tokens_.peek(1).kind != Token::Kind::Name) return let_value(first);
  if (tokens_.accept("rec")) return let_rec(first, starts());
  if (tokens_.accept("export")) return let_export(first);

  const std::size_t outer = scope_.mark();
  const std::size_t outer_types = types_.scope.mark();
  if (tokens_.accept("import")) {
    declare_import();
  } else if (tokens_.accept("exception")) {
    const DeclaredConstructor declared = types_.constructor(DataId::Exn, {});
    scope_.bind(declared.name->text, declared.id);
  } else if (tokens_.peek().is("data") || tokens_.peek().is("type")) {
    for (const DeclaredConstructor& declared : types_.declarations(starts()))
      scope_.bind(declared.name->text, declared.id);
  } else {
    return let_value(first);
  }
  tokens_.close("in", first);
  const TermId rest = body(outer);
  types_.scope.restore(outer_types);
  return rest;
}

f::TermId TermParser::let_value(const Token& first) {
  const Token& variable = tokens_.binder();
  front::reject_parameters(tokens_, variable, "fun (x: TYPE). …");
  tokens_.expect("=");
  defining_.push_back(variable.text);
  const TermId value = term();
  defining_.pop_back();
  tokens_.close("in", first);
  const std::size_t outer = scope_.mark();
  return add(f::Let{bind(variable), value, body(outer)}, first);
}

f::TermId TermParser::let_rec(const Token& first, std::span<const std::size_t> starts) {
  const std::size_t outer = scope_.mark();
  std::vector<f::Binding> bindings;
  std::unordered_set<std::string_view> names;
  for (const std::size_t start : starts) {
    const Token& variable = tokens_.at(start);
    if (!names.insert(variable.text).second) {
      throw tal::Rejected({variable.span, fmt::format("{} is defined twice in this group", variable.text)});
    }
    bindings.push_back({bind(variable), {}});
  }
  for (f::Binding& binding : bindings) {
    if (&binding != bindings.data()) tokens_.close("and", first);
    tokens_.binder();
    if (!tokens_.accept(":")) tokens_.unexpected("':' and the function's type");
    program_[binding.variable].type = types_.type();
    tokens_.expect("=");
    binding.value = term();
  }
  tokens_.close("in", first);
  return add(f::LetRec{std::move(bindings), body(outer)}, first);
}

// [a, x] = unpack term in term
f::TermId TermParser::let_unpack(const Token& first) {
  tokens_.expect("[");
  const Token& hidden_name = tokens_.expect(Token::Kind::Name, "a type variable");
  tokens_.expect(",");
  const Token& variable = tokens_.binder();
  for (const std::string_view word : {"]", "=", "unpack"}) tokens_.expect(word);
  const TermId package = term();
  tokens_.close("in", first);
  const std::size_t outer = scope_.mark();
  const std::size_t outer_types = types_.scope.mark();
  const TermId whole = add(f::Unpack{types_.bind_variable(hidden_name), bind(variable), package, body(outer)}, first);
  types_.scope.restore(outer_types);
  return whole;
}

// x as "name" / arity = term in term
f::TermId TermParser::let_export(const Token& first) {
  const Token& variable = tokens_.binder();
  f::Export offer{outside_name(variable), 0, {}, {}};
  if (tokens_.accept("/")) {
    const Token& arity = tokens_.expect(Token::Kind::Integer, "the number of arguments");
    if (arity.number == 0 || arity.number > INT32_MAX) throw tal::Rejected({arity.span, "no function has this arity"});
    offer.arity = static_cast<std::uint32_t>(arity.number);
  }
  tokens_.expect("=");
  const Token& value_start = tokens_.peek();
  const TermId value = term();
  const std::size_t outer = scope_.mark();
  const std::optional<f::VarId> bound = variable.is("_") ? std::nullopt : std::optional(bind(variable));
  offer.value = bound ? add(f::Var{*bound}, value_start) : value;
  tokens_.close("in", first);
  offer.body = body(outer);
  const TermId exported = add(std::move(offer), first);
  return bound ? add(f::Let{*bound, value, exported}, first) : exported;
}

// x as "name": (type, …) -> type
void TermParser::declare_import() {
  const Token& local = tokens_.binder();
  Import import{outside_name(local), {}};
  tokens_.expect(":");
  const Token& opener = tokens_.peek();
  if (!tokens_.accept("(")) tokens_.unexpected("the parameters' types in brackets");
  while (!tokens_.peek().is(")")) {
    import.parameters.push_back(host_type());
    if (!tokens_.accept(",")) break;
  }
  tokens_.close(")", opener);
  tokens_.expect("->");
  import.result = host_type();

  const auto [entry, added] = imports_.try_emplace(import.name, static_cast<ImportId>(program_.imports.size()));
  if (added) program_.imports.push_back(import);
  const Import& known = program_.imports[index(entry->second)];
  if (known.parameters != import.parameters || known.result != import.result) {
    throw tal::Rejected(
        {tokens_.since(local), fmt::format("{} is already imported at another type", import.name), "T-Import"});
  }
  scope_.bind(local.text, entry->second);
}

TypeId TermParser::host_type() {
  const Token& first = tokens_.peek();
  const TypeId type = types_.type();
  if (program_.types.closed(type)) return type;
  throw tal::Rejected({tokens_.since(first), "an import's type can't have type variables", "T-Import"});
}

std::string TermParser::outside_name(const Token& name) {
  return tokens_.accept("as") ? tokens_.expect(Token::Kind::String, "a string").text : name.text;
}

}  // namespace talc::sf
