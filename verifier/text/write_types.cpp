// Writes types.
#include <fmt/core.h>

#include <utility>

#include "verifier/text/vocabulary.hpp"
#include "verifier/text/writer.hpp"

namespace tal {
namespace {

// In brief text, a type stops at about this many characters.
constexpr std::size_t brief_length = 240;

}  // namespace

std::string TextWriter::take_text() { return std::exchange(out_, {}); }

std::string TextWriter::type(TypeId type) {
  write(type);
  return take_text();
}

std::string TextWriter::type_under(std::size_t binders, TypeId type) {
  const std::size_t letters = scope_.letters;
  bind(binders);
  write(type);
  scope_.bound.clear();
  scope_.letters = letters;
  return take_text();
}

std::string TextWriter::spelled_out(TypeId type) {
  write_node(type);
  return take_text();
}

std::string TextWriter::list(std::string_view open, std::span<const Part> parts, std::string_view close, Kind kind) {
  write_list(open, parts, close, kind);
  return take_text();
}

void TextWriter::write(TypeId type) {
  if (counting_) return count_use(type);
  const auto found = abbreviations_.find(type);
  if (found == abbreviations_.end()) return write_node(type);
  const auto& [name, parameters] = found->second;
  out_ += name;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    out_ += i == 0 ? "[" : ", ";
    write_variable(parameters[i]);
  }
  if (!parameters.empty()) out_ += ']';
}

void TextWriter::write_node(TypeId type) {
  const Type node = types_[type];
  if (brief_ && out_.size() > brief_length && !node.parts.empty()) {
    out_ += "…";
    return;
  }
  switch (node.kind) {
    case Kind::Never:
      out_ += type == TypeId::Vector ? "vector" : "nothing";
      break;
    case Kind::Int:
    case Kind::Float:
    case Kind::String:
    case Kind::Bytes:
    case Kind::Range:
      out_ +=
          type < TypeId::FirstFree ? std::string(type_words[index(type)]) : fmt::format("{}..{}", node.low, node.high);
      break;
    case Kind::Bound:
    case Kind::Free:
      return write_variable({node.kind == Kind::Bound, node.id});
    case Kind::Array:
      return write_list("array[", node.parts, "]");
    case Kind::Closure:
      return write_list("closure[", node.parts, "]");
    case Kind::Tuple:
      return write_list("<", node.parts, ">", Kind::Tuple);
    case Kind::Env:
      return write_list("env<", node.parts, ">", Kind::Tuple);
    case Kind::File:
      return write_list("{", node.parts, "}", Kind::File);
    case Kind::Data:
      return write_data(node);
    case Kind::Exists:
    case Kind::Code: {
      const auto [outside, letters] = std::pair(scope_.bound.size(), scope_.letters);
      if (node.kind == Kind::Exists) {
        out_ += "exists " + bind(1) + ". ";
        write(node.parts[0].type);
      } else {
        out_ += "forall[" + bind(node.id) + "].";
        write_code(node);
      }
      scope_.bound.resize(outside);
      scope_.letters = letters;
    }
  }
}

// `kind` says what the parts' tags are: a Tuple's flags, a File's registers, or nothing.
void TextWriter::write_list(std::string_view open, std::span<const Part> parts, std::string_view close, Kind kind) {
  out_ += open;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) out_ += ", ";
    if (brief_ && i > 0 && out_.size() > brief_length) {
      out_ += "…";
      break;
    }
    if (kind == Kind::File) out_ += reg(static_cast<Reg>(parts[i].tag)) + ": ";
    write(parts[i].type);
    if (kind == Kind::Tuple && parts[i].tag == 0) out_ += "^0";
  }
  out_ += close;
}

void TextWriter::write_data(const Type& data) {
  out_ += data_types_[data.id];
  if (!data.parts.empty()) write_list("[", data.parts, "]");
  if (data.low == 0 && data.high + 1U == types_.data_types[data.id].constructors()) return;
  out_ += data.low == data.high ? fmt::format("@{}", data.low) : fmt::format("@{}..{}", data.low, data.high);
}

// All of a code type but its binder.
void TextWriter::write_code(const Type& code) {
  write(code.parts[0].type);
  for (const auto& [part, word] : {std::pair(code.parts[1], " -> "), std::pair(code.parts[2], " raises ")}) {
    if (part.type == TypeId::Never) continue;
    out_ += word;
    write(part.type);
  }
}

// A piece of a type can mention a binder that is not in view.
void TextWriter::write_variable(Variable variable) {
  const std::size_t binders = scope_.bound.size();
  if (!variable.bound) {
    out_ += this->variable(variable.number);
  } else {
    out_ += variable.number < binders ? scope_.bound[binders - 1 - variable.number]
                                      : fmt::format("'{}", nth_letter(variable.number - binders));
  }
}

std::string TextWriter::fresh_letter() {
  for (;;) {
    std::string name = nth_letter(scope_.letters++);
    if (!is_reserved(name) && !scope_.names.taken(name)) return name;
  }
}

// Brings new variables into scope, and gives their names with commas.
std::string TextWriter::bind(std::size_t count) {
  std::string names;
  for (std::size_t i = 0; i < count; ++i) {
    scope_.bound.push_back(fresh_letter());
    if (!brief_ || names.size() < brief_length) names += (i == 0 ? "" : ", ") + scope_.bound.back();
  }
  return names;
}

}  // namespace tal
