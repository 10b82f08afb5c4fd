// Allocation, and when and how much to collect. proofs-notes/collector.md has the invariants.
#pragma once

#include <array>
#include <vector>

#include "runtime/trusted/collector/marker.hpp"
#include "runtime/trusted/limits.hpp"

namespace tal::runtime {

// The free cells that a size class is being served from.
struct Run {
  Word cursor = 0;  // the last cell given out
  Word limit = 0;
};

class Roots {
 public:
  // Every word outside the heap that may keep a cell, but for the statics.
  virtual void scan_roots(Marker& marker) const = 0;
  // Words of the fixed region that are written with the barrier.
  [[nodiscard]] virtual std::span<const Word> statics() const = 0;

 protected:
  ~Roots() = default;
};

// A marked cell is old, and the rest are young or free. Whatever allocates may throw Stop.
class Heap {
 public:
  // The fixed region is for the context block and the statics. A `frugal` heap is out of
  // memory as soon as collecting it frees little, so that the work stays in proportion to what is allocated.
  Heap(std::size_t fixed_bytes, const Limits& limits, bool frugal, const Deadline& deadline, const Roots& roots);

  [[nodiscard]] const Space& space() const { return space_; }
  // For each class, the address of the next run in its span, or 0. That run's first word holds its
  // length in words, and above bit 16 the address of the run after it.
  [[nodiscard]] Word* next_runs() { return next_runs_.data(); }

  // Gives the class a run with at least one cell.
  void refill(std::size_t size_class);
  // A young object of at least one word: `first`, and then `rest` in every other word.
  Word* allocate(std::size_t words, bool scanned, Word first, Word rest);
  // The barrier, for many words at once.
  void remember(std::span<const Word> written) const { space_.dirty(written); }
  // Makes the heap safe after code has been stopped at an unknown point.
  void distrust();
  // A collection that the deadline cuts short goes on where it stopped. No guest code may run until it has finished.
  [[nodiscard]] bool collecting() const { return collecting_; }
  void finish_collection();

 private:
  // Above the small classes come four sizes to each doubling, up to this one. Then an object has its own span.
  static constexpr std::size_t max_medium = 8192 + 8;
  static constexpr std::size_t classes = abi::size_classes + std::size_t{2} * 4 * 9;
  static constexpr std::uint8_t large = classes;

  [[noreturn]] void out_of_heap() const;
  Run& run_of(std::size_t size_class);
  Page& new_span(const Page& shape);
  Word* allocate_large(std::size_t words, bool scanned, Word fill);
  Page* partial_span(std::size_t size_class);
  void link_runs(const Page& span);
  void drop_runs();

  void collect_if_due(std::size_t wanted);
  void collect(bool full);
  void forget_ages();
  void sweep(Page& span, bool full);
  void plan(bool full, std::size_t roots);

  Space space_;
  const Deadline& deadline_;
  const Roots& roots_;
  const std::span<Run> small_runs_;  // in the context, where checked code moves through them by itself
  const bool collect_always_;
  const bool frugal_;
  const std::size_t limit_bytes_;
  Marker marker_;

  std::array<Run, classes - abi::size_classes> medium_runs_{};
  std::array<Word, classes> next_runs_{};
  std::array<std::vector<Page*>, classes> partial_;  // spans with old cells, and enough free ones to reuse
  std::vector<Page*> young_;                         // spans allocated from since the last collection

  // All in words.
  std::size_t allocated_ = 0;  // since the last collection
  std::size_t nursery_;        // how much that may be
  std::size_t old_ = 0;
  std::size_t promoted_ = 0;  // by the last collection, as a guess at the next
  std::size_t old_limit_;     // a full collection is due past this
  std::size_t since_full_ = 0;
  bool full_due_ = false;
  bool filled_ = false;  // whether the last full collection came because the heap was full

  // The collection in progress.
  bool collecting_ = false;
  bool full_ = false;
  std::size_t swept_ = 0;  // of young_
  std::size_t old_before_ = 0;
};

}  // namespace tal::runtime
