// Reads types, and keeps track of the type variables in scope.
#include <fmt/core.h>

#include <algorithm>

#include "verifier/text/build.hpp"
#include "verifier/text/reader.hpp"
#include "verifier/text/vocabulary.hpp"

namespace tal {

TypeId TextReader::read_type() {
  const Nested nested(*this);
  if (in_.peek().is("<")) return types_.make({Kind::Tuple}, read_fields());
  if (in_.peek().form == Token::Form::Integer) return read_range();
  if (in_.accept("(")) {
    const TypeId type = read_type();
    in_.expect(")");
    return type;
  }
  if (in_.accept("forall")) return read_code(true);
  if (in_.accept("exists")) {
    bind(type_name("a type variable"));
    in_.expect(".");
    const TypeId body = read_type();
    unbind(1);
    return types_.make({Kind::Exists}, {{body}});
  }
  return read_named_type(in_.name("a type"));
}

std::vector<Part> TextReader::read_types() {
  std::vector<Part> parts;
  in_.list("[", "]", [&] { parts.push_back({read_type()}); });
  return parts;
}

std::vector<Part> TextReader::read_fields() {
  std::vector<Part> fields;
  in_.list("<", ">", [&] {
    Part field{read_type(), 1};
    if (in_.accept("^")) {
      field.tag = static_cast<std::uint32_t>(in_.integer("an initialisation flag", 0, 1));
    } else if (in_.accept("⁰") || in_.accept("¹")) {
      field.tag = in_.last().is("¹") ? 1 : 0;
    }
    fields.push_back(field);
  });
  return fields;
}

TypeId TextReader::read_range() {
  if (!in_.peek(1).is("..")) in_.expected("a type");
  const std::int64_t low = in_.integer("a range's lower end", 0, small_limit - 1);
  in_.expect("..");
  const std::int64_t high = in_.integer("this range's upper end", low, small_limit - 1);
  return types_.range(static_cast<std::uint32_t>(low), static_cast<std::uint32_t>(high));
}

// What follows `forall`, or without the dot what follows `code`.
TypeId TextReader::read_code(bool with_dot) {
  const std::uint32_t variables = bind_all();
  if (with_dot) in_.expect(".");
  const TypeId parameters = read_file();
  const TypeId results = in_.accept("->") ? read_file() : TypeId::Never;
  const TypeId raises = in_.accept("raises") ? read_type() : TypeId::Never;
  unbind(variables);
  return types_.code(variables, parameters, results, raises);
}

TypeId TextReader::read_file() { return make_file(types_, read_registers(false)); }

// In rising order. A label's hints may name slots, and may leave a type out.
std::vector<Hint> TextReader::read_registers(bool hints) {
  std::map<Reg, TypeId> file;
  in_.list("{", "}", [&] {
    const Token& name = in_.peek();
    const Reg reg = read_register();
    if (!hints && is_slot(reg))
      reject(name.span, "a code type can't name a slot: a frame is private to its block", "WF-File");
    if (!hints && !in_.peek().is(":")) in_.expect(":");
    const TypeId type = in_.accept(":") ? read_type() : TypeId::Never;
    if (!hints && is_float(reg) && type != TypeId::Float) {
      reject(in_.since(name), fmt::format("{} is a float register, so its type can only be float", name.text),
             "WF-File");
    }
    if (!file.emplace(reg, type).second)
      reject(name.span, fmt::format("{} is given a type twice", name.text), "WF-File");
  });
  std::vector<Hint> registers;
  registers.reserve(file.size());
  for (const auto& [reg, type] : file) registers.push_back({reg, type});
  return registers;
}

TypeId TextReader::read_named_type(const Token& name) {
  if (const auto found = scope_.variables.find(name.text); found != scope_.variables.end()) {
    const auto [bound, number] = found->second;
    const auto binders = static_cast<std::uint32_t>(scope_.bound.size());
    return types_.make(bound ? Shape{Kind::Bound, binders - 1 - number} : Shape{Kind::Free, number});
  }
  if (const auto found = type_names_.find(name.text); found != type_names_.end())
    return read_declared_type(name, found->second);
  if (const std::optional<TypeId> type = read_built_in_type(name)) return *type;
  std::vector<std::string> known{"forall", "exists", "array", "closure", "env"};
  known.insert(known.end(), type_words.begin() + 1, type_words.end());
  reject_unknown(name, "type or type variable", names_in(scope_.variables, names_in(type_names_, known)), "WF-Type");
}

TypeId TextReader::read_declared_type(const Token& name, TypeName& declared) {
  if (!declared.data) define(name, declared);
  const std::vector<Part> arguments = read_arguments(name, declared.parameters);
  if (!declared.data) {
    if (arguments.empty()) return declared.body;
    std::vector<TypeId> key{declared.body};
    for (const Part argument : arguments) key.push_back(argument.type);
    TypeId& expansion = expansions_[key];
    if (expansion == TypeId::Never) expansion = types_.substitute(declared.body, arguments);
    return expansion;
  }
  const TypeId whole = types_.data(*declared.data, arguments);
  if (!in_.accept("@")) return whole;
  Shape shape = types_[whole];
  shape.low = static_cast<std::uint16_t>(in_.integer("a constructor's number", 0, shape.high));
  shape.high = in_.accept("..")
                   ? static_cast<std::uint16_t>(in_.integer("the last constructor's number", shape.low, shape.high))
                   : shape.low;
  return types_.make(shape, arguments);
}

std::optional<TypeId> TextReader::read_built_in_type(const Token& name) {
  if (name.is("array")) return types_.make({Kind::Array}, read_arguments(name, 1));
  if (!name.is("closure") && !name.is("env")) return meaning<TypeId>(type_words, name.text);
  const std::vector<Part> parts = name.is("env") ? read_fields() : read_arguments(name, 1);
  const bool is_code = !parts.empty() && types_.kind(parts[0].type) == Kind::Code;
  const auto reserved = [](Part parameter) { return parameter.tag <= number(r1); };
  if (!is_code || std::ranges::any_of(types_[types_.part(parts[0].type, 0)].parts, reserved)) {
    reject(in_.since(name),
           fmt::format("'{}' starts with a code type that leaves r1 free for the closure itself", name.text),
           "WF-Type");
  }
  return types_.make({name.is("env") ? Kind::Env : Kind::Closure}, parts);
}

std::vector<Part> TextReader::read_arguments(const Token& name, std::size_t count) {
  std::vector<Part> arguments = count > 0 && in_.peek().is("[") ? read_types() : std::vector<Part>{};
  if (arguments.size() != count) {
    reject(in_.since(name),
           fmt::format("'{}' takes {} type argument{} in […], but has {}", name.text, count, count == 1 ? "" : "s",
                       arguments.size()),
           "WF-Type");
  }
  return arguments;
}

// An abbreviation is read when it is first needed, in a scope of its own.
void TextReader::define(const Token& name, TypeName& abbreviation) {
  if (abbreviation.progress == Progress::Read) return;
  if (abbreviation.progress == Progress::Reading) {
    reject(name.span, fmt::format("the type '{}' is defined in terms of itself; only a data type may be", name.text),
           "WF-Type");
  }
  abbreviation.progress = Progress::Reading;
  const Cursor resume = std::exchange(in_, abbreviation.definition);
  Scope outer = std::exchange(scope_, {});
  abbreviation.parameters = bind_all();
  in_.expect("=");
  abbreviation.body = read_type();
  finish();
  if (abbreviation.parameters == 0) named_.names.abbreviations.emplace_back(name.text, abbreviation.body);
  abbreviation.progress = Progress::Read;
  scope_ = std::move(outer);
  in_ = resume;
}

const Token& TextReader::type_name(std::string_view what) {
  if (in_.peek().is("int") || in_.peek().is("forall") || in_.peek().is("exists")) in_.expected(what);
  return in_.name(what);
}

// Binds the variables in brackets, if there are brackets, and counts them.
std::uint32_t TextReader::bind_all() {
  const std::size_t before = scope_.bound.size();
  if (in_.peek().is("[")) in_.list("[", "]", [&] { bind(type_name("a type variable")); });
  return static_cast<std::uint32_t>(scope_.bound.size() - before);
}

void TextReader::bind(const Token& name) {
  if (!scope_.variables.emplace(name.text, Variable{true, static_cast<std::uint32_t>(scope_.bound.size())}).second) {
    reject(name.span, fmt::format("the type variable {} is already in scope; choose another name", name.text),
           "WF-Type");
  }
  scope_.bound.push_back(name.text);
}

void TextReader::unbind(std::size_t count) {
  for (; count > 0; --count) {
    scope_.variables.erase(scope_.bound.back());
    scope_.bound.pop_back();
  }
}

}  // namespace tal
