// Types as inference sees them: a graph that unification updates in place, with levels for generalisation.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "compiler/1-front/ml/typing/declarations.hpp"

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

struct Signature;

// A tag, a method, or a type that a package constrains.
struct Member {
  Name name;
  bool present = true;    // a tag that a value may have; otherwise one that is only allowed
  bool constant = false;  // a tag without an argument
  bool matched = false;   // a tag of the patterns being inferred
};

// A variant or object type whose row can still change is itself a variable, which the row constrains.
struct Row {
  std::vector<Member> members;  // sorted by name
  bool closed = true;
  bool fixed = false;                    // stands for some one type that fits the row, so unification may not change it
  const Signature* signature = nullptr;  // of a Package

  [[nodiscard]] bool is_exact() const;
  // The position of a member, or the number of members.
  [[nodiscard]] std::size_t find(Name name) const;
  [[nodiscard]] bool has(Name name) const { return find(name) < members.size(); }
};

struct Ty {
  enum class Form : std::uint8_t {
    Variable,
    Rigid,  // (type a), an existential, or a type of an unpacked module
    Bound,  // by a Poly
    Arrow,
    Tuple,  // unit is the empty one
    Named,
    Variant,  // each part is a Tuple of the types that the tag's argument must have
    Object,
    Package,
    Poly,  // a method's type, and then its variables
  };
  using Parts = boost::container::small_vector<Ty*, 2>;

  Form form = Form::Variable;
  std::uint16_t needs = 0;          // a bit for each Operation performed at this type
  TypeLevel level = ground_level;   // nothing inside is deeper
  TypeLevel binder = ground_level;  // of a generic variable: the level of the definition that it belongs to
  std::uint32_t id = 0;
  std::uint32_t visit = 0;
  std::uint32_t copied = 0;  // the substitution that set `copy`
  std::uint32_t merged = 0;  // the unification that set `partner`
  Ty* link = nullptr;        // what it was unified with
  Ty* copy = nullptr;
  Ty* partner = nullptr;
  Ty* equation = nullptr;  // of a Rigid, in a GADT's case; of a private row, what it hides
  const Declaration* declaration = nullptr;
  const Row* row = nullptr;
  Label label = {};  // of an Arrow; the name of a variable
  Span origin = {};  // of a variable: the phrase that settled it
  Parts parts = {};
  std::vector<Ty*> instances = {};  // of a variable: the types that it stands for

  [[nodiscard]] bool requires_operation(Operation operation) const { return (needs >> index(operation) & 1U) != 0; }
  [[nodiscard]] bool is_structural() const { return form == Form::Variant || form == Form::Object; }
  [[nodiscard]] bool is_open_row() const { return is_structural() && !row->fixed && !row->is_exact(); }
  [[nodiscard]] bool is_flexible() const { return form == Form::Variable || is_open_row(); }
  [[nodiscard]] bool is_rigid() const { return form == Form::Rigid || (is_structural() && row->fixed); }
  [[nodiscard]] std::span<Ty* const> arguments() const { return {parts.data(), parts.size()}; }
};

// The representative of a type's class.
Ty* resolve(Ty* type);
// The declaration of a Named type, which may be an abbreviation, or null.
inline const Declaration* declaration_of(Ty* type) { return resolve(type)->declaration; }
// The type of a variant's argument for one tag, or null if it has none.
Ty* tag_argument(const Ty& variant, std::size_t position);
// Makes two variables take the same hidden arguments.
void share_needs(Ty* one, Ty* other);

// Why two types could not be unified.
struct Mismatch {
  enum class Cause : std::uint8_t { None, Clash, Cycle, Escape, Tag, Method, Fixed };
  Cause cause = Cause::None;
  Ty* left = nullptr;  // the parts that differ
  Ty* right = nullptr;
  Name member = {};
  Span left_origin = {};
  Span right_origin = {};
  explicit operator bool() const { return cause != Cause::None; }
};

// What a GADT's pattern tells of a rigid type.
struct Equation {
  Ty* rigid;
  Ty* type;
  TypeIndex source;
};
// The value of an equation matters only if all the GADT arguments around its use do.
struct EquationUse {
  TypeIndex source;
  std::vector<TypeIndex> within;
};

class TypeGraph {
 public:
  enum class Mode : std::uint8_t {
    Plain,
    Casting,    // may use equations
    Refining,   // may also add them
    Revealing,  // sees through signatures, and leaves the right side as it is
  };

