// Types as inference sees them: a graph that unification updates in place, with levels for generalisation.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <deque>
#include <limits>
#include <span>
#include <string>
#include <unordered_set>
#include <vector>

#include "compiler/1-front/ml/syntax/tree.hpp"
#include "compiler/calculi/core/types.hpp"

namespace talc::ml {

// What values need a function derived from their type for, since they carry no tags.
enum class Operation : std::uint8_t {
  Equal,
  Less,
  LessEqual,
  Compare,    // total: -1, 0 or 1
  Order,      // as Compare, but 2 where a NaN leaves the two unordered
  Hash,       // of a whole value
  HashLevel,  // mixes in the nodes at one depth; see library/derived.ml
  Same,
  Describe,  // of an exception
};
constexpr std::size_t operation_count = static_cast<std::size_t>(Operation::Describe) + 1;

// What an operation on a structure needs of its parts.
Operation operation_on_parts(Operation operation);

struct Declaration;

using TypeLevel = std::uint32_t;
constexpr TypeLevel ground_level = 0;
constexpr TypeLevel outermost_level = 1;
constexpr TypeLevel generic_level = std::numeric_limits<TypeLevel>::max();

struct Ty {
  enum class Form : std::uint8_t { Variable, Arrow, Tuple, Named };  // unit is the empty Tuple
  using Parts = boost::container::small_vector<Ty*, 2>;

  Form form = Form::Variable;
  std::uint16_t needs = 0;         // a bit for each Operation performed at this type
  TypeLevel level = ground_level;  // no variable inside is deeper
  std::uint32_t id = 0;
  std::uint32_t visit = 0;
  Ty* link = nullptr;  // what it was unified with
  Ty* copy = nullptr;  // during a substitution
  const Declaration* declaration = nullptr;
  Parts parts = {};  // of a generic Variable: the types that it stands for

  [[nodiscard]] bool requires_operation(Operation operation) const { return (needs >> index(operation) & 1U) != 0; }
};

// The representative of a type's class.
Ty* resolve(Ty* type);
// The declaration of a Named type, or null.
inline const Declaration* declaration_of(Ty* type) { return resolve(type)->declaration; }

struct ConstructorInfo {
  Name name;
  const Declaration* owner = nullptr;
  std::uint32_t position = 0;  // not for exceptions, which are numbered as they are reached
  std::vector<Ty*> fields = {};
  Declaration* record = nullptr;  // the type of its one field, if that is an inline record
  std::string qualified = {};     // what an exception prints as
  bool predefined = false;
  bool named = false;  // whether the program has mentioned this exception
};

struct LabelInfo {
  Name name;
  const Declaration* owner = nullptr;
  std::uint32_t position = 0;
  bool writable = false;
  std::vector<Ty*> quantified = {};
  Ty* type = nullptr;
};

// Abbreviations are expanded where they are named, so no Ty has a declaration with a manifest.
struct Declaration {
  std::string name;
  std::vector<Ty*> parameters = {};
  Ty* manifest = nullptr;
  std::vector<ConstructorInfo*> constructors = {};
  std::vector<const LabelInfo*> labels = {};
  Kind primitive = Kind::None;  // what F has in its place, if it is built in
  bool extensible = false;      // exn
  bool locally_abstract = false;
  bool regular = true;  // whether it unfolds into finitely many types
  std::vector<bool> covariant = {};
};

// A *knot* is a record's field that names a value which its `let rec` has yet to finish. Its label is a *link*: in
// every record it holds an option, which is None until the `let rec` ends.
struct Links {
  const Declaration* option = nullptr;
  std::unordered_set<const LabelInfo*> labels;
};

enum class Mismatch : std::uint8_t { None, Clash, Cycle };

class TypeGraph {
 public:
  Ty* variable(TypeLevel level);
  std::vector<Ty*> variables(std::size_t count, TypeLevel level);
  Ty* arrow(Ty* parameter, Ty* result);
  Ty* tuple(std::span<Ty* const> parts);
  Ty* named(const Declaration& declaration, std::span<Ty* const> arguments = {});

  Mismatch unify(Ty* left, Ty* right);
  Ty* substitute(Ty* type, std::span<Ty* const> generics, std::span<Ty* const> arguments);
  // Makes the variables deeper than `level` generic, and appends them.
  void generalise(Ty* type, TypeLevel level, std::vector<Ty*>& generics);
  // Keeps the variables of a type from being generalised below `level`.
  void pin(Ty* type, TypeLevel level);
  // The same, but spares those that occur only covariantly.
  void pin_noncovariant(Ty* type, TypeLevel level);
  bool is_ground(Ty* type);

  // Notes that `operation` is performed at `type`, and so at whatever its generic variables stand for.
  static void require(Ty* type, Operation operation);

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }

 private:
  Ty* make(Ty::Form form, const Declaration* declaration, std::span<Ty* const> parts);
  bool lower(Ty* type, TypeLevel level, const Ty* forbidden);
  Ty* copy(Ty* type);
  void mark_generic(Ty* type, TypeLevel level, std::vector<Ty*>& generics);
  bool first_visit(Ty* type) const;

  std::deque<Ty> nodes_;
  std::uint32_t visit_ = 0;
};

// Prints types as OCaml does, naming variables consistently between calls, and cutting very large ones short.
class TypeNames {
 public:
  std::string operator()(Ty* type);

 private:
  void print(Ty* type, int tightness, std::string& out);
  void print_all(const Ty::Parts& parts, std::string_view separator, int tightness, std::string& out);
  std::vector<const Ty*> variables_;
};

}  // namespace talc::ml
