// Conservative marking: any word that is the address of a cell keeps that cell.
#pragma once

#include "runtime/trusted/collector/space.hpp"
#include "runtime/trusted/stop.hpp"

namespace tal::runtime {

// Marks what is reachable through unmarked cells; a cell that is already marked is not looked into.
// Throws Stop when the deadline passes, and the marks then mean nothing.
class Marker {
 public:
  Marker(const Space& space, const Deadline& deadline);
  Marker(const Marker&) = delete;
  Marker& operator=(const Marker&) = delete;
  ~Marker();

  void scan_roots(std::span<const Word> roots);
  // The fixed words and the marked words that lie on dirty cards. Leaves every card clean.
  void scan_cards(std::span<const Word> fixed);

  // How many words have been given as roots.
  [[nodiscard]] std::size_t roots() const { return roots_; }

 private:
  void scan(const Word* begin, const Word* end);
  void scan_card(std::size_t card);

  const Space& space_;
  const Deadline& deadline_;
  std::size_t roots_ = 0;
};

}  // namespace tal::runtime
