#include "runtime/trusted/loader/services.hpp"

#include <algorithm>
#include <cstring>

#include "runtime/trusted/printable.hpp"

namespace tal::runtime {
namespace {

// A length that passes is below 2⁶³, so adding to it can't overflow.
std::size_t checked_length(Word length) {
  if (static_cast<std::int64_t>(length) < 0) throw Stop(Reason::Trap, "negative length");
  return length;
}

// Part of an array, or of a string's bytes.
template <class Item>
Item* checked_range(Word object, Word start, Word count) {
  const Word length = *pointer_to(object);
  if (start > length || count > length - start) throw Stop(Reason::Trap, "range out of bounds");
  return pointer_to<Item>(object + 8) + start;
}

// The arguments are from, start, to, start, count.
template <class Item>
void copy_items(Heap& heap, const Deadline& deadline, const Word* arguments) {
  const std::size_t total = arguments[4];
  const Item* const from = checked_range<Item>(arguments[0], arguments[1], total);
  Item* const to = checked_range<Item>(arguments[2], arguments[3], total);
  const bool backwards = address_of(to) > address_of(from);
  deadline.in_pieces(total, [&](std::size_t start, std::size_t count) {
    const std::size_t at = backwards ? total - start - count : start;
    std::memmove(to + at, from + at, count * sizeof(Item));
    if constexpr (std::is_same_v<Item, Word>) heap.remember({to + at, count});
  });
}

void fill_bytes(const Deadline& deadline, const Word* arguments) {
  char* const to = checked_range<char>(arguments[0], arguments[1], arguments[2]);
  const auto byte = static_cast<unsigned char>(arguments[3]);
  deadline.in_pieces(arguments[2], [&](std::size_t start, std::size_t count) { std::memset(to + start, byte, count); });
}

std::int64_t compare_strings(const Deadline& deadline, std::span<const char> left, std::span<const char> right) {
  int order = 0;
  deadline.in_pieces(std::min(left.size(), right.size()), [&](std::size_t start, std::size_t count) {
    if (order == 0) order = std::memcmp(left.data() + start, right.data() + start, count);
  });
  if (order != 0) return order < 0 ? -1 : 1;
  return static_cast<int>(left.size() > right.size()) - static_cast<int>(left.size() < right.size());
}

[[noreturn]] void fail_with(std::span<const char> message) {
  constexpr std::size_t longest = 4096;
  throw Stop(Reason::Trap, printable({message.data(), std::min(message.size(), longest)}));
}

// As the system does, this keeps the low byte.
[[noreturn]] void exit_with(Word status) {
  const auto byte = static_cast<std::uint8_t>(status);
  throw Stop(Reason::Exit, "the guest exited with status " + std::to_string(byte), byte);
}

constexpr std::size_t max_static_words = std::size_t{1} << 27U;

std::size_t words_handled(Service service, const Word* arguments) {
  using enum Service;
  if (service == NewArray || service == NewScalars) return arguments[0];
  if (service == CopyArray) return arguments[4];
  if (service == CompareStrings) return std::min(bytes_at(arguments[0]).size(), bytes_at(arguments[1]).size()) / 8;
  if (service == NewBytes) return arguments[0] / 8;
  return service == CopyBytes ? arguments[4] / 8 : service == FillBytes ? arguments[2] / 8 : 0;
}

}  // namespace

Word allocate_bytes(Heap& heap, std::size_t length) {
  return address_of(heap.allocate(1 + divide_up(checked_length(length), 8), false, length, 0));
}

Word serve(Heap& heap, const Deadline& deadline, Meter& meter, Service service, const Word* arguments) {
  constexpr std::size_t fuel_for_a_call = 16;
  // Nothing is longer than the heap and the object together, so a larger count is about to be refused.
  const std::size_t words = words_handled(service, arguments);
  meter.charge(fuel_for_a_call + (words <= heap.space().capacity() + max_static_words ? words : 0));
  const Word first = arguments[0];
  switch (service) {
    case Service::NewArray:
    case Service::NewScalars:
      return address_of(heap.allocate(1 + checked_length(first), service == Service::NewArray, first, arguments[1]));
    case Service::EmptyArray:
      return address_of(heap.allocate(1, false, 0, 0));
    case Service::NewBytes:
      return allocate_bytes(heap, first);
    case Service::CopyArray:
      copy_items<Word>(heap, deadline, arguments);
      return 0;
    case Service::CopyBytes:
      copy_items<char>(heap, deadline, arguments);
      return 0;
    case Service::FillBytes:
      fill_bytes(deadline, arguments);
      return 0;
    case Service::CompareStrings:
      return static_cast<Word>(compare_strings(deadline, bytes_at(first), bytes_at(arguments[1])));
    case Service::Fail:
      fail_with(bytes_at(first));
    case Service::Exit:
      break;
  }
  exit_with(first);
}

}  // namespace tal::runtime
