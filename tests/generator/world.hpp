// What the generator knows at a point of a program: its dice, the types, and the variables in scope.
#pragma once

#include <random>
#include <span>
#include <string>
#include <vector>

#include "compiler/calculi/core/types.hpp"

namespace tests {

using talc::Kind;
using talc::TypeId;

// Unlike a call's arguments, a braced list is evaluated in order, which keeps a seed's program the same everywhere.
std::string cat(std::initializer_list<std::string> pieces);

struct Local {
  std::string name;
  TypeId type;
  bool hidden = false;
};

// Every type that this makes has a value that can be written down: a type variable is used only while some variable
// has exactly that type, so quantified types start with such a witness.
class World {
 public:
  struct TooLarge {};

  World(std::uint64_t seed, bool with_extensions, std::size_t budget)
      : extended(with_extensions), random_(seed), budget_(budget) {}

  // Counts a term or a type that is written. Instantiating types at each other can make either explode.
  void spend() {
    if (budget_-- == 0) throw TooLarge{};
  }

  std::size_t below(std::size_t limit) { return random_() % limit; }
  bool chance(std::size_t percent) { return below(100) < percent; }
  std::int64_t any_word() { return static_cast<std::int64_t>(random_()); }
  template <class Range>
  auto pick(const Range& choices) {
    return choices[below(std::size(choices))];
  }

  // Makes up the program's data types and exceptions, and gives their declarations.
  std::string declare_types();
  TypeId any_type(std::size_t depth);
  std::string show(TypeId type, std::size_t binders = 0);
  // A new type variable. With `shadowing` it may take an outer one's name, and hides all that mentions those.
  TypeId new_variable(bool shadowing);

  // Gives the variable's name, which is sometimes that of an older one.
  std::string bind(TypeId type);
  [[nodiscard]] std::vector<Local> visible() const;
  // The same, for one type.
  [[nodiscard]] std::vector<Local> visible(TypeId type) const;

  // Undoes, when it ends, the bindings made while it lived.
  class Scope {
   public:
    explicit Scope(World& world) : world_(world), outer_(world.locals_) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { world_.locals_ = std::move(outer_); }

   private:
    World& world_;
    std::vector<Local> outer_;
  };

  const bool extended;
  talc::Types types;

 private:
  TypeId leaf_type();
  TypeId tuple_type(std::size_t depth);
  TypeId quantified_type(bool universal, std::size_t depth);
  TypeId data_type(std::size_t depth);
  std::string declare_data();
  std::string declare_constructor(talc::DataId data, std::span<const talc::TypeVarId> parameters, TypeId self);

  std::mt19937_64 random_;
  std::size_t budget_;
  std::vector<Local> locals_;
  std::size_t names_ = 0;
  std::size_t finished_data_ = 1;  // bool; exn joins once its constructors are known
};

}  // namespace tests
