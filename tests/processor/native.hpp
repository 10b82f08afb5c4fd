// Runs a few bytes on the processor, from a state in which every register is given.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace processor {

// By hardware number, rsp among them. native.cpp's assembly knows this layout.
struct Registers {
  std::array<std::uint64_t, 16> words{};
  std::array<std::array<std::uint64_t, 2>, 16> vectors{};
  std::uint64_t flags = 0;
  std::uint64_t jumped = 0;
};

// A jump of this distance, from the end of the bytes, is seen as `jumped`.
constexpr char jump_distance = 16;

// Stand-ins for the runtime's gates. Each sets `jumped`. `refill` lifts its size class's limit, and `allocate` adds
// `large_objects` to the size that it is given.
extern "C" void processor_refill();
extern "C" void processor_allocate();
extern "C" void processor_notice();
constexpr std::uint64_t large_objects = 0x10000;

// Lays out code and constants as the loader does.
class Native {
 public:
  explicit Native(std::string_view constants);
  Native(const Native&) = delete;
  Native& operator=(const Native&) = delete;
  ~Native();

  [[nodiscard]] std::uint64_t code_address() const { return reinterpret_cast<std::uint64_t>(pages_); }
  [[nodiscard]] std::uint64_t constants_address() const { return code_address() + page; }
  Registers run(std::string_view bytes, const Registers& before) { return run(bytes, bytes.size(), before); }
  // Runs as far as `end`. The 32 bytes from there are overwritten, and slow paths may follow them.
  Registers run(std::string_view bytes, std::size_t end, const Registers& before);

 private:
  static constexpr std::size_t page = 4096;
  char* pages_;
};

}  // namespace processor
