#include "compiler/calculi/core/type_printer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <unordered_set>
#include <utility>

namespace talc {
namespace {

constexpr std::size_t heaviest_unabbreviated = 32;
constexpr std::size_t brief_length = 200;

}  // namespace

// Writes one type, and keeps the names of the binders around the part that it has reached.
class TypePrinter::Writer {
 public:
  // With a depth, parts below it are left out; without one, large parts are abbreviated.
  explicit Writer(TypePrinter& printer, std::optional<std::size_t> depth = {})
      : printer_(printer), types_(printer.types_), paper_(printer.notation_ == Notation::Paper), depth_(depth) {}

  // Binders must not take the names of the variables that the type mentions.
  void avoid(TypeVarId variable) { avoided_.insert(printer_.name(variable)); }

  // Gives the new binders' names.
  std::string bind(std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) bound_.push_back(next_binder_name());
    return fmt::format("{}", fmt::join(std::span(bound_).last(count), ", "));
  }

  void write(TypeId type) {
    if (types_[type].parts.empty()) return spell(type);
    if (depth_ && (level_ >= *depth_ || out.size() > brief_length)) {
      out += "…";
      cut = true;
    } else if (is_abbreviated(type)) {
      write_abbreviation(type);
    } else {
      ++level_;
      spell(type);
      --level_;
    }
  }

  std::string out;
  bool cut = false;

 private:
  [[nodiscard]] std::string_view either(std::string_view paper, std::string_view source) const {
    return paper_ ? paper : source;
  }

  std::string next_binder_name() {
    constexpr std::array<std::string_view, 8> greek{"α", "β", "γ", "δ", "ε", "ζ", "η", "θ"};
    while (true) {
      const std::size_t letter = next_name_ % greek.size();
      const std::size_t round = next_name_++ / greek.size();
      std::string name(either(greek[letter], std::string_view("abcdefgh").substr(letter, 1)));
      if (round > 0) name += std::to_string(round);
      if (!avoided_.contains(name) && !printer_.constants_.has(name)) return name;
    }
  }

  std::string leaf_name(Leaf leaf) {
    if (leaf >= 0) return printer_.name(static_cast<TypeVarId>(leaf));
    const auto distance = static_cast<std::size_t>(~leaf);
    return distance < bound_.size() ? bound_[bound_.size() - 1 - distance]
                                    : fmt::format("^{}", distance - bound_.size());
  }

  bool is_abbreviated(TypeId type) { return !depth_ && printer_.summary(type).weight > heaviest_unabbreviated; }

  void write_abbreviation(TypeId type) {
    Summary& summary = printer_.summary(type);
    if (summary.abbreviation.empty()) define(type, summary);
    write_applied(summary);
  }

  void write_applied(const Summary& summary) {
    out += summary.abbreviation;
    for (const Leaf& leaf : summary.leaves) out += (&leaf == summary.leaves.data() ? "[" : ", ") + leaf_name(leaf);
    if (!summary.leaves.empty()) out += ']';
  }

  // The parameters are the type's variables, and the binders outside it that it mentions.
  void define(TypeId type, Summary& summary) {
    Writer definition(printer_);
    for (const Leaf leaf : summary.leaves) {
      if (leaf >= 0) definition.avoid(static_cast<TypeVarId>(leaf));
    }
    if (!summary.leaves.empty() && summary.leaves[0] < 0) definition.bind(static_cast<std::size_t>(-summary.leaves[0]));
    definition.spell(type);
    const std::string body = std::exchange(definition.out, "");
    summary.abbreviation = printer_.names_.fresh(fmt::format("t{}", ++printer_.abbreviation_count_));
    definition.write_applied(summary);
    printer_.abbreviations_.push_back(definition.out + " = " + body);
  }

