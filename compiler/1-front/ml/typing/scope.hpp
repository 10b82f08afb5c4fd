// What names stand for: the contents of a module, or what is visible at some point of a program.
#pragma once

#include <boost/variant2/variant.hpp>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/1-front/ml/typing/externals.hpp"
#include "compiler/1-front/ml/typing/types.hpp"

namespace talc::ml {

struct Module;
struct Class;
struct Deferred;
struct Replay;
struct SelfInfo;

struct Relaxed {
  Value* value;
  TypeLevel level;      // of its definition
  std::size_t earlier;  // how many types there were by then
  std::vector<std::vector<Ty*>> uses = {};
};

struct Value {
  Name name;
  std::uint32_t id = 0;
  Ty* type = nullptr;
  std::vector<Ty*> quantified = {};
  // Set if it was generalised although computed. It exists at one instance only, which other uses convert.
  Relaxed* relaxed = nullptr;
  bool polymorphic_field = false;  // whether it comes from one, or from a first-class module
  // While its own `let rec` computes it: how many functions enclose that.
  std::optional<std::uint32_t> unfinished = {};
  const External* external = nullptr;
  Deferred* deferred = nullptr;
  Value* implementation = nullptr;   // what it stands for, if it is in a signature
  const Binding* binding = nullptr;  // that makes it polymorphic
  Span span = {};

  enum class Role : std::uint8_t { Ordinary, Cell, Self, Parent };  // all but the first are in objects
  Role role = Role::Ordinary;
  SelfInfo* self = nullptr;
  bool specified = false;  // by a signature, so that only its implementation can run
  bool primitive = false;  // declared by `external`
};

class Scope {
 public:
  using Entity = boost::variant2::variant<boost::variant2::monostate, Value*, ConstructorInfo*, const LabelInfo*,
                                          Declaration*, Module*, Signature*, Class*>;
  struct Entry {
    Name name;
    Entity entity;
    bool borrowed;         // whether it belongs to a module that has a name of its own
    std::size_t previous;  // of the same name
  };

  Scope() = default;
  // Sees what `parent` holds now, but not what it gains later.
  explicit Scope(const Scope* parent) : parent_(parent), parent_size_(parent->size()) {}

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  void add(Name name, Entity entity, bool borrowed = false);
  void add_all(const Scope& module, bool borrowed = false);
  // Forgets all but the first `size` entries.
  void truncate(std::size_t size);
  // Puts another entity in the place of one. Nothing can find a monostate.
  void replace(Name name, Entity old, Entity entity);
  // Its own entries that no later one hides, in order.
  [[nodiscard]] std::vector<Entry> visible() const;

  // The latest T of that name to pass the test, or null.
  template <class T, class Test>
  T* find(Name name, const Test& test) const {
    std::size_t visible = size();
    for (const Scope* scope = this; scope != nullptr; visible = scope->parent_size_, scope = scope->parent_) {
      if (scope->entries_.empty()) continue;
      const auto latest = scope->latest_.find(name);
      if (latest == scope->latest_.end()) continue;
      for (std::size_t at = latest->second; at != none; at = scope->entries_[at].previous) {
        T* const* found = boost::variant2::get_if<T*>(&scope->entries_[at].entity);
        if (at < visible && found != nullptr && test(**found)) return *found;
      }
    }
    return nullptr;
  }
  template <class T>
  T* find(Name name) const {
    return find<T>(name, [](const T&) { return true; });
  }

  // Every name for a T that a user might have meant.
  template <class T>
  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> all = parent_ != nullptr ? parent_->names<T>() : std::vector<std::string>();
    for (const Entry& entry : entries_) {
      const bool hidden = entry.name.starts_with("__") || entry.name.starts_with('%');
      if (!hidden && boost::variant2::holds_alternative<T*>(entry.entity)) all.emplace_back(entry.name);
    }
    return all;
  }

 private:
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

  const Scope* parent_ = nullptr;
  std::size_t parent_size_ = 0;
  std::vector<Entry> entries_;
  std::unordered_map<Name, std::size_t> latest_;
};

