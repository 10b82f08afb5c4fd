#include "compiler/1-front/ml/typing/scope.hpp"

#include <utility>

namespace talc::ml {

void Scope::add(Name name, Entity entity, bool borrowed) {
  std::size_t& latest = latest_.try_emplace(name, none).first->second;
  const std::size_t previous = std::exchange(latest, entries_.size());
  entries_.push_back({name, entity, borrowed, previous});
}

void Scope::add_all(const Scope& module, bool borrowed) {
  for (const Entry& entry : module.entries_) add(entry.name, entry.entity, borrowed || entry.borrowed);
}

void Scope::truncate(std::size_t size) {
  for (; entries_.size() > size; entries_.pop_back()) latest_[entries_.back().name] = entries_.back().previous;
}

void Scope::replace(Name name, Entity old, Entity entity) {
  for (std::size_t at = latest_.at(name); at != none; at = entries_[at].previous) {
    if (entries_[at].entity == old) entries_[at] = {name, entity, false, entries_[at].previous};
  }
}

// Constructors and fields don't hide one another, since a known type can choose between them.
std::vector<Scope::Entry> Scope::visible() const {
  std::vector<bool> hidden(entries_.size());
  for (const Entry& entry : entries_) {
    if (entity_of<ConstructorInfo>(entry) != nullptr || entity_of<const LabelInfo>(entry) != nullptr) continue;
    for (std::size_t at = entry.previous; at != none; at = entries_[at].previous) {
      if (entries_[at].entity.index() != entry.entity.index()) continue;
      hidden[at] = true;
      break;
    }
  }
  std::vector<Entry> all;
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (!hidden[i] && entries_[i].entity.index() != 0) all.push_back(entries_[i]);
  }
  return all;
}

}  // namespace talc::ml