  void write_list(std::string_view open, std::span<const TypeId> parts, std::string_view close,
                  const std::vector<bool>& writable = {}) {
    out += open;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (i > 0) out += ", ";
      if (depth_ && out.size() > brief_length) {
        out += "…";
        break;
      }
      if (!writable.empty() && writable[i]) out += "mut ";
      write(parts[i]);
    }
    out += close;
  }

  // Where something follows, a type that reaches as far right as it can needs brackets.
  void write_operand(TypeId type) {
    const Kind kind = types_.kind(type);
    const bool open_ended = kind == Kind::Arrow || kind == Kind::Forall || kind == Kind::Exists || kind == Kind::Code;
    const bool bracket = open_ended && !is_abbreviated(type);
    write_list(bracket ? "(" : "", {&type, 1}, bracket ? ")" : "");
  }

  template <class Body>
  void under_binders(std::size_t count, std::string_view open, std::string_view close, const Body& body) {
    const std::size_t first_name = next_name_;
    if (count > 0) out += fmt::format("{}{}{}", open, bind(count), close);
    body();
    bound_.resize(bound_.size() - count);
    next_name_ = first_name;
  }

  void spell_code(const Type& code) {
    under_binders(code.id, either("∀[", "forall["), "].", [&] {
      write_list("(", code.parameters(), either(") → ", ") -> "));
      if (!code.returns()) {
        out += "void";
      } else if (code.results().size() == 1) {
        write(code.results()[0]);
      } else {
        write_list("[", code.results(), "]");
      }
    });
  }

  void spell_data(const Type& data) {
    out += printer_.name(static_cast<DataId>(data.id));
    if (!data.parts.empty()) write_list("[", data.parts, "]");
    if (data.kind == Kind::Variant)
      out += "." + tal::printable(types_.data_types[data.id].constructors[data.count].name);
  }

  // The paper's initialisation flags, where the fields are at hand.
  void spell_partial(const Type& partial) {
    const Type& record = types_[partial.parts[0]];
    if (record.kind != Kind::Tuple || record.parts.size() > heaviest_unabbreviated) {
      return write_list("partial[", partial.parts, fmt::format(", {}]", partial.count));
    }
    out += either("⟨", "(");
    for (std::size_t i = 0; i < record.parts.size(); ++i) {
      if (i > 0) out += ", ";
      if (!record.writable.empty() && record.writable[i]) out += "mut ";
      write_operand(record.parts[i]);
      out += i < partial.count ? either("¹", "^1") : either("⁰", "^0");
    }
    out += either("⟩", ")");
  }

  void spell(TypeId id) {
    const Type& type = types_[id];
    const auto word = [&](std::string_view text) { out += text; };
    switch (type.kind) {
      case Kind::None:
        return word("void");
      case Kind::Int:
        return word("int");
      case Kind::Float:
        return word("float");
      case Kind::String:
        return word("string");
      case Kind::Bytes:
        return word("bytes");
      case Kind::Var:
        return word(leaf_name(type.id));
      case Kind::Bound:
        return word(leaf_name(~Leaf{type.id}));
      case Kind::Array:
        return write_list("array[", type.parts, "]");
      case Kind::Tuple:
        return write_list(either("⟨", "("), type.parts, either("⟩", type.parts.size() == 1 ? ",)" : ")"),
                          type.writable);
      case Kind::Data:
      case Kind::Variant:
        return spell_data(type);
      case Kind::Exists:
        return under_binders(1, either("∃", "exists "), ". ", [&] { write(type.parts[0]); });
      case Kind::Forall:
        return under_binders(1, either("∀", "forall "), ". ", [&] { write(type.parts[0]); });
      case Kind::Arrow:
        write_operand(type.parts[0]);
        word(either(" → ", " -> "));
        return write(type.parts[1]);
      case Kind::Code:
        return spell_code(type);
      case Kind::Closure:
        return write_list("closure[", type.parts, "]");
      case Kind::Env:
        return write_list("env[", type.parts, "]");
      case Kind::Partial:
        return spell_partial(type);
    }
  }

  TypePrinter& printer_;
  const Types& types_;
  bool paper_;
  std::optional<std::size_t> depth_;
  std::size_t level_ = 0;
  std::vector<std::string> bound_;
  std::size_t next_name_ = 0;
  std::unordered_set<std::string> avoided_;
};

