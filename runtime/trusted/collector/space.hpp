// The heap's memory: pages grouped into spans of equal cells, with their mark bits and cards.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "runtime/trusted/memory.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace tal::runtime {

constexpr std::size_t page_words = 2048;
constexpr std::size_t page_bytes = 8 * page_words;

// There is a mark bit for every word, and all the words of a marked cell are marked. So a card is
// one word of mark bits, which says what to scan, and a run of free cells is a run of zero bits.
constexpr std::size_t card_words = 64;
static_assert(8 * card_words == 1U << abi::card_shift);

enum class PageId : std::uint32_t {};

// The pages of a span have the same entry, but for `stale`. A free page has `pages` and `extent` zero.
struct Page {
  std::uint64_t extent = 0;      // the words that the span's cells cover
  std::uint64_t cell_words = 0;  // a large object is a span of one cell
  std::uint64_t inverse = 0;     // ⌈2⁶⁴ / cell_words⌉, to test divisibility by one product; 1 for one cell
  std::uint64_t old_words = 0;   // on the first page: what the last sweep counted for the span
  PageId first{};
  std::uint32_t pages = 0;
  std::uint8_t size_class = 0;
  bool scanned = false;
  bool stale = false;  // whether it holds an earlier span's words; otherwise it was zero, and cost nothing, when free

  [[nodiscard]] std::size_t first_word() const { return index(first) * page_words; }
  // Whether a cell of this span starts at a word of this page.
  [[nodiscard]] bool starts_cell(std::size_t word) const {
    const std::size_t offset = word - first_word();
    return offset < extent && offset * inverse <= inverse - 1;
  }
};

// Words are numbered from the start of the heap. `fixed` lies just below it, under the same card table.
class Space {
 public:
  Space(std::size_t fixed_bytes, std::size_t heap_bytes);

  [[nodiscard]] Region fixed() const { return fixed_; }
  [[nodiscard]] Word* words() const { return pointer_to(heap_.begin); }
  [[nodiscard]] std::size_t capacity() const { return limit_ * page_words; }
  [[nodiscard]] std::size_t taken_bytes() const { return taken_ * page_bytes; }
  // No page from here on has ever been used.
  [[nodiscard]] std::size_t used_pages() const { return used_pages_; }
  [[nodiscard]] Page* pages() const { return pointer_to<Page>(pages_.begin); }
  [[nodiscard]] Word* marks() const { return pointer_to(marks_.begin); }
  [[nodiscard]] Region mark_stack() const { return mark_stack_; }
  // What the barrier adds to a shifted address.
  [[nodiscard]] Word card_bias() const { return cards_.begin - (fixed_.begin >> abi::card_shift); }
  [[nodiscard]] std::uint8_t* card(Word address) const {
    return pointer_to<std::uint8_t>(card_bias() + (address >> abi::card_shift));
  }
  void dirty(std::span<const Word> words) const {
    if (!words.empty()) std::fill(card(address_of(&words.front())), card(address_of(&words.back())) + 1, 1);
  }

  // The lowest free pages that hold `shape.pages`, now a span of that shape, or null at the limit.
  Page* take(Page shape);
  void release(Page& span);
  // Returns free pages to the system, but for the lowest `spare` of them.
  void give_back(std::size_t spare);

 private:
  static std::size_t pages_within(std::size_t fixed_bytes, std::size_t heap_bytes);
  std::size_t find_hole(std::size_t count);

  // In pages. There are addresses for twice the limit, so that holes seldom keep a large object out.
  std::size_t limit_;
  std::size_t taken_ = 0;
  std::size_t idle_ = 0;  // free and stale
  Mapping mapping_;
  Region pages_, marks_, cards_, mark_stack_, fixed_, heap_;
  std::size_t used_pages_ = 0;
  // No hole of more than i pages starts below hole_[i].
  std::array<std::size_t, 8> hole_{};
};

// Sets `count` bits from bit `first` on.
inline void set_bits(Word* bits, std::size_t first, std::size_t count) {
  Word* next = bits + first / 64;
  std::size_t shift = first % 64;
  for (; shift + count > 64; shift = 0) {
    *next++ |= ~Word{0} << shift;
    count -= 64 - shift;
  }
  *next |= ~Word{0} >> (64 - count) << shift;
}

}  // namespace tal::runtime
