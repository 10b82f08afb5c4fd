#include "compiler/1-front/ml/typing/scope.hpp"

#include <utility>

namespace talc::ml {

void Scope::add(Name name, Entity entity) {
  std::size_t& latest = latest_.try_emplace(name, none).first->second;
  const std::size_t previous = std::exchange(latest, entries_.size());
  entries_.push_back({name, entity, previous});
}

void Scope::add_all(const Scope& module) {
  for (const Entry& entry : module.entries_) add(entry.name, entry.entity);
}

void Scope::truncate(std::size_t size) {
  for (; entries_.size() > size; entries_.pop_back()) latest_[entries_.back().name] = entries_.back().previous;
}

}  // namespace talc::ml
