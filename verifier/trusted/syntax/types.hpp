// TAL's types, hash-consed with de Bruijn binders, so that equality is one comparison.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "verifier/trusted/syntax/registers.hpp"

namespace tal {

// The named types exist in every store. `Never` is no value's type: it stands for an absent result,
// an absent exception, and a register without a type. `Vector` is no word's type either, and has the
// same kind: it is only ever inferred for an f register, and is part of no other type.
enum class TypeId : std::uint32_t { Never, Int, Float, String, Bytes, Unit, Bool, Vector, FirstFree };
enum class DataId : std::uint32_t {};

template <class Id>
constexpr std::size_t index(Id id) {
  return static_cast<std::size_t>(id);
}

enum class Kind : std::uint8_t {
  Never,
  Int,
  Float,
  String,   // word 0 is the length, then the bytes; read only
  Bytes,    // the same, writable
  Range,    // an integer from `low` to `high`; unit is 0..0, bool is 0..1
  Bound,    // de Bruijn index `id`; the last variable of a binder is 0
  Free,     // variable `id` of Δ: the block's own from 0, then one for each unpack in code order
  Array,    // parts: element. Word 0 is the length
  Tuple,    // parts: fields, each tagged 1 if initialised
  Env,      // a closure with its captured values in view: like Tuple, but part 0 is a signature,
            // and word 0 holds code of that signature that also takes this very object in r1
  Closure,  // parts: a signature (Code without r1). Some Env of that signature
  Exists,   // parts: body
  Data,     // data type `id`, known to be one of the constructors `low` to `high`; parts: arguments
  File,     // parts: register types, tagged with the register's number, in rising order
  Code,     // binds `id` variables; parts: File of parameters, File of results or Never, the
            // exception's type (in r1) or Never. With both Never it is the paper's ∀[Δ].Γ
};

struct Part {
  TypeId type;
  std::uint32_t tag = 0;
  bool operator==(const Part&) const = default;
};

struct Shape {
  Kind kind = Kind::Never;
  std::uint32_t id = 0;
  std::uint16_t low = 0;
  std::uint16_t high = 0;
  bool operator==(const Shape&) const = default;
  // How many variables it binds in its parts.
  [[nodiscard]] std::uint32_t binds() const { return kind == Kind::Code ? id : kind == Kind::Exists ? 1 : 0; }
};

struct Type : Shape {
  std::span<const Part> parts;  // stays valid as long as the store
  std::uint32_t loose = 0;      // every Bound not bound inside is below this
  std::uint32_t free = 0;       // every Free inside is below this
  std::uint32_t depth = 0;
};

// Constructors are numbered with the constant ones first. Constant constructor c is the integer c.
// Any other is the address of a tuple of its payload type, which starts with the tag c..c if the
// data type has several payloads. Payloads see the parameters as Bound variables.
struct DataType {
  std::uint32_t parameters = 0;
  std::uint32_t constants = 0;
  std::vector<TypeId> payloads;
  // For printing: each constructor's name as an offset in Program::constants, or no_name. May be empty.
  std::vector<std::uint32_t> names;
  static constexpr std::uint32_t no_name = 0xFFFFFFFF;

  [[nodiscard]] std::size_t constructors() const { return constants + payloads.size(); }
  [[nodiscard]] bool tagged() const { return payloads.size() > 1; }
};

// Ranges and constructor numbers stay below this, and so below every address.
constexpr std::uint32_t small_limit = 32768;
constexpr std::uint32_t max_type_depth = 2000;
constexpr std::size_t max_load_memory = std::size_t{2} << 30U;

constexpr std::uint64_t mix_hash(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15;
  return hash ^ hash >> 32U;
}

// Every function here throws Refusal for an ill-formed type, or when the budget is spent.
class Types {
 public:
  Types();
  Types(const Types&) = delete;
  Types(Types&&) = default;
  Types& operator=(const Types&) = delete;
  Types& operator=(Types&&) = default;
  ~Types() = default;

  // By value, because making a type may move the others.
  Type operator[](TypeId type) const { return nodes_[index(type)].type; }
  [[nodiscard]] Kind kind(TypeId type) const { return nodes_[index(type)].type.kind; }
  [[nodiscard]] TypeId part(TypeId type, std::size_t i) const { return nodes_[index(type)].type.parts[i].type; }

