// Where temporaries stay when they are not in machine registers: in slots, or in overflow registers.
#pragma once

#include <vector>

#include "compiler/3-backend/registers/liveness.hpp"

namespace talc::backend {

// Each temporary gets a colour at its definition that no live one has, and a colour gets a place when something
// is first spilled to it. Those that cross a call have colours of their own, so that they share few places.
class Homes {
 public:
  Homes(const Function& function, const Liveness& liveness);

  void start_block(const std::vector<Use>& live);
  // Takes the colour of `partner` if that is free, which saves a move between their homes.
  void define(Temp temp, Temp partner);
  void release(Temp temp);
  Reg home(Temp temp);

  [[nodiscard]] bool in_frame() const { return in_frame_; }
  [[nodiscard]] std::uint32_t frame_size() const { return in_frame_ ? places_ : 0; }
  // An overflow register that is neither a home nor an argument's.
  [[nodiscard]] Reg scratch() const { return tal::overflow_reg(first_overflow_ - 1); }

 private:
  static constexpr std::uint32_t no_colour = 0xFFFFFFFF;

  struct Palette {
    std::vector<std::uint64_t> taken;
    std::size_t first_gap = 0;  // every word of `taken` before this is full
    std::vector<Reg> places;

    [[nodiscard]] bool has(std::uint32_t colour) const { return (taken[colour / 64] >> (colour % 64) & 1U) != 0; }
    void take(std::uint32_t colour) { taken[colour / 64] |= std::uint64_t{1} << (colour % 64); }
    std::uint32_t first_free();
  };

  Palette& palette(Temp temp) { return palettes_[liveness_.crosses_call[index(temp)] ? 1 : 0]; }

  const Liveness& liveness_;
  std::vector<std::uint32_t> colours_;  // by temporary
  std::array<Palette, 2> palettes_;
  std::uint32_t places_ = 0;
  std::uint32_t first_overflow_ = 0;
  bool in_frame_ = true;
  Span span_;
};

}  // namespace talc::backend