// The entry's entity if it is a T, or null.
template <class T>
T* entity_of(const Scope::Entry& entry) {
  T* const* found = boost::variant2::get_if<T*>(&entry.entity);
  return found != nullptr ? *found : nullptr;
}

using NamedTypes = std::vector<std::pair<Name, Ty*>>;

// Where inference stands.
struct Context {
  Scope* scope = nullptr;
  Module* module = nullptr;             // whose item this is; null inside an expression
  std::vector<Step*>* steps = nullptr;  // what is to be run; null in the library, which runs on demand
  std::string prefix = {};              // the module's path, with a dot after it
  std::string runtime_prefix = {};      // the same, as the names of exceptions have it
  Name library = {};                    // the module of the library that this is in, if any
  bool checked = false;                 // whether this text is known to be well typed
  bool hypothetical = false;            // whether this is a functor's body, being checked without an argument
  bool specifying = false;              // whether this is a signature
  bool weak = false;                    // whether an earlier definition left a type for later ones to settle
  bool applicative = false;             // whether this is the body of a functor with a parameter
  Replay* replay = nullptr;
  const Module* likeness = nullptr;  // of a signature: the module that is about to be matched with it
  SelfInfo* self = nullptr;
  std::uint32_t functions = 0;  // how many enclose this point
  NamedTypes type_variables = {};
  TypeLevel annotation_level = outermost_level;   // that of a new 'a; generic_level where there may be none
  std::vector<const BindPattern*> defining = {};  // the names of the enclosing definitions without `rec`, or nulls
};

// A definition that is inferred only when something names it: one of the library's, or a function in a functor's body.
struct Deferred {
  Item* item;
  Scope scope;
  Name module;  // of the library
  TypeLevel level = outermost_level;
  std::uint32_t functions = 0;
  bool hypothetical = false;
  bool in_prelude = true;  // otherwise it has a Step
  bool inferred = false;
};

// What a first-class module holds, in the order of their names.
struct Package {
  std::vector<std::pair<Name, Ty*>> types;
  std::vector<Value*> values;
  std::vector<Declaration*> declarations;  // of the types
  // Where the package is made: each value, and what it is abstracted over.
  std::vector<Expr*> sources;
  std::vector<std::vector<Ty*>> variables;
  bool made = false;
};

// What a structure does when it runs. Modules are gone by then: these are in one list, in order.
struct Step {
  LetItem* let = nullptr;
  const Deferred* deferred = nullptr;
  const ConstructorInfo* extension = nullptr;  // gets its token
  const Expr* package = nullptr;               // is opened
  const Package* contents = nullptr;
  Span span = {};
};

// A signature is read again for each use, so each has its own abstract types, which matching then defines in place.
struct Signature {
  std::string name;
  const SignatureExpr* syntax = nullptr;  // null if it is abstract
  Context context = {};
  mutable const Signature* same = nullptr;  // one that it was found to equal
  mutable const Package* layout = nullptr;  // of its first-class modules
  const Signature* definition = nullptr;    // of an abstract one, unless that is hidden
};

// A functor's body is inferred again at each application. One that comes from a signature has a `result` instead.
struct Functor {
  FunctorParameter parameter;
  Context context;
  ModuleExpr* body = nullptr;
  const SignatureExpr* result = nullptr;
  Module* implementation = nullptr;
  bool opaque = true;  // whether `result` hides what it does not say
};

struct Module {
  Scope contents = {};
  const Module* identity = this;  // applications of a functor to the same one give the same types
  Functor* functor = nullptr;
  const Signature* abstract = nullptr;  // its signature, if that is abstract
  Module* hidden = nullptr;             // what an abstract signature hides
  std::string name = {};                // the first that it was given
  const SignatureExpr* sealed_by = nullptr;
  std::set<std::pair<Name, std::size_t>> declared = {};  // names, with their kinds, that may not come again
};

// What an application of a functor has made, for the next application to the same argument.
struct Replay {
  std::vector<Declaration*> types;
  std::vector<const Module*> identities;
  std::size_t next_type = 0;
  std::size_t next_identity = 0;
  Module* result = nullptr;
};

}  // namespace talc::ml
