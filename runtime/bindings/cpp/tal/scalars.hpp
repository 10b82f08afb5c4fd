// Part of tal.hpp: how numbers, strings and buffers cross.
#pragma once

#include <concepts>
#include <cstdint>
#include <limits>
#include <string_view>
#include <variant>

#include "crossing.hpp"

namespace tal {
inline namespace cpp {
namespace detail {

template <tal_kind kind>
void need_kind(Checker& checker, const tal_type* type, const char* name) {
  checker.need(tal_type_kind(type) == kind, type, name);
}

}  // namespace detail

// A number that does not fit is an error, either way; but std::uint64_t stands for the same 64 bits.
template <std::integral Integer>
struct Convert<Integer> {
  static void check(detail::Checker& checker, const tal_type* type) {
    detail::need_kind<TAL_INT>(checker, type, "int");
  }
  static tal_value give(detail::Crossing&, const tal_type*, Integer value) {
    if constexpr (std::is_same_v<Integer, char>) return {.integer = static_cast<unsigned char>(value)};
    return {.integer = static_cast<std::int64_t>(value)};
  }
  static Integer take(detail::Crossing& crossing, const tal_type* type, tal_value value) {
    const auto taken = static_cast<Integer>(value.integer);
    if (give(crossing, type, taken).integer == value.integer) return taken;
    throw Error(TAL_MISMATCH, "the guest gave " + std::to_string(value.integer) + ", which the host's type can't hold");
  }
};

template <>
struct Convert<bool> {
  static void check(detail::Checker& checker, const tal_type* type) {
    detail::need_kind<TAL_BOOL>(checker, type, "bool");
  }
  static tal_value give(detail::Crossing&, const tal_type*, bool value) { return {.integer = value ? 1 : 0}; }
  static bool take(detail::Crossing&, const tal_type*, tal_value value) { return value.integer != 0; }
};

template <std::floating_point Real>
struct Convert<Real> {
  static void check(detail::Checker& checker, const tal_type* type) {
    detail::need_kind<TAL_FLOAT>(checker, type, "float");
  }
  static tal_value give(detail::Crossing&, const tal_type*, Real value) { return {.real = static_cast<double>(value)}; }
  static Real take(detail::Crossing&, const tal_type*, tal_value value) { return static_cast<Real>(value.real); }
};

template <>
struct Convert<std::monostate> {
  static void check(detail::Checker& checker, const tal_type* type) {
    detail::need_kind<TAL_UNIT>(checker, type, "unit");
  }
  static tal_value give(detail::Crossing&, const tal_type*, std::monostate) { return {}; }
  static std::monostate take(detail::Crossing&, const tal_type*, tal_value) { return {}; }
};

// It can be given, and a grant can take it. Nothing else would keep what it points to.
template <>
struct Convert<std::string_view> {
  static void check(detail::Checker& checker, const tal_type* type) {
    detail::need_kind<TAL_STRING>(checker, type, "string");
  }
  static tal_value give(detail::Crossing&, const tal_type*, std::string_view text) {
    return {.string = {text.data(), text.size()}};
  }
};

// Bytes that are copied in, and back out after a call. A grant gets the guest's own.
template <>
struct Convert<std::span<char>> {
  static void check(detail::Checker& checker, const tal_type* type) {
    detail::need_kind<TAL_BYTES>(checker, type, "bytes");
  }
  static tal_value give(detail::Crossing&, const tal_type*, std::span<char> bytes) {
    return {.bytes = {bytes.data(), bytes.size()}};
  }
};

// A string, or a copy of bytes.
template <>
struct Convert<std::string> {
  static void check(detail::Checker& checker, const tal_type* type) {
    checker.need(detail::is_text(type), type, "string");
  }
  static tal_value give(detail::Crossing& crossing, const tal_type* type, const std::string& text) {
    if (tal_type_kind(type) == TAL_STRING) return {.string = {text.data(), text.size()}};
    const tal_value made = crossing.make(crossing.mark(), type, 0, nullptr, text.size());
    text.copy(static_cast<char*>(crossing.view(crossing.newest()).writable), text.size());
    return tal_held(made.handle);
  }
  static std::string take(detail::Crossing& crossing, const tal_type*, tal_value value) {
    crossing.spend(value.string.size);
    return {value.string.data, value.string.size};
  }
};

// Bytes (of char), or an array of std::int64_t or double, in the guest's own heap: nothing is copied when it crosses.
template <class Element>
requires std::same_as<Element, char> || std::same_as<Element, std::int64_t> || std::same_as<Element, double>
class Buffer : public std::span<Element> {
  friend struct Convert<Buffer>;
  Buffer(const tal_memory& memory, Value held)
      : std::span<Element>(static_cast<Element*>(memory.writable), memory.count), held_(std::move(held)) {}
  Value held_;

 public:
  Buffer() = default;
};

template <class Element>
struct Convert<Buffer<Element>> {
  using ByHandle = void;
  static constexpr bool of_bytes = std::is_same_v<Element, char>;
  static constexpr const char* name = of_bytes                          ? "bytes"
                                      : std::is_same_v<Element, double> ? "array[float]"
                                                                        : "array[int]";

  static bool fits(const tal_type* type) {
    return tal_type_kind(type) == (of_bytes ? TAL_BYTES : TAL_ARRAY) && tal_type_text(type) == std::string_view(name);
  }
  static void check(detail::Checker& checker, const tal_type* type) { checker.need(fits(type), type, name); }
  static tal_value give(detail::Crossing&, const tal_type*, const Buffer<Element>& buffer) {
    return of_bytes ? tal_held(buffer.held_.handle()) : tal_value{.handle = buffer.held_.handle()};
  }
  static Buffer<Element> take(detail::Crossing& crossing, const tal_type*, tal_value value) {
    return viewed(crossing.home(), value.handle);
  }
  static Buffer<Element> zeros(const std::shared_ptr<detail::Home>& home, const tal_type* type, std::size_t count) {
    tal_handle made = 0;
    detail::must(tal_make, home->instance, type, std::size_t{0}, nullptr, count, &made);
    return viewed(home, made);
  }

 private:
  static Buffer<Element> viewed(const std::shared_ptr<detail::Home>& home, tal_handle handle) {
    Value held(home, handle);
    tal_memory memory{};
    detail::must(tal_view, home->instance, handle, &memory);
    return {memory, std::move(held)};
  }
};

}  // namespace cpp
}  // namespace tal
