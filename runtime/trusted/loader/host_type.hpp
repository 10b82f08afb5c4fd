// A guest's types and values as a host may know them. Nothing here reads a word that its type does not promise.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "runtime/trusted/memory.hpp"
#include "verifier/trusted/syntax/types.hpp"

namespace tal::runtime {

class Module;
struct Port;

// How a value reaches a host. Whatever has no other name is a Value, which it holds by a handle.
// Those before String are numbers.
enum class Crossing : std::uint8_t { Int, Float, Bool, Unit, String, Bytes, Value };

// It lasts as long as its module, and any thread may use it.
struct HostType {
  const Module& module;
  TypeId id;
  Type form;
  const DataType* data;  // if it is a data type
  Crossing crossing;
  // An Int must be from `low` to `low + width`.
  Word low;
  Word width;
  // What `part` and `port` have answered so far.
  mutable std::vector<std::atomic<const HostType*>> known_parts;
  mutable std::atomic<const Port*> known_port = nullptr;

  // A tuple's field, which is Never if it may be uninitialised; an array's element, for any `i`; or a data type's
  // payload, counted from the first, which is Never if it has outgrown the limits on types. Throws Stop.
  [[nodiscard]] const HostType& part(std::size_t i) const {
    i = form.kind == Kind::Array ? 0 : i;
    const HostType* const known = i < known_parts.size() ? known_parts[i].load(std::memory_order_acquire) : nullptr;
    return known != nullptr ? *known : find_part(i);
  }
  [[nodiscard]] const HostType& find_part(std::size_t i) const;
  // How to call a closure of this type, or null if no host can.
  [[nodiscard]] const Port* port() const;

  // The word for an Int, Bool or Unit that the host gives. Throws Stop if it is out of range.
  [[nodiscard]] Word checked(std::int64_t value) const {
    if (crossing == Crossing::Bool) return value != 0 ? 1 : 0;
    if (crossing == Crossing::Unit) return 0;
    if (static_cast<Word>(value) - low > width) out_of_range(value);
    return static_cast<Word>(value);
  }
  [[noreturn]] void out_of_range(std::int64_t value) const;
};

struct Parameter {
  const HostType* type;
  Reg reg;  // None for a result that the code does not give
};

constexpr std::size_t max_parameters = 64;

// An import, an export, or the code of a closure.
struct Port {
  std::string_view name;
  std::vector<Parameter> parameters;
  Parameter result;
  const HostType* raises = nullptr;
  std::uint32_t entry = 0;  // of an export: where its code starts in the text
  std::string type = {};    // such as "(int, value) -> bool"
  bool any_words = true;    // whether any word will do for each parameter
  bool floats = false;      // whether any parameter is in a float register

  [[nodiscard]] bool usable() const { return parameters.size() <= max_parameters; }
  // Spaces don't count.
  [[nodiscard]] bool has_type(std::string_view text) const;
};

// A word of some instance, and its type. It is no root: it lasts until that instance next allocates.
struct Value {
  Word word;
  const HostType* type;
};

// The fields of a tuple or a constructor, or the elements of an array. Any other value has none.
class Parts {
 public:
  // Throws Stop if the value's type has outgrown the limits on types.
  explicit Parts(Value whole);
  // The shape of a value that is about to be made.
  Parts(const HostType& type, std::size_t constructor, std::size_t length);

  [[nodiscard]] std::size_t constructor() const { return constructor_; }
  [[nodiscard]] std::size_t count() const { return count_; }
  // The words before the parts: a tag or a length.
  [[nodiscard]] std::size_t header() const { return header_; }
  // These throw Stop if there is no such part.
  [[nodiscard]] const HostType& type(std::size_t i) const;
  [[nodiscard]] Value operator[](std::size_t i) const;

 private:
  void open(const HostType& type, std::size_t length);

  const Word* words_ = nullptr;
  const HostType* holder_ = nullptr;
  std::size_t constructor_ = 0;
  std::size_t header_ = 0;
  std::size_t count_ = 0;
};

}  // namespace tal::runtime
