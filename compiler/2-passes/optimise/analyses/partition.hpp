// Disjoint sets of small numbers.
#pragma once

#include <cstddef>
#include <vector>

namespace talc::optimise {

// Each number starts in a set of its own.
class Partition {
 public:
  std::size_t find(std::size_t member) {
    while (member >= parent_.size()) parent_.push_back(parent_.size());
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }
  void unite(std::size_t first, std::size_t second) {
    first = find(first);
    second = find(second);
    parent_[first] = second;
  }

 private:
  std::vector<std::size_t> parent_;
};

}  // namespace talc::optimise
