#include "compiler/1-front/sf/type_parser.hpp"

#include <fmt/format.h>

#include <array>
#include <unordered_set>

#include "compiler/calculi/core/names.hpp"

namespace talc::sf {

TypeParser::TypeParser(Tokens& tokens, Types& types) : tokens_(tokens), types_(types) {
  scope.bind("int", Abbreviation{TypeId::Int});
  scope.bind("float", Abbreviation{TypeId::Float});
  scope.bind("string", Abbreviation{TypeId::String});
  scope.bind("bytes", Abbreviation{TypeId::Bytes});
  scope.bind("bool", DataId::Bool);
  scope.bind("exn", DataId::Exn);
  const TypeVarId element = types.fresh("a");
  scope.bind("array", Abbreviation{types.array(types.var(element)), {element}});
}

TypeId TypeParser::type() {
  const Tokens::Level level(tokens_);
  const Token& first = tokens_.peek();
  const bool universal = first.is("∀") || scope.is_keyword(first, "forall");
  if (universal || first.is("∃") || scope.is_keyword(first, "exists")) {
    tokens_.next();
    return quantified(universal);
  }
  const TypeId left = product();
  return tokens_.accept("->") ? types_.arrow(left, type()) : left;
}

TypeId TypeParser::quantified(bool universal) {
  const Tokens::Level level(tokens_);
  const std::size_t outer = scope.mark();
  const TypeVarId variable = bind_variable();
  const bool more = tokens_.accept(",") || tokens_.peek().kind == Token::Kind::Name;
  if (!more) tokens_.expect(".");
  const TypeId body = more ? quantified(universal) : type();
  scope.restore(outer);
  return universal ? types_.forall(variable, body) : types_.exists(variable, body);
}

TypeId TypeParser::product() {
  std::vector<TypeId> factors{atom()};
  while (tokens_.accept("*")) factors.push_back(atom());
  return factors.size() == 1 ? factors[0] : types_.tuple(std::move(factors));
}

TypeId TypeParser::atom() { return tokens_.peek().is("(") || tokens_.peek().is("⟨") ? tuple() : named(); }

TypeId TypeParser::tuple() {
  const Token& opener = tokens_.next();
  const std::string_view closer = opener.is("(") ? ")" : "⟩";
  std::vector<TypeId> fields;
  std::vector<bool> writable;
  bool comma = true;
  while (comma && !tokens_.peek().is(closer)) {
    const Field next = field();
    fields.push_back(next.type);
    writable.push_back(next.writable);
    comma = tokens_.accept(",");
  }
  tokens_.close(closer, opener);
  if (opener.is("(") && fields.size() == 1 && !comma && !writable[0]) return fields[0];
  return types_.tuple(std::move(fields), std::move(writable));
}

Field TypeParser::field() {
  const bool writable = scope.is_keyword(tokens_.peek(), "mut") && tokens_.accept("mut");
  return {type(), writable};
}

TypeId TypeParser::named() {
  const Token& name = tokens_.expect(Token::Kind::Name, "a type");
  const auto* const meaning = scope.find(name.text);
  if (meaning == nullptr && name.text.size() <= 2) {
    throw tal::Rejected(
        {.span = name.span,
         .message = fmt::format("unknown type '{}'", name.text),
         .rule = "T-Type",
         .notes = {fmt::format("a type variable must be bound first: by Fun {0}. in a term, or forall {0}. in a type",
                               name.text)}});
  }
  if (meaning == nullptr)
    scope.reject_unknown(name, "type", "T-Type", std::array<std::string_view, 2>{"forall", "exists"});
  if (const auto* const found = boost::variant2::get_if<DataId>(meaning)) {
    const DataId data = *found;
    return types_.data(data, arguments(name, types_.data_types[index(data)].parameters));
  }
  const auto abbreviation = boost::variant2::get<Abbreviation>(*meaning);
  Substitution substitution;
  for (const TypeId argument : arguments(name, abbreviation.parameters.size())) {
    substitution.emplace(abbreviation.parameters[substitution.size()], argument);
  }
  const TypeId expanded = types_.substitute(abbreviation.body, substitution);
  if (types_.size() > max_types) {
    throw tal::Rejected({tokens_.since(name), fmt::format("the program has over {} types", max_types), "Limit"});
  }
  return expanded;
}

TypeId TypeParser::bracketed() {
  const Token& opener = tokens_.peek();
  if (!tokens_.accept("[")) tokens_.unexpected("a type in square brackets");
  const TypeId inside = type();
  tokens_.close("]", opener);
  return inside;
}

std::vector<TypeId> TypeParser::arguments(const Token& name, std::size_t count) {
  std::vector<TypeId> given;
  if (const Token& opener = tokens_.peek(); count > 0 && tokens_.accept("[")) {
    do {
      given.push_back(type());
    } while (tokens_.accept(","));
    tokens_.close("]", opener);
  }
  if (given.size() == count) return given;
  throw tal::Rejected(
      {tokens_.since(name),
       fmt::format("{} takes {} in square brackets, but has {} here", name.text, count_of(count, "type"), given.size()),
       "T-Type"});
}

TypeVarId TypeParser::bind_variable(const Token& name) {
  const TypeVarId variable = types_.fresh(name.text);
  scope.bind(name.text, Abbreviation{types_.var(variable)});
  return variable;
}

std::vector<TypeVarId> TypeParser::parameters() {
  std::vector<TypeVarId> variables;
  if (const Token& opener = tokens_.peek(); tokens_.accept("[")) {
    do {
      variables.push_back(bind_variable());
    } while (tokens_.accept(","));
    tokens_.close("]", opener);
  }
  return variables;
}

std::vector<DeclaredConstructor> TypeParser::declarations(std::span<const std::size_t> starts) {
  // The data types of a group may mention each other, so all are named before any is read.
  std::unordered_map<std::size_t, DataId> announced;
  std::unordered_set<std::string_view> names;
  const auto declare_once = [&](std::string_view name, Span span) {
    if (!names.insert(name).second)
      throw tal::Rejected({span, fmt::format("{} is declared twice in this group", name)});
  };
  for (const std::size_t start : starts) {
    declare_once(tokens_.at(start + 1).text, tokens_.at(start + 1).span);
    if (tokens_.at(start).is("data")) announced.emplace(start, announce(start));
  }
  std::vector<DeclaredConstructor> constructors;
  do {
    if (const auto data = announced.find(tokens_.position()); data != announced.end()) {
      define_data(data->second, constructors);
    } else {
      define_abbreviation();
    }
  } while (tokens_.accept("and"));
  names.clear();
  for (const DeclaredConstructor& declared : constructors) declare_once(declared.name->text, declared.name->span);
  return constructors;
}

DataId TypeParser::announce(std::size_t start) {
  const Token& name = tokens_.at(start + 1);
  std::uint32_t count = 0;
  if (tokens_.at(start + 2).is("[")) {
    for (count = 1; tokens_.at(start + 2 + 2 * std::size_t{count}).is(",");) ++count;
  }
  const auto data = static_cast<DataId>(types_.data_types.size());
  types_.data_types.push_back({name.text, count, {}});
  scope.bind(name.text, data);
  return data;
}

void TypeParser::define_data(DataId data, std::vector<DeclaredConstructor>& constructors) {
  tokens_.expect("data");
  tokens_.expect(Token::Kind::Name, "a name for the type");
  const std::size_t outer = scope.mark();
  const std::vector<TypeVarId> variables = parameters();
  if (tokens_.accept("=")) {
    tokens_.accept("|");
    do {
      constructors.push_back(constructor(data, variables));
    } while (tokens_.accept("|"));
  }
  scope.restore(outer);
}

void TypeParser::define_abbreviation() {
  if (!tokens_.accept("type")) tokens_.unexpected("'data' or 'type', and a name");
  const Token& name = tokens_.expect(Token::Kind::Name, "a name for the type");
  const std::size_t outer = scope.mark();
  std::vector<TypeVarId> variables = parameters();
  tokens_.expect("=");
  const TypeId body = type();
  scope.restore(outer);
  scope.bind(name.text, Abbreviation{body, std::move(variables)});
}

DeclaredConstructor TypeParser::constructor(DataId data, std::span<const TypeVarId> parameters) {
  const Token& name = tokens_.expect(Token::Kind::Name, "a constructor");
  Constructor declared{tokens_.accept("as") ? tokens_.expect(Token::Kind::String, "a string").text : name.text, {}};
  if (const Token& opener = tokens_.peek(); tokens_.accept("(")) {
    do {
      const Token& first = tokens_.peek();
      Field& added = declared.fields.emplace_back(field());
      added.type = types_.bind(added.type, parameters);
      if (!types_.closed(added.type)) {
        throw tal::Rejected(
            {tokens_.since(first), "a field may use no type variable but its data type's parameters", "T-Type"});
      }
    } while (tokens_.accept(","));
    tokens_.close(")", opener);
  }
  std::vector<Constructor>& constructors = types_.data_types[index(data)].constructors;
  constructors.push_back(std::move(declared));
  return {&name, {data, static_cast<std::uint32_t>(constructors.size() - 1)}};
}

}  // namespace talc::sf
