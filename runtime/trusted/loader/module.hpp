// A checked object, ready to make instances of, and its interface in the host's terms.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "runtime/trusted/memory.hpp"
#include "runtime/trusted/stop.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace tal::runtime {

// How a host sees a type. Whatever has no other name is a Value, which it can only hold and give back.
// Those before String are numbers.
enum class Crossing : std::uint8_t { Int, Float, Bool, Unit, String, Bytes, Value };

struct Parameter {
  Crossing crossing;
  TypeId type;
  Reg reg;
  // An Int must be from `low` to `low + width`.
  Word low = 0;
  Word width = UINT64_MAX;

  // The word for an Int, Bool or Unit that the host gives. Throws Stop if it is out of range.
  [[nodiscard]] Word checked(std::int64_t value) const {
    if (crossing == Crossing::Bool) return value != 0 ? 1 : 0;
    if (crossing == Crossing::Unit) return 0;
    if (static_cast<Word>(value) - low > width) out_of_range(value);
    return static_cast<Word>(value);
  }
  [[noreturn]] void out_of_range(std::int64_t value) const;
};

constexpr std::size_t max_parameters = 64;

// An import or an export.
struct Port {
  std::string_view name;
  std::string type;  // such as "(int, string) -> bool"
  std::vector<Parameter> parameters;
  Parameter result;
  std::uint32_t entry = 0;  // of an export: where its code starts in the text
  bool numeric = true;      // whether no parameter is an object

  [[nodiscard]] bool usable() const { return parameters.size() <= max_parameters; }
  // Spaces don't count.
  [[nodiscard]] bool has_type(std::string_view text) const;
};

// Any number of threads may share one.
class Module {
 public:
  // Throws Refusal.
  explicit Module(std::string_view file);

  [[nodiscard]] const Object& object() const { return object_; }
  [[nodiscard]] std::span<const Port> imports() const { return imports_; }
  [[nodiscard]] std::span<const Port> exports() const { return exports_; }
  // Unchecked, and only for debuggers.
  [[nodiscard]] std::string_view symbols() const { return symbols_; }
  [[nodiscard]] std::string_view symbol_names() const { return symbol_names_; }

  // For a word that has this type in an instance of the module.
  [[nodiscard]] std::string show_value(Word word, TypeId type) const;
  [[nodiscard]] std::string show_exception(Word word, TypeId type) const;

 private:
  // Printing makes more types, under the mutex. Nothing else changes.
  mutable Object object_;
  mutable std::mutex types_mutex_;
  std::size_t types_at_load_ = 0;
  std::vector<Port> imports_;
  std::vector<Port> exports_;
  std::string symbols_;
  std::string symbol_names_;
};

// The place, the rule and what it requires, in one line.
std::string brief(const Refusal& refusal);

}  // namespace tal::runtime