  TypeId make(Shape shape, std::span<const Part> parts = {});
  TypeId make(Shape shape, std::initializer_list<Part> parts) { return make(shape, std::span(parts)); }
  TypeId range(std::uint32_t low, std::uint32_t high);
  TypeId singleton(std::uint32_t n) {
    return n < singletons_.size() && singletons_[n] != TypeId::Never ? singletons_[n] : range(n, n);
  }
  TypeId code(std::uint32_t variables, TypeId parameters, TypeId results, TypeId raises);
  // The whole data type. Its DataType must have its final counts, though the payloads may come later.
  TypeId data(DataId id, std::span<const Part> arguments);

  // Replaces the variables of one binder in `body`, the first variable by arguments[0].
  TypeId substitute(TypeId body, std::span<const Part> arguments);
  // ∀[α, Δ].Γ at τ is ∀[Δ].Γ[τ/α].
  TypeId instantiate(TypeId code, TypeId argument);
  // The tuple type of a constructor that is not constant.
  TypeId payload(TypeId data, std::uint32_t constructor);
  // A Data type of one constructor with a payload, as that payload; any other type unchanged.
  TypeId unfold(TypeId type);
  // The same Tuple or Env with a field's flag raised.
  TypeId initialise(TypeId tuple, std::size_t field);
  // The same with every flag lowered.
  TypeId blank(TypeId tuple);
  // The type of the code that belongs in word 0 of an Env.
  TypeId entry(TypeId env);

  bool subtype(TypeId found, TypeId expected) {
    return found == expected || (expected == TypeId::Int && kind(found) == Kind::Range) ||
           proper_subtype(found, expected);
  }
  // A common supertype, or Never.
  TypeId join(TypeId a, TypeId b);
  // Whether no value of the type is an address that the collector must see.
  [[nodiscard]] bool scalar(TypeId type) const;

  // A step of work is about a nanosecond. The budget starts out too large to matter.
  void set_budget(std::int64_t steps) { budget_ = steps; }
  void spend(std::size_t steps) {
    budget_ -= static_cast<std::int64_t>(steps);
    if (budget_ < 0) [[unlikely]]
      overspent();
  }
  [[nodiscard]] std::int64_t budget() const { return budget_; }
  // Everything that a load makes large draws on one allowance of memory, in bytes. Fresh memory costs steps too.
  void set_allowance(std::size_t bytes) { allowance_ = bytes; }
  void hold(std::size_t bytes);
  // For memory that is used again and again: `held` is the most that it has needed.
  void hold(std::size_t& held, std::size_t needed) {
    if (needed > held) hold(needed - std::exchange(held, needed));
  }
  // The memory that types use, counted in parts.
  [[nodiscard]] std::size_t stored() const { return stored_; }

  std::vector<DataType> data_types;

 private:
  struct Node {
    Type type;
    // The last answer of initialise, payload or instantiate, which the same code asks for again and again.
    std::uint32_t memo_key = 0;
    TypeId memo = TypeId::Never;
    TypeId blank = TypeId::Never;
  };
  class Substitution;

  [[gnu::cold]] static void overspent();
  void check_well_formed(Shape shape, std::span<const Part> parts) const;
  TypeId add(Shape shape, std::span<const Part> parts);
  std::optional<TypeId> replaced(TypeId type, std::uint32_t depth, Substitution& substitution);
  TypeId replace(TypeId root, std::uint32_t root_depth, Substitution& substitution);
  bool proper_subtype(TypeId found, TypeId expected);
  bool fewer_flags(const Type& found, const Type& expected);
  bool constructor_of(TypeId found, TypeId data);

  std::vector<Node> nodes_;
  std::vector<std::vector<Part>> chunks_;
  std::vector<TypeId> table_;
  std::vector<TypeId> singletons_;
  std::vector<Part> scratch_;
  std::size_t stored_ = 0;
  std::size_t held_by_substitution_ = 0;
  std::int64_t budget_ = INT64_MAX;
  std::size_t allowance_ = max_load_memory;
};

}  // namespace tal
