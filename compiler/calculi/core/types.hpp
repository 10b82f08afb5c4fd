// The types of F, K, C, H and A, hash-consed with de Bruijn binders: equality is one comparison.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "verifier/source/diagnostic.hpp"

namespace talc {

using tal::index;
using tal::Span;

// The named types exist in every store. Unit is the empty tuple; Bool and Exn are data types.
enum class TypeId : std::uint32_t { None, Int, Float, String, Bytes, Unit, Bool, Exn };
// A type variable in scope. Each binder in a program has its own.
enum class TypeVarId : std::uint32_t {};
enum class DataId : std::uint32_t { Bool, Exn };

enum class Kind : std::uint8_t {
  None,
  Int,
  Float,
  String,
  Bytes,
  Var,      // id: a TypeVarId
  Bound,    // id: a de Bruijn index; the last variable of a binder is 0
  Array,    // parts: element
  Tuple,    // parts: fields; `writable` says which may be assigned
  Data,     // id: a DataId; parts: arguments
  Exists,   // parts: body
  Arrow,    // F only. parts: parameter, result
  Forall,   // F only. parts: body
  Variant,  // K on. As Data, but known to be constructor `count`, which has fields
  Code,     // K on. Binds `id` variables; parts: `count` parameters, then the results, or the one
            // part None if it never returns. A function in K, and a bare code pointer from C on
  Closure,  // C on. parts: Code. A flat closure, with its environment hidden
  Env,      // C on. parts: Code, then the captured values: a flat closure as its own code sees it.
            // Field 0 holds code with this Env as an extra first parameter, and can't be projected
  Partial,  // A only. parts: a record (see `fields`) of which just the first `count` fields are initialised
};

struct Type {
  Kind kind = Kind::None;
  std::uint32_t id = 0;
  std::uint32_t count = 0;
  std::vector<TypeId> parts = {};
  std::vector<bool> writable = {};  // empty if no field is
  bool operator==(const Type&) const = default;

  // Of a Code.
  [[nodiscard]] bool returns() const { return parts.size() == count || parts.back() != TypeId::None; }
  [[nodiscard]] std::span<const TypeId> parameters() const { return std::span(parts).first(count); }
  [[nodiscard]] std::span<const TypeId> results() const {
    return returns() ? std::span(parts).subspan(count) : std::span<const TypeId>();
  }
};

std::uint32_t variables_bound_by(const Type& type);

struct Field {
  TypeId type;
  bool writable = false;
};

struct Constructor {
  std::string name;
  std::vector<Field> fields;             // over the data type's parameters, as Bound variables
  std::vector<std::string> labels = {};  // what the source calls each field, if it does
};

// bool is false | true. exn starts as Division_by_zero | Invalid_argument(string), and each of a
// program's exceptions adds a constructor.
struct DataType {
  std::string name;
  std::uint32_t parameters = 0;
  std::vector<Constructor> constructors;
};
constexpr std::uint32_t division_by_zero = 0;
constexpr std::uint32_t invalid_argument = 1;
constexpr std::string_view index_out_of_bounds = "index out of bounds";

using Substitution = std::unordered_map<TypeVarId, TypeId>;

class Types {
 public:
  Types();

  // References stay valid as types are added.
  const Type& operator[](TypeId type) const { return nodes_[index(type)].type; }
  [[nodiscard]] Kind kind(TypeId type) const { return (*this)[type].kind; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] std::uint32_t depth(TypeId type) const { return nodes_[index(type)].depth; }
  // Whether it mentions no Var.
  [[nodiscard]] bool closed(TypeId type) const { return nodes_[index(type)].free == 0; }
  // Every Bound in it that it does not bind itself is below this.
  [[nodiscard]] std::uint32_t loose(TypeId type) const { return nodes_[index(type)].loose; }

  TypeId make(Type type);
  TypeId var(TypeVarId variable) { return make({Kind::Var, static_cast<std::uint32_t>(variable)}); }
  TypeId array(TypeId element) { return make({Kind::Array, 0, 0, {element}}); }
  TypeId tuple(std::vector<TypeId> fields, std::vector<bool> writable = {});
  TypeId arrow(TypeId parameter, TypeId result) { return make({Kind::Arrow, 0, 0, {parameter, result}}); }
  TypeId data(DataId id, std::vector<TypeId> arguments = {});
  // Of a Data or Variant type.
  TypeId variant(TypeId data, std::uint32_t constructor);
  TypeId forall(TypeVarId variable, TypeId body) { return make({Kind::Forall, 0, 0, {bind(body, {&variable, 1})}}); }
  TypeId exists(TypeVarId variable, TypeId body) { return make({Kind::Exists, 0, 0, {bind(body, {&variable, 1})}}); }
  // `results` is {None} for code that never returns.
  TypeId code(std::span<const TypeVarId> variables, std::span<const TypeId> parameters,
              std::span<const TypeId> results);

  TypeVarId fresh(std::string name);
  [[nodiscard]] const std::string& name(TypeVarId variable) const { return variable_names_[index(variable)]; }

  // Turns variables into those of a binder that is about to be put around `body`.
  TypeId bind(TypeId body, std::span<const TypeVarId> variables);
  // The body of a Forall or Exists at one argument, or a Code with its first variables instantiated.
  TypeId instantiate(TypeId binder, std::span<const TypeId> arguments);
  TypeId instantiate(TypeId binder, TypeId argument) { return instantiate(binder, {&argument, 1}); }
  TypeId substitute(TypeId type, const Substitution& substitution);
  // The same type under one more binder, which is put just outside the `inner` nearest variables.
  TypeId shift(TypeId type, std::uint32_t inner);
  // Appends the variables of `type` that `out` lacks.
  void free_variables(TypeId type, std::vector<TypeVarId>& out) const;

  // Of a Data or Variant type.
  [[nodiscard]] const DataType& declaration(TypeId data) const { return data_types[(*this)[data].id]; }
  std::vector<Field> constructor_fields(TypeId data, std::uint32_t constructor);
  // Records are tuples, variants, Envs, and data types whose only constructor has fields.
  [[nodiscard]] bool is_record(TypeId type) const;
  // The fields of a record. The reference stays valid.
  const std::vector<Field>& fields(TypeId record);

  // From K on, a value may stand where a supertype is wanted: a Variant for its Data, Bytes for
  // String, an Env for its Closure. Nothing is covariant. `widen` gives the Data or Closure.
  TypeId widen(TypeId type);
  bool subtype(TypeId found, TypeId expected);

  // Replaces the type of every constructor's field. References from `fields` do not survive it.
  void map_declarations(const std::function<TypeId(TypeId)>& map);

  std::deque<DataType> data_types;

 private:
  struct Node {
    Type type;
    std::uint32_t depth = 0;
    std::uint32_t loose = 0;  // every Bound not bound inside is below this
    std::uint32_t free = 0;   // every Var is below this
  };
  using Memo = std::unordered_map<std::uint64_t, TypeId>;

  template <class Skip, class Leaf>
  TypeId rewrite(TypeId type, std::uint32_t depth, Memo& memo, const Skip& skip, const Leaf& leaf);
  TypeId open(TypeId body, std::uint32_t inner, std::span<const TypeId> arguments);

  std::deque<Node> nodes_;
  std::unordered_multimap<std::size_t, TypeId> table_;
  std::unordered_map<TypeId, std::vector<Field>> fields_;
  std::vector<std::string> variable_names_;
};

}  // namespace talc
