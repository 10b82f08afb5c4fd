// What names stand for: the contents of a module, or what is visible at some point of a program.
#pragma once

#include <array>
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

class Scope;

// A definition in the library, which is inferred only when something names it.
struct Deferred;

struct Value {
  Name name;
  std::uint32_t id = 0;
  Ty* type = nullptr;
  std::vector<Ty*> quantified = {};
  // Generalised although computed. It exists at one instance only, which other uses convert.
  bool relaxed = false;
  bool polymorphic_field = false;  // whether a pattern took it from one
  // While its own `let rec` computes it: how many functions enclose that.
  std::optional<std::uint32_t> unfinished = {};
  const External* external = nullptr;
  Deferred* deferred = nullptr;
};

class Scope {
 public:
  using Entity = boost::variant2::variant<Value*, ConstructorInfo*, const LabelInfo*, Declaration*, const Scope*>;

  Scope() = default;
  // Sees what `parent` holds now, but not what it gains later.
  explicit Scope(const Scope* parent) : parent_(parent), parent_size_(parent->size()) {}

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  void add(Name name, Entity entity);
  void add_all(const Scope& module);
  // Forgets all but the first `size` entries.
  void truncate(std::size_t size);

  // The latest T of that name to pass the test, or null.
  template <class T, class Test>
  T* find(Name name, const Test& test) const {
    std::size_t visible = size();
    for (const Scope* scope = this; scope != nullptr; visible = scope->parent_size_, scope = scope->parent_) {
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
  struct Entry {
    Name name;
    Entity entity;
    std::size_t previous;  // of the same name
  };

  const Scope* parent_ = nullptr;
  std::size_t parent_size_ = 0;
  std::vector<Entry> entries_;
  std::unordered_map<Name, std::size_t> latest_;
};

struct Deferred {
  Item* item;
  Scope scope;
  Name module;
  bool inferred = false;
};

}  // namespace talc::ml
