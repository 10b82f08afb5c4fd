#include "compiler/calculi/core/positions.hpp"

#include <algorithm>

namespace talc {

bool is_support(const tal::SourceMap& sources, tal::Span span) {
  if (span.begin == support_span.begin) return true;
  const auto after = std::ranges::upper_bound(sources.sources(), span.begin, {}, &tal::Source::base);
  return after != sources.sources().begin() && std::prev(after)->built_in;
}

tal::Span Inlinings::record(tal::Span code, tal::Span call) {
  if (code.begin == 0) return call;
  if (call.begin == 0) return code;
  if (entries_.empty() || entries_.back().code != code || entries_.back().call != call)
    entries_.push_back({code, call});
  return {code.begin, mark + static_cast<std::uint32_t>(entries_.size() - 1)};
}

tal::Span Inlinings::own(tal::Span span) const {
  while (span.end >= mark) span = entries_[span.end - mark].code;
  return span;
}

void Inlinings::unfold(tal::Span span, std::vector<tal::Span>& places) const {
  constexpr std::size_t most_places = 48;
  for (; span.end >= mark && places.size() < most_places; span = entries_[span.end - mark].call)
    unfold(entries_[span.end - mark].code, places);
  if (places.size() < most_places) places.push_back(span);
}

}  // namespace talc
