#include "runtime/trusted/collector/space.hpp"

#include "runtime/trusted/limits.hpp"
#include "runtime/trusted/stop.hpp"

namespace tal::runtime {

// The fixed region's first megabyte is free, and the rest comes out of the heap's limit.
std::size_t Space::pages_within(std::size_t fixed_bytes, std::size_t heap_bytes) {
  const std::size_t charged = fixed_bytes - std::min(fixed_bytes, megabyte);
  if (charged <= heap_bytes) return (heap_bytes - charged) / page_bytes;
  throw Stop(Reason::Heap, "out of memory: the object's statics take " +
                               std::to_string(divide_up(fixed_bytes, megabyte)) + " MB, and the heap is limited to " +
                               std::to_string(divide_up(heap_bytes, megabyte)) + " MB");
}

// The tables and the mark stack take well under a sixteenth of what they describe.
Space::Space(std::size_t fixed_bytes, std::size_t heap_bytes)
    : limit_(pages_within(fixed_bytes, heap_bytes)),
      mapping_(fixed_bytes + 2 * heap_bytes + (fixed_bytes + 2 * heap_bytes) / 16 + megabyte) {
  need_mapped(mapping_.whole().protect(PROT_READ | PROT_WRITE));
  const std::size_t count = 2 * limit_;
  fixed_bytes = round_up(fixed_bytes, page_bytes);
  mark_stack_ = mapping_.carve(page_bytes + limit_ * page_bytes / 64);
  pages_ = mapping_.carve(count * sizeof(Page));
  marks_ = mapping_.carve(count * page_words / 8);
  cards_ = mapping_.carve((fixed_bytes + count * page_bytes) >> abi::card_shift);
  fixed_ = mapping_.carve(fixed_bytes);
  heap_ = mapping_.carve(count * page_bytes);
}

std::size_t Space::find_hole(std::size_t count) {
  const Page* const table = pages();
  const auto search = [&](std::size_t start, std::size_t wanted) {
    for (std::size_t next = start; next < start + wanted && next < used_pages_;) {
      const Page& page = table[next];
      next = page.pages == 0 ? next + 1 : (start = index(page.first) + page.pages);
    }
    return start;
  };
  const std::size_t known = std::min(count, hole_.size());
  hole_[known - 1] = search(hole_[known - 1], known);
  return count == known ? hole_[known - 1] : search(hole_[known - 1], count);
}

Page* Space::take(Page shape) {
  if (shape.pages > limit_ - taken_) return nullptr;
  const std::size_t first = find_hole(shape.pages);
  const std::size_t end = first + shape.pages;
  if (end > 2 * limit_) return nullptr;

  // A small heap stays in small pages. Past that, faults would cost more than the memory saved.
  constexpr std::size_t small_heap = 32;
  if (used_pages_ <= small_heap && end > small_heap)
    Region{heap_.begin + small_heap * page_bytes, heap_.end}.prefer_huge_pages();
  used_pages_ = std::max(used_pages_, end);

  shape.first = static_cast<PageId>(first);
  for (Page& page : std::span(pages() + first, shape.pages)) {
    shape.stale = page.stale;
    idle_ -= page.stale ? 1 : 0;
    page = shape;
  }
  taken_ += shape.pages;
  if (taken_ + idle_ > limit_) give_back(0);
  return pages() + first;
}

void Space::release(Page& span) {
  const std::size_t first = index(span.first);
  for (std::size_t i = 0; i < hole_.size(); ++i) hole_[i] = std::min(hole_[i], first - std::min(first, i));
  taken_ -= span.pages;
  idle_ += span.pages;
  std::fill_n(&span, span.pages, Page{.stale = true});
}

void Space::give_back(std::size_t spare) {
  if (idle_ <= spare) return;
  const std::span<Page> table(pages(), used_pages_);
  const auto idle = [](const Page& page) { return page.pages == 0 && page.stale; };
  const auto address = [&](auto page) { return heap_.begin + static_cast<Word>(page - table.begin()) * page_bytes; };
  auto next = table.begin();
  for (; next != table.end() && spare > 0; ++next) spare -= next->pages == 0 ? 1 : 0;
  while ((next = std::find_if(next, table.end(), idle)) != table.end()) {
    const auto end = std::find_if_not(next, table.end(), idle);
    if (Region{address(next), address(end)}.give_back()) {
      std::fill(next, end, Page{});
      idle_ -= static_cast<std::size_t>(end - next);
    }
    next = end;
  }
}

}  // namespace tal::runtime
