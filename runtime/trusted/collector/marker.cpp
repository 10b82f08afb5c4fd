#include "runtime/trusted/collector/marker.hpp"

#include <cstring>

namespace tal::runtime {
namespace {

// An entry of the mark stack is a first word and a count, of at most `piece_words`.
constexpr std::size_t piece_words = 256;
constexpr unsigned count_bits = 16;
constexpr Word entry_for(std::size_t word, std::size_t count) { return word << count_bits | count; }

// Cleans `count` cards, a multiple of 8, and calls visit(i) for each that was dirty.
template <class Visit>
void for_each_dirty(std::uint8_t* cards, std::size_t count, Visit visit) {
  for (std::size_t group = 0; group < count; group += 8) {
    Word dirty = 0;
    std::memcpy(&dirty, cards + group, 8);
    for (; dirty != 0; dirty &= dirty - 1) {
      const std::size_t card = group + static_cast<std::size_t>(std::countr_zero(dirty)) / 8;
      cards[card] = 0;
      try {
        visit(card);
      } catch (const Stop&) {
        cards[card] = 1;
        throw;
      }
    }
  }
}

}  // namespace

Marker::Marker(const Space& space, const Deadline& deadline)
    : space_(space), deadline_(deadline), top_(pointer_to(space.mark_stack().begin)) {}

// Scans some words, and then every cell that this marks. A cell is marked from the side tables alone,
// and waits in a short queue while it is fetched. If the stack has no room for it, its cards are dirtied instead.
void Marker::scan(const Word* begin, const Word* end) {
  const Word* const words = space_.words();
  const Page* const pages = space_.pages();
  const std::size_t used = space_.used_pages() * page_words;
  Word* const marks = space_.marks();
  Word* const bottom = pointer_to(space_.mark_stack().begin);
  std::array<Word, 8> waiting{};
  const Word* const ceiling = pointer_to(space_.mark_stack().end) - waiting.size() - 1;
  Word* top = top_;
  std::size_t steps = steps_;
  std::size_t queued = 0;
  std::size_t done = 0;
  while (true) {
    for (; begin != end; ++begin) {
      // The rotation puts an unaligned address out of range.
      std::size_t word = std::rotr(*begin - address_of(words), 3);
      if (word >= used || (marks[word / 64] >> word % 64 & 1U) != 0) continue;
      const Page& page = pages[word / page_words];
      if (!page.starts_cell(word)) continue;
      std::size_t size = page.cell_words;
      const bool scanned = page.scanned;
      set_bits(marks, word, size);
      if (!scanned) continue;
      if (top + size / piece_words >= ceiling) [[unlikely]] {
        space_.dirty({words + word, size});
        overflowed_ = true;
        continue;
      }
      __builtin_prefetch(words + word);
      // What a cell points to was mostly made just before it.
      __builtin_prefetch(pointer_to(address_of(words + word) - 512));
      for (; size > piece_words; size -= piece_words, word += piece_words) *top++ = entry_for(word, piece_words);
      *top++ = entry_for(word, size);
    }
    if (++steps % 256 == 0) [[unlikely]] {
      for (; done != queued; ++done) *top++ = waiting[done % waiting.size()];
      top_ = top;
      deadline_.check();
    }
    for (; top != bottom && queued - done < waiting.size(); ++queued) waiting[queued % waiting.size()] = *--top;
    if (queued == done) break;
    const Word entry = waiting[done++ % waiting.size()];
    begin = words + (entry >> count_bits);
    end = begin + entry % (1U << count_bits);
  }
  top_ = top;
  steps_ = steps;
}

void Marker::scan_roots(std::span<const Word> roots) {
  roots_ += roots.size();
  for (std::size_t start = 0; start < roots.size(); start += piece_words)
    scan(roots.data() + start, roots.data() + std::min(start + piece_words, roots.size()));
}

void Marker::scan_card(std::size_t card) {
  if (!space_.pages()[card * card_words / page_words].scanned) return;
  const Word* const words = space_.words() + card * card_words;
  for (Word old = space_.marks()[card]; old != 0;) {
    const Word above = old + (old & -old);  // carries through the lowest run of ones
    scan(words + std::countr_zero(old), words + std::countr_zero(above));
    old &= above;
  }
}

void Marker::scan_pending(std::span<const Word> fixed) {
  scan(nullptr, nullptr);
  overflowed_ = false;
  const Region below = space_.fixed();
  for_each_dirty(space_.card(below.begin), below.size() >> abi::card_shift, [&](std::size_t card) {
    const Word* const first = pointer_to(below.begin) + card * card_words;
    const auto within = [&](const Word* word) { return std::clamp(word, fixed.data(), fixed.data() + fixed.size()); };
    scan(within(first), within(first + card_words));
  });
  for_each_dirty(space_.card(below.end), space_.used_pages() * page_words / card_words,
                 [&](std::size_t card) { scan_card(card); });
}

// No entry is zero, so one word tells whether the stack has grown large.
void Marker::finish(std::span<const Word> fixed) {
  while (overflowed_) scan_pending(fixed);
  constexpr std::size_t kept = 16 * system_page;
  const Region stack = space_.mark_stack();
  if (stack.size() > kept && *pointer_to(stack.begin + kept) != 0)
    static_cast<void>(Region{stack.begin + kept, stack.end}.give_back());
}

}  // namespace tal::runtime
