// Cuts a file into declarations, and reads all of them but statics and the blocks' bodies.
#include "verifier/text/parser.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "verifier/prover/prover.hpp"
#include "verifier/source/diagnostic.hpp"
#include "verifier/text/build.hpp"
#include "verifier/text/reader.hpp"
#include "verifier/text/vocabulary.hpp"
#include "verifier/trusted/check/checker.hpp"

namespace tal {
namespace {

constexpr std::int64_t prover_rounds = 10;

// No word is reserved, so a declaration is known by a shape that can occur nowhere else.
bool starts_declaration(const std::vector<Token>& tokens, std::size_t at) {
  Cursor in(tokens, at, tokens.size());
  const Token& before = in.last();
  const Token& word = in.next();
  if (!word.is_name()) return false;
  if (in.accept(":")) {
    const bool local = before.is(".") && before.span.end == word.span.begin;
    const bool in_file = before.is("{") || before.is(",") || numbered(word.text, 'r');
    return !local && (!in_file || (in.peek().is("code") && in.peek(1).is("[")));
  }
  if (word.is("export")) return in.peek().form == Token::Form::String;
  if (word.is("option")) return (in.peek().is("quiet") || in.peek().is("metered")) && !in.peek(1).is(":");
  if (!(word.is("type") || word.is("data") || word.is("import")) || !in.next().is_name()) return false;
  if (in.accept("[")) {
    while (in.peek().is_name() || in.peek().is(",")) in.next();
    in.accept("]");
  }
  return in.peek().is("=");
}

}  // namespace

void reject_unknown(const Token& name, std::string_view what, std::vector<std::string> known, std::string rule) {
  std::ranges::sort(known);
  const std::string guess = nearest(name.text, known);
  const std::string hint = guess.empty() ? "" : fmt::format("; did you mean '{}'?", guess);
  reject(name.span, fmt::format("unknown {} '{}'{}", what, name.text, hint), std::move(rule));
}

TextReader::Nested::Nested(TextReader& reader) : depth_(reader.depth_) {
  constexpr std::uint32_t limit = max_type_depth + 100;
  if (depth_ >= limit)
    reject(reader.in_.last().span, fmt::format("types and values nest at most {} deep", max_type_depth), "O-Limit");
  ++depth_;
}

TextReader::TextReader(const Source& source) : source_(source), tokens_(tokenise(source)), in_(tokens_, 0, 0) {}

NamedProgram TextReader::read() {
  const std::int64_t budget = budget_for(source_.text.size());
  types_.set_budget(budget);
  try {
    read_declarations();
  } catch (const Refusal& refusal) {
    reject(in_.last().span, fmt::format("this type breaks the rule that {}", refusal.what()),
           std::string(premises()[index(refusal.premise)].rule));
  }
  types_.set_budget(budget);
  fit_static_flags();
  // The prover checks a block several times.
  types_.set_budget(prover_rounds * budget);
  justify(program_);
  types_.set_budget(budget);
  return std::move(named_);
}

void TextReader::read_declarations() {
  const std::size_t end = tokens_.size() - 1;
  if (end == 0) reject(source_.span(0, 0), "the file has no program: it is empty, or all comments");
  for (std::size_t begin = 0, at = 1; at <= end; ++at) {
    if (at == end || starts_declaration(tokens_, at)) declare({tokens_, std::exchange(begin, at), at});
  }
  for (const Token* name : type_order_) {
    if (TypeName& declared = type_names_.at(name->text); declared.data) count_constructors(declared);
  }
  for (const Token* name : type_order_) {
    TypeName& declared = type_names_.at(name->text);
    declared.data ? read_constructors(declared) : define(*name, declared);
  }
  for (std::size_t i = 0; i < blocks_.size(); ++i) read_header(i);
  for (std::size_t i = 0; i < imports_.size(); ++i) {
    in_ = imports_[i];
    read_import(program_.imports[i]);
  }
  for (const Cursor& offer : exports_) {
    in_ = offer;
    read_export();
  }
  for (std::size_t i = 0; i < statics_.size(); ++i) {
    in_ = statics_[i];
    read_static(program_.statics[i]);
  }
  infer_statics();
  for (std::size_t i = 0; i < blocks_.size(); ++i) read_body(i);
  find_main();
}

void TextReader::declare(Cursor declaration) {
  in_ = declaration;
  const Token& first = in_.next();
  if (first.is_name() && in_.accept(":")) {
    if (in_.accept("code")) {
      declare_value(first, Operand::of(Operand::Form::Block, blocks_.size()));
      blocks_.push_back(in_);
      program_.blocks.push_back({.span = first.span});
      named_.names.blocks.push_back({std::string(first.text)});
    } else if (in_.peek().is("<")) {
      declare_value(first, Operand::of(Operand::Form::Static, statics_.size()));
      statics_.push_back(in_);
      program_.statics.push_back({.span = first.span});
      named_.names.statics.emplace_back(first.text);
    } else {
      reject(first.span,
             fmt::format("expected 'code[…]{{…}}.' or a tuple '<…>' after '{0}:'; a label inside a block is "
                         "written '.{0}:'",
                         first.text));
    }
  } else if (first.is("type") || first.is("data")) {
    declare_type(first.is("data"));
  } else if (first.is("import")) {
    declare_value(in_.name("the import's name"), Operand::of(Operand::Form::Import, imports_.size()));
    imports_.push_back(in_);
    program_.imports.push_back({.span = in_.last().span});
  } else if (first.is("export")) {
    exports_.push_back(in_);
  } else if (first.is("option")) {
    if (!in_.accept("quiet") && !in_.accept("metered")) in_.expected("'quiet' or 'metered'");
    (in_.last().is("quiet") ? program_.quiet : program_.metered) = true;
    finish();
  } else {
    reject(first.span,
           fmt::format("expected a declaration such as 'main: code[]{{}}.', found '{}'", printable(first.text)));
  }
}

void TextReader::declare_value(const Token& name, Operand operand) {
  if (numbered(name.text, 'r')) reject(name.span, fmt::format("'{}' is a register, so it can't be a label", name.text));
  if (!values_.emplace(name.text, operand).second)
    reject(name.span, fmt::format("the label '{}' is defined twice", name.text));
}

void TextReader::declare_type(bool data) {
  const Token& name = type_name("the type's name");
  TypeName declared{in_};
  if (data) {
    declared.data = static_cast<DataId>(types_.data_types.size());
    types_.data_types.emplace_back();
    named_.names.data_types.push_back({std::string(name.text), {}, name.span});
  }
  if (!type_names_.emplace(name.text, declared).second)
    reject(name.span, fmt::format("the type '{}' is defined twice", name.text));
  type_order_.push_back(&name);
}

// A payload may mention any data type, so every one's counts come before any payload.
void TextReader::count_constructors(TypeName& name) {
  in_ = name.definition;
  DataType& data = types_.data_types[index(*name.data)];
  name.parameters = data.parameters = bind_all();
  unbind(data.parameters);
  in_.expect("=");
  in_.accept("|");
  while (!in_.done()) {
    in_.next();
    if (in_.done() || in_.peek().is("|")) {
      ++data.constants;
    } else {
      data.payloads.push_back(TypeId::Never);
    }
    while (!in_.done() && !in_.accept("|")) in_.next();
  }
  if (data.constructors() > small_limit) {
    reject(name.definition.last().span, fmt::format("a data type has at most {} constructors", small_limit), "O-Limit");
  }
}

void TextReader::read_constructors(const TypeName& name) {
  in_ = name.definition;
  DataType& data = types_.data_types[index(*name.data)];
  std::vector<std::string>& names = named_.names.data_types[index(*name.data)].constructors;
  names.resize(data.constructors());
  data.names.resize(data.constructors(), DataType::no_name);
  bind_all();
  in_.expect("=");
  in_.accept("|");
  for (std::uint32_t constants = 0, payloads = 0; !in_.done();) {
    const bool nameless = in_.peek().is("_");
    const std::string text =
        in_.peek().form == Token::Form::String ? in_.string() : std::string(in_.name("a constructor").text);
    const bool constant = in_.done() || in_.peek().is("|");
    const std::uint32_t constructor = constant ? constants++ : data.constants + payloads;
    if (!constant) data.payloads[payloads++] = read_payload(data.tagged() ? std::optional(constructor) : std::nullopt);
    if (!nameless) {
      names[constructor] = text;
      data.names[constructor] = add_string(program_, text);
    }
    if (!in_.done()) in_.expect("|");
  }
  unbind(data.parameters);
}

TypeId TextReader::read_payload(std::optional<std::uint32_t> tag) {
  if (in_.accept("as")) return read_type();
  std::vector<Part> fields = read_fields();
  if (tag) fields.insert(fields.begin(), {types_.range(*tag, *tag), 1});
  return types_.make({Kind::Tuple}, fields);
}

Signature TextReader::read_signature() {
  Signature signature;
  in_.list("(", ")", [&] { signature.parameters.push_back(read_type()); });
  in_.expect("->");
  signature.result = read_type();
  return signature;
}

void TextReader::read_import(Import& import) {
  in_.expect("=");
  import.name = in_.string();
  import.signature = read_signature();
  finish();
}

void TextReader::read_export() {
  Export offer{.span = in_.peek().span};
  offer.name = in_.string();
  offer.signature = read_signature();
  in_.expect("=");
  const Operand target = read_global();
  if (target.form != Operand::Form::Block) reject(in_.last().span, "only a block of code can be exported");
  offer.block = static_cast<BlockId>(target.value);
  program_.exports.push_back(std::move(offer));
  finish();
}

void TextReader::read_header(std::size_t block) {
  in_ = blocks_[block];
  if (!in_.peek().is("[")) in_.expect("[");
  for (Cursor variables = in_; !variables.done() && !variables.next().is("]");) {
    if (variables.peek().is_name()) named_.names.blocks[block].variables.emplace_back(variables.peek().text);
  }
  program_.blocks[block].type = read_code(false);
  in_.expect(".");
  blocks_[block] = in_;
}

void TextReader::find_main() {
  const auto main = values_.find("main");
  if (main == values_.end() || main->second.form != Operand::Form::Block) {
    reject(tokens_.front().span, "the program has nowhere to start: it needs a block 'main: code[]{}.'", "T-Program");
  }
  program_.main = static_cast<BlockId>(main->second.value);
}

void TextReader::finish() {
  in_.accept(";");
  if (!in_.done())
    reject(in_.peek().span, fmt::format("expected a declaration, found '{}'", printable(in_.peek().text)));
}

NamedProgram parse_program(const Source& source) { return TextReader(source).read(); }

}  // namespace tal
