// Reads each x86-64 instruction, or fixed sequence, as the TAL instruction that it carries out.
#pragma once

#include "verifier/trusted/binary/certificate.hpp"
#include "verifier/trusted/binary/x86.hpp"

namespace tal {

class Decoder {
 public:
  Decoder(Object& object, Certificate& certificate);

  // Blocks must come in order. Throws Refusal.
  void decode(BlockId block, Body& body);

 private:
  // decoder.cpp: a block, its labels and its notes
  struct Next;
  void decode_block();
  void apply_notes();
  void require_room();
  [[nodiscard]] std::uint32_t offset() const { return span_.end - static_cast<std::uint32_t>(code_.rest().size()); }
  void emit(const Operation& operation) { body_->code.push_back({operation, {start_, offset()}}); }
  [[gnu::noinline]] LabelId label_at(std::int64_t target);
  Operand block_at(std::int64_t target);
  Operand jump_target(std::int64_t target);
  Operand instantiated(Operand target) { return notes_.note_offset() == start_ ? with_arguments(target) : target; }
  [[gnu::noinline]] Operand with_arguments(Operand target);

  // operands.cpp
  static Reg word(std::uint8_t hardware);
  static Reg real(std::uint8_t xmm) { return float_reg((xmm + 1U) % 16); }
  Operand operand(const x86::Address& address) {
    return address.memory ? in_memory(address) : Operand::of(word(address.base));
  }
  [[gnu::noinline]] Operand in_memory(const x86::Address& address);
  Operand real_operand(const x86::Address& address);
  static Operand byte_operand(const x86::Address& address, unsigned size = 1);
  static Operand indexed(const x86::Address& address, unsigned size);
  Reg location(const x86::Address& address);
  [[gnu::noinline]] Operand static_word(std::int32_t offset);
  [[nodiscard]] std::int64_t in_constants(const x86::Address& address) const;
  Operation address_of(Reg target, const x86::Address& address);

  // encodings.cpp: single instructions
  Operation instruction();
  Operation arithmetic(ArithOp op, const x86::Instruction& x);
  Operation in_place(ArithOp op, const x86::Instruction& x, const Operand& right);
  static Operation extended(UnaryOp op, const x86::Instruction& x, unsigned size);
  static Operation packed(const x86::Instruction& x);
  Operation with_immediate(const x86::Instruction& x);
  Operation unary(const x86::Instruction& x);
  Operation indirect(const x86::Instruction& x);

  // sequences.cpp
  void expect(const x86::Instruction& wanted) { require(x86::read(code_) == wanted, Premise::WholeSequence); }
  [[gnu::noinline, gnu::flatten]] Operation store(const x86::Address& address, const Operand& source);
  [[gnu::noinline, gnu::flatten]] Operation tested(Condition family, Operand left, Operand right);
  Operation float_equality(const x86::Instruction& x);
  Operation call(const Operand& target);
  Operation numbered_call(std::int64_t number);
  Operation division();
  Operation allocation();
  Operation table_jump();
  [[gnu::noinline]] void aside(x86::Flag flag, std::int32_t gate);
  void slow_paths();

  struct SlowPath {
    std::int64_t offset;
    std::uint32_t back;
    std::int32_t gate;
    std::uint32_t size_class = 0;  // for abi::refill
  };

  Object& object_;
  Program& program_;
  Certificate& notes_;
  Reader code_;
  Body* body_ = nullptr;
  Span span_;
  std::uint32_t start_ = 0;      // of the instruction being read
  std::vector<LabelId> labels_;  // by offset in the block; None if there is none yet
  std::vector<std::uint32_t> label_offsets_;
  std::size_t placed_labels_ = 0;
  std::size_t hints_ = 0;
  std::size_t room_ = 0;  // for instructions, which has been paid for
  std::size_t held_ = 0;
  std::vector<SlowPath> slow_paths_;
  std::vector<std::uint32_t> block_starts_;  // and then a sentinel
  std::vector<std::uint32_t> block_from_;    // the first block that starts at or after each multiple of `stride`
  static constexpr std::uint32_t stride = 32;
};

}  // namespace tal