TypePrinter::TypePrinter(const Types& types, Notation notation) : types_(types), notation_(notation) {
  for (const std::string_view word : {"int", "float", "string", "bytes", "array", "forall", "exists", "mut", "fix",
                                      "fun", "Fun", "let", "in", "if0", "and", "data", "type"}) {
    names_.reserve(word);
  }
  for (const DataType& data : types.data_types) constants_.reserve(data_names_.emplace_back(names_.fresh(data.name)));
}

const std::string& TypePrinter::name(TypeVarId variable) {
  const auto [entry, added] = variable_names_.try_emplace(variable);
  if (added) entry->second = names_.fresh(types_.name(variable));
  return entry->second;
}

TypePrinter::Summary& TypePrinter::summary(TypeId type) {
  if (const auto known = summaries_.find(type); known != summaries_.end()) return known->second;
  const Type& node = types_[type];
  Summary whole;
  if (node.kind == Kind::Var) whole.leaves = {node.id};
  if (node.kind == Kind::Bound) whole.leaves = {~Leaf{node.id}};
  const Leaf binds = variables_bound_by(node);
  for (const TypeId part : node.parts) {
    const Summary& inner = summary(part);
    whole.weight += inner.weight > heaviest_unabbreviated ? 1 : inner.weight;
    for (const Leaf leaf : inner.leaves) {
      if (leaf >= 0 || leaf + binds < 0) whole.leaves.push_back(leaf >= 0 ? leaf : leaf + binds);
    }
  }
  std::ranges::sort(whole.leaves);
  whole.leaves.erase(std::unique(whole.leaves.begin(), whole.leaves.end()), whole.leaves.end());
  return summaries_[type] = std::move(whole);
}

std::string TypePrinter::operator()(TypeId type) {
  Writer writer(*this);
  if (summary(type).weight <= heaviest_unabbreviated) {
    for (const Leaf leaf : summary(type).leaves) {
      if (leaf >= 0) writer.avoid(static_cast<TypeVarId>(leaf));
    }
  }
  writer.write(type);
  return std::move(writer.out);
}

std::vector<std::string> TypePrinter::take_abbreviations() { return std::exchange(abbreviations_, {}); }

std::string TypePrinter::brief(TypeId type) {
  std::vector<TypeVarId> variables;
  types_.free_variables(type, variables);
  std::string best;
  for (std::size_t depth = 1;; ++depth) {
    Writer writer(*this, depth);
    for (const TypeVarId variable : variables) writer.avoid(variable);
    writer.write(type);
    if (depth > 1 && writer.out.size() > brief_length) return best;
    if (!writer.cut) return std::move(writer.out);
    best = std::move(writer.out);
  }
}

std::string TypePrinter::heading(DataId data) {
  const std::uint32_t parameters = types_.data_types[index(data)].parameters;
  return parameters == 0 ? name(data) : fmt::format("{}[{}]", name(data), Writer(*this).bind(parameters));
}

std::string TypePrinter::fields(DataId data, std::uint32_t constructor) {
  const DataType& declaration = types_.data_types[index(data)];
  Writer writer(*this);
  writer.bind(declaration.parameters);
  for (const Field& field : declaration.constructors[constructor].fields) {
    writer.out += writer.out.empty() ? "(" : ", ";
    if (field.writable) writer.out += "mut ";
    writer.write(field.type);
  }
  return writer.out.empty() ? "" : writer.out + ")";
}

std::string show_type(const Types& types, TypeId type, Notation notation) {
  return TypePrinter(types, notation).brief(type);
}

}  // namespace talc
