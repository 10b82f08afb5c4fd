// Types as text. A type is a graph that may be exponentially smaller than its tree, so large parts
// are either abbreviated (for listings) or left out (for messages).
#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/calculi/core/names.hpp"
#include "compiler/calculi/core/types.hpp"

namespace talc {

enum class Notation : std::uint8_t {
  Paper,   // ∀α. ⟨α, int⟩ → α
  Source,  // forall a. (a, int) -> a, which .sf reads back for the types of F
};

// One printer gives distinct variables and data types distinct names, and always the same ones.
class TypePrinter {
 public:
  explicit TypePrinter(const Types& types, Notation notation = Notation::Paper);

  // The whole type, with names such as t1[α] for its large parts.
  std::string operator()(TypeId type);
  // The definitions "t1[α] = …" of the names made since the last call. Each uses only earlier ones.
  std::vector<std::string> take_abbreviations();

  // A line or two that stand alone, with … for what lies too deep.
  std::string brief(TypeId type);

  const std::string& name(TypeVarId variable);
  [[nodiscard]] const std::string& name(DataId data) const { return data_names_[index(data)]; }

  // "list[α]", and "(α, list[α])" for one of its constructors, which is empty if that has no fields.
  std::string heading(DataId data);
  std::string fields(DataId data, std::uint32_t constructor);

 private:
  // A Var's id, or the complement of the index of a Bound that is bound outside.
  using Leaf = std::int64_t;
  struct Summary {
    std::vector<Leaf> leaves;  // sorted
    std::size_t weight = 1;    // the nodes printed, with large parts abbreviated
    std::string abbreviation;
  };
  class Writer;

  Summary& summary(TypeId type);

  const Types& types_;
  Notation notation_;
  NameTable names_;
  NameTable constants_;  // the names among them that no binder may shadow
  std::vector<std::string> data_names_;
  std::unordered_map<TypeVarId, std::string> variable_names_;
  std::unordered_map<TypeId, Summary> summaries_;
  std::vector<std::string> abbreviations_;
  std::size_t abbreviation_count_ = 0;
};

// For a message that has just one type.
std::string show_type(const Types& types, TypeId type, Notation notation = Notation::Paper);

}  // namespace talc
