// Reads numbers from untrusted bytes, and never past their end.
#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

#include "verifier/trusted/check/refusal.hpp"

namespace tal {

class Reader {
 public:
  // Running out of bytes fails the premise `shortage`.
  Reader(std::string_view bytes, Premise shortage) : rest_(bytes), shortage_(shortage) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] bool done() const { return rest_.empty(); }

  std::string_view bytes(std::uint64_t count) {
    if (count > rest_.size()) [[unlikely]]
      run_out(shortage_);
    const std::string_view taken(rest_.data(), count);
    rest_.remove_prefix(count);
    return taken;
  }

  // Little-endian, as the machine is.
  template <class Plain>
  Plain fixed() {
    Plain value{};
    std::memcpy(&value, bytes(sizeof value).data(), sizeof value);
    return value;
  }

  // Seven bits a byte, lowest first; at most five bytes.
  std::uint64_t number() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 35; shift += 7) {
      const auto byte = fixed<std::uint8_t>();
      value |= std::uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
    return in_range(UINT64_MAX, 0);
  }

  // 0, -1, 1, -2, … are written as 0, 1, 2, 3, …
  static std::int64_t with_sign(std::uint64_t value) { return static_cast<std::int64_t>(value >> 1U ^ -(value & 1U)); }

  std::uint32_t below(std::size_t limit) { return in_range(number(), limit); }
  // Each of the counted things takes a byte at least.
  std::uint32_t count() { return below(rest_.size()); }

  static std::uint32_t in_range(std::uint64_t value, std::size_t limit) {
    require(value < limit, Premise::CertificateRange,
            {.number = static_cast<std::int64_t>(value), .limit = static_cast<std::int64_t>(limit)});
    return static_cast<std::uint32_t>(value);
  }

 private:
  [[noreturn, gnu::cold, gnu::noinline]] static void run_out(Premise shortage) { throw Refusal(shortage, {}); }

  std::string_view rest_;
  Premise shortage_;
};

}  // namespace tal
