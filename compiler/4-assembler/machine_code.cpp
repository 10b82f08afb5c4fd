#include "compiler/4-assembler/machine_code.hpp"

#include <algorithm>
#include <bit>

namespace talc::assembler {

namespace x86 = tal::x86;

namespace {

bool fits_8(std::int64_t value) { return value == static_cast<std::int8_t>(value); }

}  // namespace

void append_little_endian(std::string& out, std::int64_t value, unsigned size) {
  for (unsigned i = 0; i < size; ++i) out.push_back(static_cast<char>(static_cast<std::uint64_t>(value) >> 8 * i));
}

void MachineCode::number(std::int64_t value, unsigned size) { append_little_endian(bytes_, value, size); }

void MachineCode::opcode(x86::Op op, unsigned rex, unsigned addend) {
  const auto code = static_cast<unsigned>(op);
  if ((code & x86::p66) != 0) number(0x66, 1);
  if ((code & x86::pF2) != 0) number(0xF2, 1);
  if ((code & x86::w) != 0) rex |= 8U;
  if (rex != 0) number(0x40U | rex, 1);
  if ((code & x86::escape) != 0) number(0x0F, 1);
  number(code + addend, 1);
}

void MachineCode::put(x86::Op op, unsigned reg) { opcode(op, reg / 8, reg % 8); }

void MachineCode::put(x86::Op op, unsigned reg, const x86::Address& rm) {
  const auto high = [](unsigned hardware) { return hardware < x86::rip ? hardware / 8 : 0; };
  const bool byte_rm = !rm.memory && (op == x86::Op::LoadByte || (tal::index(op) & ~15U) == tal::index(x86::Op::Setcc));
  const bool needs_rex = op == x86::Op::StoreByte ? reg >= 4 : byte_rm && rm.base >= 4;
  opcode(op, (needs_rex ? 0x40 : 0) | high(reg) << 2U | high(rm.index) << 1U | high(rm.base), 0);

  const auto fields = [&](unsigned top, unsigned middle, unsigned low) {
    number(top << 6U | middle % 8 << 3U | low % 8, 1);
  };
  if (!rm.memory) return fields(3, reg, rm.base);
  const bool based = rm.base < x86::rip;
  const unsigned mode = !based || (rm.offset == 0 && rm.base % 8 != 5) ? 0 : fits_8(rm.offset) ? 1 : 2;
  if (rm.index == x86::none && rm.base % 8 != x86::rsp) {
    fields(mode, reg, based ? rm.base : 5);
  } else {
    fields(mode, reg, 4);
    fields(static_cast<unsigned>(std::countr_zero(rm.scale)), rm.index == x86::none ? x86::rsp : rm.index,
           based ? rm.base : 5);
  }
  if (mode != 0 || !based) number(rm.offset, mode == 1 ? 1 : 4);
}

void MachineCode::put(x86::Op short_op, x86::Op long_op, unsigned reg, const x86::Address& rm, std::int64_t immediate) {
  put(fits_8(immediate) ? short_op : long_op, reg, rm);
  number(immediate, fits_8(immediate) ? 1 : 4);
}

MachineCode::Target MachineCode::target() {
  targets_.emplace_back();
  return static_cast<Target>(targets_.size() - 1);
}

void MachineCode::jump(std::optional<x86::Flag> flag, Target target) {
  gaps_.push_back({here().bytes, 0, flag, target});
}

void MachineCode::align(unsigned boundary) { gaps_.push_back({here().bytes, boundary, {}, {}}); }

void MachineCode::measure() {
  shifts_.assign(1, 0);
  for (const Gap& gap : gaps_) {
    const std::uint32_t address = start_ + gap.at + shifts_.back();
    const unsigned jump_size = !gap.near ? 2 : gap.flag ? 6 : 5;
    shifts_.push_back(shifts_.back() +
                      (gap.boundary != 0 ? (gap.boundary - address % gap.boundary) % gap.boundary : jump_size));
  }
}

bool MachineCode::widen_jumps(bool all) {
  bool changed = false;
  for (std::uint32_t i = 0; i < gaps_.size(); ++i) {
    Gap& gap = gaps_[i];
    if (gap.boundary != 0 || gap.near) continue;
    gap.near = all || !fits_8(std::int64_t{offset(gap.target)} - offset(Mark{gap.at, i + 1}));
    changed = changed || gap.near;
  }
  return changed;
}

void MachineCode::lay_out(std::string& text) {
  // One jump's growth may push the next out of reach, and so on: don't follow that for ever.
  constexpr unsigned patience = 12;
  start_ = static_cast<std::uint32_t>(text.size());
  unsigned round = 0;
  do {
    measure();
  } while (widen_jumps(++round > patience));

  std::uint32_t copied = 0;
  for (std::uint32_t i = 0; i < gaps_.size(); ++i) {
    const Gap& gap = gaps_[i];
    text.append(bytes_, copied, gap.at - copied);
    copied = gap.at;
    const std::uint32_t end = offset(Mark{gap.at, i + 1});
    if (gap.boundary != 0) {
      while (text.size() < end) text += x86::nops[std::min(end - text.size(), x86::nops.size()) - 1];
      continue;
    }
    if (gap.flag && gap.near) text.push_back('\x0F');
    const x86::Op op = gap.flag   ? when(gap.near ? x86::Op::Jcc : x86::Op::Jcc8, *gap.flag)
                       : gap.near ? x86::Op::Jmp
                                  : x86::Op::Jmp8;
    text.push_back(static_cast<char>(op));
    append_little_endian(text, std::int64_t{offset(gap.target)} - end, gap.near ? 4 : 1);
  }
  text.append(bytes_, copied);
}

void MachineCode::clear() {
  bytes_.clear();
  gaps_.clear();
  targets_.clear();
}

}  // namespace talc::assembler
