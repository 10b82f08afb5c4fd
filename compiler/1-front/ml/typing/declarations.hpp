// What a type declaration means.
#pragma once

#include <cstdint>
#include <limits>
#include <set>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/syntax/tree.hpp"
#include "compiler/calculi/core/types.hpp"

namespace talc::ml {

using TypeLevel = std::uint32_t;
constexpr TypeLevel ground_level = 0;
constexpr TypeLevel outermost_level = 1;
constexpr TypeLevel generic_level = std::numeric_limits<TypeLevel>::max();

struct Declaration;

struct ConstructorInfo {
  Name name;
  const Declaration* owner = nullptr;
  std::uint32_t position = 0;       // not for extensions, which are numbered as they are reached
  std::vector<Ty*> variables = {};  // the owner's parameters, or a GADT constructor's own
  std::vector<Ty*> fields = {};
  Ty* result = nullptr;
  Declaration* record = nullptr;  // the type of its one field, if that is an inline record
  bool general = false;           // whether it states its result, as a GADT's does
  bool is_private = false;
  Span span = {};

  // Of an exception, or another extension.
  ConstructorInfo* original = nullptr;  // what it stands for, if it is in a signature
  std::string qualified = {};           // what it prints as
  Value* token = nullptr;               // tells apart the runs of a declaration that may run more than once
  bool predefined = false;
  bool specified = false;  // by a signature
  bool named = false;      // whether the program has mentioned it
};

struct LabelInfo {
  Name name;
  const Declaration* owner = nullptr;
  std::uint32_t position = 0;
  bool writable = false;
  std::vector<Ty*> quantified = {};
  Ty* type = nullptr;
};

// How a parameter occurs in its type.
struct Variance {
  bool positive = false;
  bool negative = false;
  bool fixed = false;  // a value can't be converted along it by being rebuilt, since it would lose its identity
  bool operator==(const Variance&) const = default;
};

struct Declaration {
  using Shape = TypeSyntax::Shape;
  std::string name;
  std::vector<Ty*> parameters = {};  // variables, and open rows
  Ty* manifest = nullptr;            // what it is known to equal
  Ty* representation = nullptr;      // what it equals behind a signature, or `private`
  Ty* private_bound = nullptr;       // what a private abbreviation can be coerced to
  std::vector<Ty*> written = {};     // the parameters as a use gives them, if constraints make the two differ
  Shape shape = Shape::Abstract;
  bool is_private = false;
  std::vector<ConstructorInfo*> constructors = {};
  std::vector<const LabelInfo*> labels = {};
  Kind primitive = Kind::None;     // what F has in its place, if it is built in
  TypeLevel scope = ground_level;  // of the expression that declares it
  bool local = false;              // whether it may mention types that are only known at run time
  bool transparent = false;        // (type a), whose name stands for its manifest at once
  bool variance_declared = false;  // rather than found from a definition
  bool follows = false;            // another of its group, after `and`
  bool erased = false;             // by `:=`, so that it is shown as its manifest
  bool regular = true;             // whether it unfolds into finitely many types
  std::vector<Variance> variances = {};
  std::size_t number = 0;  // tells it from others of its name
  Span span = {};

  [[nodiscard]] const std::vector<Ty*>& formals() const { return written.empty() ? parameters : written; }
  [[nodiscard]] bool extensible() const { return shape == Shape::Extensible; }
  [[nodiscard]] bool is_gadt() const;
};

// The declaration that first gave a data type its constructors or fields, behind any re-exports and signatures.
const Declaration& root_of(const Declaration& declaration);
const ConstructorInfo& root_of(const ConstructorInfo& constructor);
const LabelInfo& root_of(const LabelInfo& label);

// Works out the variances of a group of declarations, and which of them are regular.
void analyse_variance(const std::vector<Declaration*>& group);

// One argument of a GADT.
using TypeIndex = std::pair<const Declaration*, std::size_t>;

// A *knot* is a field that names a value which its `let rec` has yet to finish. Its label, or its place in its
// constructor, is a *link*: in every value it holds an option, which is None until the `let rec` ends.
struct Links {
  const Declaration* option = nullptr;
  std::unordered_set<const LabelInfo*> labels;
  std::set<std::pair<const ConstructorInfo*, std::size_t>> fields;
};

}  // namespace talc::ml