  Ty* variable(TypeLevel at);
  std::vector<Ty*> variables(std::size_t count, TypeLevel at);
  Ty* rigid(Name name, TypeLevel at);
  Ty* bound();
  Ty* arrow(Ty* parameter, Ty* result, Label label = {});
  Ty* tuple(std::span<Ty* const> parts);
  Ty* named(const Declaration& declaration, std::span<Ty* const> arguments = {});
  // A Variant, Object or Package. The members may come in any order.
  Ty* with_row(Ty::Form form, Row row, std::span<Ty* const> parts);
  // Just the body, if none of the variables occurs.
  Ty* poly(Ty* body, std::span<Ty* const> candidates);
  const Row* keep(Row row) { return &rows_.emplace_back(std::move(row)); }

  // With abbreviations expanded at the top.
  Ty* head(Ty* type);
  // Also with what signatures hide.
  Ty* revealed(Ty* type);
  // With abbreviations expanded and equations applied.
  Ty* refined(Ty* type);
  // One step of expansion, by `body`: the manifest, representation or bound of a Named type's declaration.
  Ty* unfold(Ty* type, Ty* body);

  Ty* substitute(Ty* type, std::span<Ty* const> generics, std::span<Ty* const> arguments);
  // Fresh variables and rows for generic ones.
  std::vector<Ty*> instances(std::span<Ty* const> generics);
  // The same, but unification can't change them.
  std::vector<Ty*> rigid_instances(std::span<Ty* const> generics);
  // The body of a Poly, at these arguments.
  Ty* open(Ty* poly, std::span<Ty* const> arguments);
  // A copy in which one variant or object type has another row, of the same members.
  Ty* with_other_row(Ty* type, const Ty* changed, Row row);
  // A copy in which some declarations stand for others.
  Ty* rename(Ty* type, const std::map<const Declaration*, Declaration*>& renaming);

  // Makes the variables deeper than the present level generic, and appends them.
  void generalise(Ty* type, std::vector<Ty*>& generics);
  // Keeps the variables of a type from being generalised below the present level.
  void pin(Ty* type);
  // The same, but spares those that occur only covariantly.
  void pin_noncovariant(Ty* type);
  // Whether a node that passes the test can be reached, without expanding anything.
  bool contains(Ty* type, const std::function<bool(Ty&)>& test);
  bool is_ground(Ty* type);

  // Notes that `operation` is performed at `type`, and so at whatever its generic variables stand for.
  void require(Ty* type, Operation operation);

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }

  // unify.cpp
  Mismatch unify(Ty* left, Ty* right, Mode mode = Mode::Plain);
  void assume(const Equation& equation);
  // Gives the equations that it withdraws.
  std::vector<Equation> withdraw(std::size_t kept);
  [[nodiscard]] std::size_t assumed() const { return equations_.size(); }
  [[nodiscard]] const std::vector<EquationUse>& equation_uses() const { return equation_uses_; }

  TypeLevel level = outermost_level;
  Span place;  // of the phrase being inferred
  std::function<bool(const Signature&, const Signature&)> same_signature;

 private:
  class Unifier;

  Ty* make(Ty::Form form, std::span<Ty* const> parts);
  Ty* shell(const Ty& original);
  Ty* lower(Ty* type, TypeLevel to);
  Ty* copy(Ty* type, TypeLevel ceiling);
  Ty* rewrite(Ty* type, const std::function<bool(const Ty&)>& affected, const std::function<bool(const Ty&)>& stops,
              const std::function<Ty*(Ty&)>& replace);
  void mark_generic(Ty* type, std::vector<Ty*>& generics, std::vector<Ty*>& marked);
  bool first_visit(Ty* type) const;

  std::deque<Ty> nodes_;
  std::deque<Row> rows_;
  std::uint32_t visit_ = 0;
  std::uint32_t copying_ = 0;
  std::uint32_t merging_ = 0;
  // By the body and then the arguments. A recursive abbreviation thus unfolds into a cycle.
  std::map<Ty::Parts, Ty*> unfoldings_;
  std::set<std::pair<const Declaration*, Operation>> required_;
  std::vector<Equation> equations_;
  std::vector<EquationUse> equation_uses_;
};

}  // namespace talc::ml
