// Conservative marking: any word that is the address of a cell keeps that cell.
#pragma once

#include <utility>

#include "runtime/trusted/collector/space.hpp"
#include "runtime/trusted/deadline.hpp"

namespace tal::runtime {

// Marks what is reachable through unmarked cells; a cell that is already marked is not looked into. A marked cell
// that has not been scanned yet is on the mark stack, or on dirty cards. That still holds when the deadline
// makes one of these throw Stop, so that marking can go on later.
class Marker {
 public:
  Marker(const Space& space, const Deadline& deadline);

  void scan_roots(std::span<const Word> roots);
  // What is on the mark stack, and the fixed words and the marked words that lie on dirty cards.
  void scan_pending(std::span<const Word> fixed);
  // Once that has been done, and all the roots have been given.
  void finish(std::span<const Word> fixed);
  // How many words have been given as roots since this was last asked.
  std::size_t take_root_count() { return std::exchange(roots_, 0); }

 private:
  void scan(const Word* begin, const Word* end);
  void scan_card(std::size_t card);

  const Space& space_;
  const Deadline& deadline_;
  Word* top_;
  bool overflowed_ = false;
  std::size_t steps_ = 0;
  std::size_t roots_ = 0;
};

}  // namespace tal::runtime
