#include "compiler/machines/tal/configuration.hpp"

#include <algorithm>

namespace talc::machine {

WrapperId Wrappers::make(const Wrapper& wrapper) {
  const auto [entry, fresh] = ids_.try_emplace(wrapper, static_cast<WrapperId>(all_.size()));
  if (fresh) all_.push_back(wrapper);
  return entry->second;
}

std::vector<tal::TypeId> Wrappers::arguments(WrapperId id) const {
  std::vector<tal::TypeId> types;
  for (; (*this)[id].arguments > 0; id = (*this)[id].inner) types.push_back((*this)[id].type);
  std::ranges::reverse(types);
  return types;
}

Word Configuration::operator[](tal::Reg reg) const {
  const unsigned n = number(reg);
  if (n < tal::first_overflow) return machine[n];
  if (is_overflow(reg)) return n - tal::first_overflow < overflow.size() ? overflow[n - tal::first_overflow] : Word{};
  return n - tal::first_slot < frame_size() ? slots[current.frame + n - tal::first_slot] : Word{};
}

Address Configuration::add(Object object) {
  if (freed.empty()) {
    heap.push_back(std::move(object));
    return static_cast<Address>(heap.size() - 1);
  }
  const Address address = freed.back();
  freed.pop_back();
  (*this)[address] = std::move(object);
  return address;
}

std::size_t Configuration::collect(std::size_t statics) {
  std::vector<bool> marked(heap.size());
  std::vector<Address> pending;
  const auto reach = [&](Word word) {
    if (word.sort != Word::Sort::Pointer || marked[tal::index(word.address())]) return;
    marked[tal::index(word.address())] = true;
    pending.push_back(word.address());
  };
  for (std::uint32_t i = 0; i < statics; ++i) reach(Word::pointer(Address{i}));
  for (const auto& constant : constants) reach(Word::pointer(constant.second));
  std::ranges::for_each(machine, reach);
  std::ranges::for_each(overflow, reach);
  std::ranges::for_each(slots, reach);

  std::size_t live = 0;
  while (!pending.empty()) {
    const Object& object = (*this)[pending.back()];
    pending.pop_back();
    live += object.size();
    std::ranges::for_each(object.words, reach);
  }
  for (std::uint32_t i = 0; i < heap.size(); ++i) {
    if (marked[i] || heap[i].form == Object::Form::Freed) continue;
    // Assigning an empty object would keep the string's buffer.
    Object dead;
    std::swap(dead, heap[i]);
    freed.push_back(Address{i});
  }
  return live;
}

}  // namespace talc::machine
