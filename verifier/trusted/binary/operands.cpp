// Reads x86-64 registers and addresses as TAL operands.
#include <algorithm>

#include "verifier/trusted/binary/decoder.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace tal {

Reg Decoder::word(std::uint8_t hardware) {
  static constexpr auto by_hardware = [] {
    std::array<Reg, x86::none + 1> table{};
    table.fill(Reg::None);
    for (unsigned n = 0; n <= machine_words; ++n) table[abi::hardware[n]] = word_reg(n);
    return table;
  }();
  require(by_hardware[hardware] != Reg::None, Premise::KnownRegister);
  return by_hardware[hardware];
}

// A whole word.
Operand Decoder::in_memory(const x86::Address& address) {
  if (address.index != x86::none) return indexed(address, 8);
  if (address.base == x86::rip) {
    Reader constants(program_.constants, Premise::KnownAddress);
    constants.bytes(static_cast<std::uint64_t>(in_constants(address)));
    return Operand::of(Operand::Form::Real, constants.fixed<std::int64_t>());
  }
  require(address.offset >= 0 && address.offset % 8 == 0, Premise::KnownAddress);
  const auto words = static_cast<unsigned>(address.offset / 8);
  if (address.base == x86::rsp) {
    require(words < max_slots, Premise::KnownAddress);
    return Operand::of(slot_reg(words));
  }
  if (address.base != x86::r15) return Operand::field(word(address.base), words);
  const bool overflow = address.offset >= abi::overflow && address.offset < object_.layout.tables;
  return overflow ? Operand::of(overflow_reg(words - abi::overflow / 8)) : static_word(address.offset);
}

// The rules check that the static has such a word.
Operand Decoder::static_word(std::int32_t offset) {
  const std::vector<std::int32_t>& starts = object_.layout.statics;
  const auto after = std::ranges::upper_bound(starts, offset);
  require(after != starts.begin(), Premise::KnownAddress);
  return Operand::static_field(static_cast<StaticId>(after - starts.begin() - 1),
                               static_cast<unsigned>(offset - after[-1]) / 8);
}

Operand Decoder::real_operand(const x86::Address& address) {
  return address.memory ? operand(address) : Operand::of(real(address.base));
}

Operand Decoder::byte_operand(const x86::Address& address, unsigned size) {
  require(address.memory && address.scale == 1 && address.offset >= INT32_MIN + 8, Premise::KnownAddress);
  const Reg position = address.index == x86::none ? Reg::None : word(address.index);
  return Operand::bytes(word(address.base), position, address.offset - 8, size);
}

// Whole elements of an array, or bytes of a string: the index's scale tells which.
Operand Decoder::indexed(const x86::Address& address, unsigned size) {
  require(address.index != x86::none, Premise::KnownAddress);
  if (address.scale != 8) return byte_operand(address, size);
  require(address.offset % 8 == 0, Premise::KnownAddress);
  return Operand::element(word(address.base), word(address.index), address.offset / 8 - 1, size);
}

// A machine register, an overflow register or a slot.
Reg Decoder::location(const x86::Address& address) {
  const Operand place = operand(address);
  require(place.form == Operand::Form::Register, Premise::KnownAddress);
  return place.reg;
}

// rip is the end of the instruction that was read last, so operands are decoded before the next is read.
std::int64_t Decoder::in_constants(const x86::Address& address) const {
  return std::int64_t{offset()} + address.offset - static_cast<std::int64_t>(rodata_offset(object_.text.size()));
}

// lea
Operation Decoder::address_of(Reg target, const x86::Address& address) {
  require(address.memory, Premise::KnownEncoding);
  if (address.index != x86::none) {
    return Scale{target, address.base == x86::none ? Reg::None : word(address.base), word(address.index), address.scale,
                 address.offset};
  }
  if (address.base == x86::rip) {
    const std::int64_t constant = in_constants(address);
    return Mov{target, constant >= 0 ? Operand::of(Operand::Form::String, constant)
                                     : block_at(std::int64_t{offset()} + address.offset)};
  }
  if (address.base != x86::r15)
    return Arith{ArithOp::Add, target, word(address.base), Operand::integer(address.offset)};
  const StaticId data = static_word(address.offset).static_id();
  require(object_.layout.statics[index(data)] == address.offset, Premise::KnownAddress);
  return Mov{target, Operand::of(Operand::Form::Static, data)};
}

}  // namespace tal
