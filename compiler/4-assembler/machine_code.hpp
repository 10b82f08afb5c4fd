// Writes x86-64 instructions into a block whose jumps and padding get their sizes at the end.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "verifier/trusted/binary/x86.hpp"

namespace talc::assembler {

class MachineCode {
 public:
  // A place in the block; `offset` gives its address once the block is laid out.
  struct Mark {
    std::uint32_t bytes = 0;
    std::uint32_t gaps = 0;
  };
  enum class Target : std::uint32_t {};

  [[nodiscard]] Mark here() const {
    return {static_cast<std::uint32_t>(bytes_.size()), static_cast<std::uint32_t>(gaps_.size())};
  }

  // An instruction with a ModRM byte. A rip-relative address is followed by no immediate here.
  void put(tal::x86::Op op, unsigned reg, const tal::x86::Address& rm);
  // One without, perhaps with a register in its opcode.
  void put(tal::x86::Op op, unsigned reg = 0);
  // The short or the long form, whichever the immediate fits.
  void put(tal::x86::Op short_op, tal::x86::Op long_op, unsigned reg, const tal::x86::Address& rm,
           std::int64_t immediate);
  void number(std::int64_t value, unsigned size);
  void raw(std::string_view bytes) { bytes_ += bytes; }

  Target target();
  void place(Target target) { targets_[tal::index(target)] = here(); }
  void jump(std::optional<tal::x86::Flag> flag, Target target);
  void align(unsigned boundary);

  // Appends the block to `text`.
  void lay_out(std::string& text);
  [[nodiscard]] std::uint32_t offset(Mark mark) const { return start_ + mark.bytes + shifts_[mark.gaps]; }
  [[nodiscard]] std::uint32_t offset(Target target) const { return offset(targets_[tal::index(target)]); }

  void clear();

 private:
  // A jump or, if `boundary` is not 0, padding.
  struct Gap {
    std::uint32_t at;
    unsigned boundary;
    std::optional<tal::x86::Flag> flag;
    Target target;
    bool near = false;
  };
  void opcode(tal::x86::Op op, unsigned rex, unsigned addend);
  void measure();
  bool widen_jumps(bool all);

  std::string bytes_;
  std::vector<Gap> gaps_;
  std::vector<Mark> targets_;
  std::vector<std::uint32_t> shifts_;  // the size of all gaps before each
  std::uint32_t start_ = 0;
};

// The opcode of one condition in a family of sixteen.
constexpr tal::x86::Op when(tal::x86::Op family, tal::x86::Flag flag) {
  return static_cast<tal::x86::Op>(tal::index(family) + flag);
}

void append_little_endian(std::string& out, std::int64_t value, unsigned size);

}  // namespace talc::assembler
