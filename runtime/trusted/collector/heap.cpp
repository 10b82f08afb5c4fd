#include "runtime/trusted/collector/heap.hpp"

#include <cstring>

namespace tal::runtime {
namespace {

constexpr std::size_t megabyte_words = megabyte / 8;
// A short program touches little memory. Measured, a nursery that stays in the second-level cache
// gains nothing, and a larger one gives objects time to die.
constexpr std::size_t first_nursery = megabyte_words / 4;
constexpr std::size_t usual_nursery = 3 * megabyte_words;
constexpr std::size_t least_growth = 3 * megabyte_words;
// Where runs average fewer words than this, moving between them costs more than the allocations.
constexpr std::size_t worthwhile_run = 48;
constexpr unsigned length_bits = 16;

// The medium sizes are 5, 6, 7 and 8 times each power of two from 4. From 128 words on they have a cache line more.
// That holds an array's length beside a round number of elements, and spreads a matrix's rows over the cache's sets.
constexpr std::size_t first_padded = 128;
constexpr std::size_t line_words = 8;

std::size_t class_of(std::size_t words, bool scanned) {
  if (words > first_padded) words = std::max(first_padded, words - line_words);
  std::size_t rank = words - 1;
  if (words > abi::max_small) {
    const std::size_t shift = std::bit_width(words - 1) - 3;
    rank = abi::max_small + 4 * (shift - 2) + ((words - 1) >> shift) - 4;
  }
  return 2 * rank + (scanned ? 0 : 1);
}

std::size_t cell_words_of(std::size_t size_class) {
  const std::size_t rank = size_class / 2;
  if (rank < abi::max_small) return rank + 1;
  const std::size_t words = (5 + rank % 4) << ((rank - abi::max_small) / 4 + 2);
  return words < first_padded ? words : words + line_words;
}

// The shortest span that wastes at most an eighth.
Page shape_of(std::size_t size_class) {
  const std::size_t cell = cell_words_of(size_class);
  std::size_t words = page_words;
  while (words % cell > words / 8) words += page_words;
  return {.extent = words - words % cell,
          .cell_words = cell,
          .inverse = UINT64_MAX / cell + 1,
          .pages = static_cast<std::uint32_t>(words / page_words),
          .size_class = static_cast<std::uint8_t>(size_class),
          .scanned = size_class % 2 == 0};
}

// Without the popcnt instruction, which x86-64 does not promise, std::popcount is a call.
std::size_t count_ones(Word bits) {
  bits -= bits >> 1U & 0x5555555555555555U;
  bits = (bits & 0x3333333333333333U) + (bits >> 2U & 0x3333333333333333U);
  return ((bits + (bits >> 4U)) & 0x0F0F0F0F0F0F0F0FU) * 0x0101010101010101U >> 56U;
}

void fill_words(Word* words, std::size_t count, Word fill) {
  if (fill == 0 && count > 4) {
    std::memset(words, 0, 8 * count);
    return;
  }
  for (; count >= 4; count -= 4, words += 4) words[0] = words[1] = words[2] = words[3] = fill;
  std::fill_n(words, count, fill);
}

}  // namespace

void Heap::out_of_heap() const {
  throw Stop(Reason::Heap,
             "out of memory: the heap is limited to " + std::to_string(divide_up(limit_bytes_, megabyte)) + " MB");
}

Heap::Heap(std::size_t fixed_bytes, const Limits& limits, bool frugal, const Deadline& deadline, const Roots& roots)
    : space_(fixed_bytes, limits.heap_bytes),
      deadline_(deadline),
      roots_(roots),
      small_runs_(pointer_to<Run>(space_.fixed().begin + (abi::cursor(0) - abi::cards)), abi::size_classes),
      collect_always_(limits.collect_always),
      frugal_(frugal),
      limit_bytes_(limits.heap_bytes / page_bytes * page_bytes),
      marker_(space_, deadline),
      nursery_(first_nursery),
      old_limit_(least_growth) {}

// Allocation

Run& Heap::run_of(std::size_t size_class) {
  return size_class < abi::size_classes ? small_runs_[size_class] : medium_runs_[size_class - abi::size_classes];
}

// When the heap is full, a partial span that a collection leaves will do as well.
Page& Heap::new_span(const Page& shape) {
  Page* span = space_.take(shape);
  for (const bool full : {false, true}) {
    if (span != nullptr) break;
    if (frugal_ && filled_ && since_full_ + allocated_ < space_.capacity() / 64) {
      filled_ = false;  // the host may let something go before the next try
      out_of_heap();
    }
    collect(full);
    filled_ = filled_ || full;
    span = partial_span(shape.size_class);
    if (span == nullptr) span = space_.take(shape);
  }
  if (span == nullptr) out_of_heap();
  return *span;
}

Page* Heap::partial_span(std::size_t size_class) {
  if (size_class == large || partial_[size_class].empty()) return nullptr;
  Page* const span = partial_[size_class].back();
  partial_[size_class].pop_back();
  return span;
}

// Chains the span's runs of unmarked cells, so that moving to the next one needs no search.
void Heap::link_runs(const Page& span) {
  const Word* const marks = space_.marks() + span.first_word() / 64;
  Word* const words = space_.words() + span.first_word();
  Word head = 0;
  Word* link = &head;
  const auto add = [&](std::size_t begin, std::size_t end) {
    *link |= address_of(words + begin) << length_bits;
    link = words + begin;
    *link = end - begin;
    allocated_ += end - begin;
  };
  // A run begins or ends wherever a bit differs from the one before it.
  std::size_t begin = 0;
  Word before = 0;
  for (std::size_t i = 0; i < divide_up(span.extent, 64); ++i) {
    const Word bits = marks[i];
    const Word shifted = bits << 1U | before;
    Word begins = ~bits & shifted;
    for (Word ends = bits & ~shifted; ends != 0; ends &= ends - 1) {
      const std::size_t end = 64 * i + static_cast<std::size_t>(std::countr_zero(ends));
      if ((begins & (ends ^ (ends - 1))) != 0) {
        begin = 64 * i + static_cast<std::size_t>(std::countr_zero(begins));
        begins &= begins - 1;
      }
      if (end > 0) add(begin, end);
    }
    if (begins != 0) begin = 64 * i + static_cast<std::size_t>(std::countr_zero(begins));
    before = bits >> 63U;
  }
  if (before == 0 && begin < span.extent) add(begin, span.extent);
  next_runs_[span.size_class] = head >> length_bits;
}

void Heap::refill(std::size_t size_class) {
  Word& next = next_runs_[size_class];
  if (next == 0) collect_if_due(0);
  while (next == 0) {
    Page* span = partial_span(size_class);
    if (span == nullptr) span = &new_span(shape_of(size_class));
    young_.push_back(span);
    link_runs(*span);
  }
  const Word cell = 8 * cell_words_of(size_class);
  const Word link = *pointer_to(next);
  run_of(size_class) = {next - cell, next + (collect_always_ ? cell : 8 * (link % (1U << length_bits)))};
  next = collect_always_ ? 0 : link >> length_bits;
}

Word* Heap::allocate_large(std::size_t words, bool scanned, Word fill) {
  if (words > space_.capacity()) out_of_heap();
  collect_if_due(words);
  const auto pages = static_cast<std::uint32_t>(divide_up(words, page_words));
  Page* const span = &new_span(
      {.extent = words, .cell_words = words, .inverse = 1, .pages = pages, .size_class = large, .scanned = scanned});
  // Free pages that were too few for it would otherwise stay in memory beside it, as when an array is grown by copying.
  if (words >= megabyte_words / 2 && !span[pages - 1].stale) space_.give_back(nursery_ / page_words);
  young_.push_back(span);
  allocated_ += words;
  Word* const object = space_.words() + span->first_word();
  for (std::size_t i = 0; i < pages; ++i) {
    if (i % 16 == 15) deadline_.check();
    if (fill != 0 || span[i].stale) fill_words(object + i * page_words, page_words, fill);
  }
  return object;
}

Word* Heap::allocate(std::size_t words, bool scanned, Word first, Word rest) {
  Word* object = nullptr;
  if (words > max_medium) {
    object = allocate_large(words, scanned, rest);
  } else {
    const std::size_t size_class = class_of(words, scanned);
    const std::size_t cell = cell_words_of(size_class);
    Run& run = run_of(size_class);
    if (run.cursor + 8 * cell >= run.limit) refill(size_class);
    run.cursor += 8 * cell;
    object = pointer_to(run.cursor);
    // All of a cell is scanned, so nothing stale is left in its spare words.
    fill_words(object + 1, (scanned ? cell : words) - 1, rest);
  }
  *object = first;
  return object;
}

void Heap::drop_runs() {
  std::ranges::fill(small_runs_, Run{});
  medium_runs_ = {};
  next_runs_ = {};
}

// Collection

void Heap::distrust() {
  drop_runs();
  full_due_ = true;
}

// Garbage that is old is found when the old would otherwise grow past their limit, or when much time has gone by.
void Heap::collect_if_due(std::size_t wanted) {
  finish_collection();
  if (!collect_always_ && allocated_ + wanted < nursery_) return;
  const std::size_t patience = collect_always_ ? 8 * page_words + 64 * old_ : 64 * old_limit_;
  collect(old_ + promoted_ + wanted > old_limit_ || since_full_ > patience);
}

void Heap::forget_ages() {
  for (std::vector<Page*>& spans : partial_) spans.clear();
  young_.clear();
  for (std::size_t next = 0; next < space_.used_pages();) {
    Page& span = space_.pages()[next];
    next += std::max(span.pages, 1U);
    if (span.pages == 0) continue;
    young_.push_back(&span);
    span.old_words = 0;
    std::memset(space_.marks() + span.first_word() / 64, 0, span.pages * page_words / 8);
  }
  old_ = 0;
}

void Heap::collect(bool full) {
  full_ = full || full_due_;
  distrust();
  if (full_) {
    forget_ages();
    remember(roots_.statics());
  }
  full_due_ = false;
  collecting_ = true;
  swept_ = 0;
  old_before_ = old_;
  finish_collection();
}

// Only the roots can have changed since it began, so only they are scanned again.
void Heap::finish_collection() {
  if (!collecting_) return;
  if (swept_ == 0) {
    marker_.take_root_count();
    marker_.scan_pending(roots_.statics());
    roots_.scan_roots(marker_);
    marker_.finish(roots_.statics());
  }
  while (swept_ < young_.size()) {
    sweep(*young_[swept_++], full_);
    if (swept_ % 1024 == 0) deadline_.check();
  }
  promoted_ = full_ ? 0 : old_ - std::min(old_, old_before_);
  young_.clear();
  collecting_ = false;
  plan(full_, marker_.take_root_count() + (full_ ? roots_.statics().size() : 0));
}

// A span that is not worth reusing counts as all old, which brings the next full collection nearer. That one
// puts up with short runs, so that memory stays within a third of what is needed.
void Heap::sweep(Page& span, bool full) {
  const Word* const marks = space_.marks() + span.first_word() / 64;
  std::size_t live = 0;
  std::size_t runs = 0;
  if (span.size_class == large) {
    live = marks[0] == 0 ? 0 : span.extent;
  } else {
    for (const Word bits : std::span(marks, span.pages * page_words / 64)) {
      if (bits == 0) continue;
      live += count_ones(bits);
      runs += count_ones(~bits & bits << 1U);
    }
  }
  const bool roomy = 4 * live <= 3 * span.extent && (full || span.extent - live >= runs * worthwhile_run);
  const std::size_t counted = roomy ? live : span.extent;
  old_ += counted - span.old_words;
  span.old_words = counted;
  if (live == 0) {
    space_.release(span);
  } else if (roomy) {
    partial_[span.size_class].push_back(&span);
  }
}

void Heap::plan(bool full, std::size_t roots) {
  // Every collection scans all the roots and all the cards, so at least that much allocation must pay for it.
  const std::size_t least = std::max({first_nursery, roots, space_.used_pages() * page_words / 32});
  // Survivors pin pages, so they should not be spread over all of a small heap.
  const std::size_t most = std::min(std::max(usual_nursery, old_ / 4), space_.capacity() / 8);
  nursery_ = std::max(std::min(2 * nursery_, most), least);
  since_full_ = full ? 0 : since_full_ + allocated_;
  allocated_ = 0;
  if (!full) return;
  filled_ = false;
  old_limit_ = old_ + std::max(least_growth, (old_ + roots) * 3 / 4);
  space_.give_back(2 * (old_limit_ - old_ + std::max(nursery_, usual_nursery)) / page_words);
}

}  // namespace tal::runtime
