// Chooses names, and writes a program's declarations.
#include "verifier/text/printer.hpp"

#include <fmt/format.h>

#include "verifier/text/vocabulary.hpp"
#include "verifier/text/writer.hpp"

namespace tal {
namespace {

// Leaves an empty line between two parts of a file.
void add_section(std::string& out, const std::string& section) {
  if (!section.empty()) out.append(out.empty() ? "" : "\n").append(section);
}

}  // namespace

TextWriter::TextWriter(const Program& program, const Names& names, bool brief)
    : program_(program), types_(program.types), names_(names), brief_(brief) {
  NameSupply values;
  const std::string main = values.take("main", "");
  for (std::size_t i = 0; i < program.blocks.size(); ++i) {
    const std::string_view wish = i < names.blocks.size() ? names.blocks[i].name : std::string_view();
    blocks_.push_back(i == index(program.main) ? main : choose(values, wish, fmt::format("block{}", i)));
  }
  for (std::size_t i = 0; i < program.statics.size(); ++i)
    statics_.push_back(choose(values, name_at(names.statics, i), fmt::format("static{}", i)));
  for (const Import& import : program.imports) imports_.push_back(values.take(import.name, "imported"));
  for (std::size_t i = 0; i < types_.data_types.size(); ++i) {
    const std::string_view wish = i < names.data_types.size() ? names.data_types[i].name : std::string_view();
    data_types_.push_back(choose(type_names_, wish, fmt::format("data{}", i)));
  }
  for (const auto& [name, type] : names.abbreviations) {
    const Type node = types_[type];
    if (node.parts.empty() || node.kind == Kind::File || node.loose + node.free > 0 || abbreviations_.contains(type))
      continue;
    abbreviations_[type] = {choose(type_names_, name, "t")};
  }
  leave();
}

// In a message, a reserved word that the author used as a name stays as it was written.
std::string TextWriter::choose(NameSupply& supply, std::string_view wish, std::string_view fallback) const {
  std::string name = supply.take(wish, fallback);
  return brief_ && !wish.empty() && is_reserved(wish) && name == std::string(wish) + "_" ? std::string(wish) : name;
}

void TextWriter::leave() {
  block_ = nullptr;
  labels_.clear();
  scope_ = {{}, {}, NameSupply(&type_names_)};
}

void TextWriter::enter(BlockId block) {
  static const BlockNames nameless;
  leave();
  block_ = &program_.blocks.at(index(block));
  const BlockNames& names = index(block) < names_.blocks.size() ? names_.blocks[index(block)] : nameless;
  const auto name_variable = [&](std::uint32_t number) {
    if (scope_.free.contains(number)) return;
    const std::string_view wish = name_at(names.variables, number);
    scope_.free[number] = choose(scope_.names, wish, wish.empty() ? fresh_letter() : "");
  };
  const Type code = types_[block_->type];
  for (std::uint32_t i = 0; code.kind == Kind::Code && i < code.id; ++i) name_variable(i);
  for (const Instruction& each : block_->body.code) {
    if (const Unpack* unpack = get_if<Unpack>(&each.operation)) name_variable(unpack->variable);
  }
  NameSupply labels;
  for (std::size_t i = 0; i < block_->body.labels.size(); ++i)
    labels_.push_back(choose(labels, name_at(names.labels, i), fmt::format("L{}", i)));
}

std::string TextWriter::reg(Reg reg) const {
  const auto packed = names_.registers.find(reg);
  return packed == names_.registers.end() ? register_name(reg) : packed->second;
}

std::string TextWriter::label(LabelId label) const {
  return index(label) < labels_.size() ? "." + labels_[index(label)] : fmt::format(".L{}", index(label));
}

std::string TextWriter::variable(std::uint32_t number) const {
  const auto found = scope_.free.find(number);
  return found == scope_.free.end() ? fmt::format("unbound{}", number) : found->second;
}

std::string TextWriter::signature(const Signature& signature) {
  std::vector<Part> parameters;
  for (const TypeId parameter : signature.parameters) parameters.push_back({parameter});
  const std::string arguments = list("(", parameters, ") -> ");
  return arguments + type(signature.result);
}

std::string TextWriter::header() {
  const Type code = types_[block_->type];
  if (code.kind != Kind::Code) return "code " + type(block_->type);
  for (std::uint32_t i = 0; i < code.id; ++i) scope_.bound.push_back(variable(i));
  out_ = fmt::format("code[{}]", fmt::join(scope_.bound, ", "));
  write_code(code);
  scope_.bound.clear();
  return take_text();
}

// The name that values are printed by, so that reading the text back keeps it.
std::string TextWriter::constructor_name(std::size_t data, std::size_t constructor) const {
  const std::vector<std::uint32_t>& offsets = types_.data_types[data].names;
  const bool shown = constructor < offsets.size() && offsets[constructor] != DataType::no_name;
  const std::optional<std::string_view> name = shown ? string_at(program_, offsets[constructor]) : std::nullopt;
  if (!name) return "_";
  return is_plain_name(*name) && !is_reserved(*name) && *name != "_" ? std::string(*name) : string_token(*name);
}

std::string TextWriter::data_type(std::size_t id) {
  const DataType& data = types_.data_types[id];
  leave();
  std::string out = "data " + data_types_[id] + (data.parameters > 0 ? "[" + bind(data.parameters) + "]" : "") + " =";
  for (std::size_t i = 0; i < data.constructors(); ++i) {
    out += (i == 0 ? " " : " | ") + constructor_name(id, i);
    if (i < data.constants) continue;
    const TypeId payload = data.payloads[i - data.constants];
    const Type tuple = types_[payload];
    const Shape tag{Kind::Range, 0, static_cast<std::uint16_t>(i), static_cast<std::uint16_t>(i)};
    const bool has_tag = !tuple.parts.empty() && tuple.parts[0].tag == 1 && tag == types_[tuple.parts[0].type];
    const bool usual = tuple.kind == Kind::Tuple && (has_tag || !data.tagged());
    out += usual ? list("<", tuple.parts.subspan(data.tagged() ? 1 : 0), ">", Kind::Tuple) : " as " + type(payload);
  }
  return out + "\n";
}

std::string TextWriter::static_data(StaticId id) {
  const Static& data = program_.statics[index(id)];
  const std::span<const Part> parts = types_[data.type].parts;
  std::vector<std::string> fields;
  for (const Operand& field : data.fields) {
    const bool junk = field.form == Operand::Form::Junk && fields.size() < parts.size();
    fields.push_back(junk ? "?" + type(parts[fields.size()].type) : operand(field));
  }
  return fmt::format("{}: <{}> as {}\n", static_name(id), fmt::join(fields, ", "), type(data.type));
}

std::string TextWriter::block(BlockId id) {
  enter(id);
  std::string out = fmt::format("{}: {}.\n", block_name(id), header());
  for (const Instruction& each : block_->body.code) {
    out += holds_alternative<Label>(each.operation) ? "  " : "    ";
    out += instruction(each.operation);
    out += '\n';
  }
  return out;
}

std::string TextWriter::declarations() {
  std::string data;
  for (std::size_t i = 0; i < types_.data_types.size(); ++i) data += data_type(i);
  leave();
  std::string interface = program_.quiet ? "option quiet\n" : "";
  if (program_.metered) interface += "option metered\n";
  for (std::size_t i = 0; i < program_.imports.size(); ++i) {
    const Import& import = program_.imports[i];
    interface +=
        fmt::format("import {} = {} {}\n", imports_[i], string_token(import.name), signature(import.signature));
  }
  for (const Export& offer : program_.exports) {
    interface += fmt::format("export {} {} = {}\n", string_token(offer.name), signature(offer.signature),
                             block_name(offer.block));
  }
  std::string statics;
  for (std::uint32_t i = 0; i < program_.statics.size(); ++i) statics += static_data(StaticId{i});

  std::string out;
  for (const std::string* section : {&data, &interface, &statics}) add_section(out, *section);
  for (std::uint32_t i = 0; i < program_.blocks.size(); ++i) add_section(out, block(BlockId{i}));
  return out;
}

std::string TextWriter::program() {
  counting_ = true;
  declarations();
  counting_ = false;
  plan_abbreviations();
  std::string out = abbreviations();
  add_section(out, declarations());
  return out;
}

std::string print_program(const Program& program, const Names& names) {
  return TextWriter(program, names, false).program();
}

std::vector<TalLine> print_lines(const Program& program, Names& names) {
  TextWriter writer(program, names, false);
  const std::string text = writer.program();
  names.abbreviations = writer.closed_abbreviations();
  std::vector<TalLine> lines;
  for (std::size_t at = 0; at < text.size(); at += lines.back().text.size() + 1)
    lines.push_back({text.substr(at, text.find('\n', at) - at)});
  // The blocks come last: each is an empty line, its header, and a line for each instruction.
  std::size_t end = lines.size();
  for (auto block = static_cast<std::uint32_t>(program.blocks.size()); block-- > 0; --end) {
    for (auto i = static_cast<std::uint32_t>(program.blocks[block].body.code.size()); i-- > 0;) {
      lines[--end].instruction = i;
      lines[end].block = BlockId{block};
    }
    lines[--end].block = BlockId{block};
  }
  return lines;
}

Printer::Printer(const Program& program, const Names& names)
    : writer_(std::make_unique<TextWriter>(program, names, true)) {}
Printer::~Printer() = default;
void Printer::enter(BlockId block) { writer_->enter(block); }
std::string Printer::type(TypeId type, std::size_t binders) const { return writer_->type_under(binders, type); }
std::string Printer::spelled_out(TypeId type) const { return writer_->spelled_out(type); }
std::string Printer::reg(Reg reg) const { return writer_->reg(reg); }
std::string Printer::block(BlockId block) const { return writer_->block_name(block); }
std::string Printer::static_data(StaticId id) const { return writer_->static_name(id); }
std::string Printer::data_type(DataId id) const { return writer_->data_name(id); }
std::string Printer::label(LabelId label) const { return writer_->label(label); }
std::string Printer::variable(std::uint32_t number) const { return writer_->variable(number); }
std::string Printer::header() const { return writer_->header(); }
std::string Printer::signature(const Signature& signature) const { return writer_->signature(signature); }
std::string Printer::invariant(const Invariant& invariant) const { return writer_->invariant(invariant); }
std::string Printer::operand(const Operand& operand) const { return writer_->operand(operand); }
std::string Printer::instruction(const Operation& operation) const { return writer_->instruction(operation); }

}  // namespace tal
