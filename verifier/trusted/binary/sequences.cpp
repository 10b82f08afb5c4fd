// The fixed sequences: several x86-64 instructions that are safe only together. No label can stand
// inside one, because the sweep never stops there.
#include <algorithm>

#include "verifier/trusted/binary/decoder.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace tal {
namespace {

using x86::Address;

Address in_context(std::int32_t offset) { return Address::at(x86::r15, offset); }

x86::Instruction call_through(std::int32_t entry) { return {x86::Op::Indirect, x86::Call, 0, in_context(entry)}; }

// What a flag means after the comparison whose first condition is `family`.
std::optional<Condition> condition_of(Condition family, unsigned flag) {
  using enum Condition;
  // A flag and its negation differ in the lowest bit, as conditions do.
  const auto unless_odd = [&](Condition holds) { return flag % 2 == 0 ? holds : negate(holds); };
  const unsigned even = flag & ~1U;
  if (even == x86::E && family != FloatLess) return unless_odd(family);
  if (family == NoBits) return std::nullopt;
  // ucomisd takes the right operand first, and unordered counts as below and equal.
  if (even == x86::B) return unless_odd(family == FloatLess ? FloatNotLessEqual : Below);
  if (even == x86::BE) return unless_odd(family == FloatLess ? FloatNotLess : BelowEqual);
  if (family == Equal && even >= x86::L) return unless_odd(even == x86::L ? Less : LessEqual);
  return std::nullopt;
}

}  // namespace

// mov [address], source   and perhaps   lea r11, [address]; shr r11, 9; add r11, [r15 + cards]; mov byte [r11], 1
Operation Decoder::store(const Address& address, const Operand& source) {
  using namespace std::string_view_literals;
  static_assert(abi::card_shift == 9 && abi::cards == -128);
  constexpr std::string_view mark_card = "\x49\xC1\xEB\x09\x4D\x03\x5F\x80\x41\xC6\x03\x01"sv;

  const Operand place = operand(address);
  if (place.form == Operand::Form::Register) return Mov{place.reg, source};
  Reader ahead = code_;
  const bool barrier =
      ahead.rest().size() > mark_card.size() && ahead.rest()[1] == '\x8D' && (ahead.rest()[0] & 0xFC) == 0x4C &&
      x86::read(ahead) == x86::Instruction{x86::Op::Lea, x86::r11, 0, address} && ahead.rest().starts_with(mark_card);
  if (barrier) {
    ahead.bytes(mark_card.size());
    code_ = ahead;
  }
  return Store{place, source, barrier};
}

// A comparison, then   jcc target   or   cmovcc rd, source   or   setcc rd; movzx rd, rd
Operation Decoder::tested(Condition family, Operand left, Operand right) {
  const x86::Instruction use = x86::read(code_);
  const std::optional<Condition> condition = condition_of(family, use.condition);
  require(condition.has_value(), Premise::WholeSequence);
  const Test test{condition.value_or(family), left, right};
  if (use.op == x86::Op::Jcc) return Branch{test, jump_target(offset() + use.immediate)};
  if (use.op == x86::Op::Cmovcc) return Select{word(use.reg), test, operand(use.rm)};
  require(use.op == x86::Op::Setcc && use.reg == 0 && !use.rm.memory, Premise::WholeSequence);
  expect({x86::Op::LoadByte, use.rm.base, 0, use.rm});
  return Set{word(use.rm.base), test};
}

// cmpeqsd or cmpneqsd xmm15, right; movq rd, xmm15; and rd, 1
Operation Decoder::float_equality(const x86::Instruction& x) {
  const Test test{x.immediate == 0 ? Condition::FloatEqual : Condition::FloatNotEqual, Operand::of(ft),
                  real_operand(x.rm)};
  const x86::Instruction move = x86::read(code_);
  require(real(x.reg) == ft && (x.immediate == 0 || x.immediate == 4) && move.op == x86::Op::FromXmm &&
              move.reg == x.reg && !move.rm.memory,
          Premise::WholeSequence);
  expect({x86::Op::Group1, x86::And, 0, move.rm, 1});
  return Set{word(move.rm.base), test};
}

// call target   and perhaps   jc handler
Operation Decoder::call(const Operand& target) {
  Call call{instantiated(target)};
  if (code_.rest().starts_with('\x72') || code_.rest().starts_with("\x0F\x82")) {
    const std::int64_t distance = x86::read(code_).immediate;
    call.handler = label_at(offset() + distance);
  }
  return call;
}

// mov r11d, number   and perhaps   call [r15 + host, halt or uncaught]
Operation Decoder::numbered_call(std::int64_t number) {
  Reader ahead = code_;
  const x86::Instruction next = ahead.rest().starts_with("\x41\xFF\x97") ? x86::read(ahead) : x86::Instruction{};
  const bool uncaught = next == call_through(abi::uncaught);
  const auto below = [&](std::size_t limit) { return Reader::in_range(static_cast<std::uint64_t>(number), limit); };
  if (next == call_through(abi::host)) {
    code_ = ahead;
    return Call{Operand::of(Operand::Form::Import, below(program_.imports.size()))};
  }
  if (next == call_through(abi::halt) || uncaught) {
    code_ = ahead;
    return Halt{object_.type_table[below(object_.type_table.size())], uncaught};
  }
  return Mov{rt, Operand::integer(number)};
}

// The sequence x86::division, whose cqo has been read.
Operation Decoder::division() {
  Reader ahead = code_;
  const std::uint8_t divisor = x86::read(ahead).reg;
  const auto expected = x86::division(divisor);
  const std::string_view found = code_.bytes(expected.size() - 2);
  require(std::memcmp(found.data(), &expected[2], found.size()) == 0 && word(divisor) != r1 && word(divisor) != r4,
          Premise::WholeSequence);
  return Wide{true, Operand::of(word(divisor))};
}

// The two sequences of abi.hpp. The note gives the type with its fields initialised.
Operation Decoder::allocation() {
  const TypeId type = notes_.type();
  notes_.next_note();
  require(program_.types.kind(type) == Kind::Tuple || program_.types.kind(type) == Kind::Env, Premise::MallocTuple);
  const TypeId blank = program_.types.blank(type);

  const x86::Instruction first = x86::read(code_);
  if (first.op == x86::Op::Push) {
    expect(call_through(abi::allocate));
    const x86::Instruction pop = x86::read(code_);
    require(pop.op == x86::Op::Pop && first.immediate > abi::max_small && first.immediate <= abi::max_tuple,
            Premise::WholeSequence);
    return Malloc{word(pop.reg), blank, static_cast<std::uint32_t>(first.immediate), true};
  }
  const auto size_class =
      static_cast<std::uint32_t>((std::int64_t{first.rm.offset} - abi::cursor(0)) / 16) % abi::size_classes;
  const std::uint32_t words = size_class / 2 + 1;
  const Address cursor = in_context(abi::cursor(size_class));
  require(first.op == x86::Op::Mov && first.rm == cursor, Premise::WholeSequence);
  expect({x86::Op::Group1, x86::Add, 0, Address::reg(first.reg), std::int64_t{8} * words});
  expect({x86::Op::Cmp, first.reg, 0, in_context(abi::limit(size_class))});
  const x86::Instruction full = x86::read(code_);
  require(full.op == x86::Op::Jcc && full.condition == x86::AE, Premise::WholeSequence);
  slow_paths_.push_back({offset() + full.immediate, start_, abi::refill, size_class});
  expect({x86::Op::MovRm, first.reg, 0, cursor});
  return Malloc{word(first.reg), blank, words, size_class == abi::size_class(words, true)};
}

// The end of a meter or a probe:   jcc slow
void Decoder::aside(x86::Flag flag, std::int32_t gate) {
  const x86::Instruction jump = x86::read(code_);
  require(jump.op == x86::Op::Jcc && jump.condition == flag, Premise::WholeSequence);
  slow_paths_.push_back({offset() + jump.immediate, offset(), gate});
}

// They follow the block's last instruction, in the order of the sequences that they belong to.
void Decoder::slow_paths() {
  for (const SlowPath& path : slow_paths_) {
    start_ = offset();
    require(path.offset == start_, Premise::TargetBoundary, {.number = path.offset});
    if (path.gate == abi::refill) expect({x86::Op::Push, 0, 0, {}, path.size_class});
    expect(call_through(path.gate));
    const x86::Instruction back = x86::read(code_);
    require(back.op == x86::Op::Jmp && offset() + back.immediate == path.back, Premise::WholeSequence);
  }
}

// jmp [r15 + 8 × r + table]   or   mov r11, [r]; jmp [r15 + 8 × r11 + table]
Operation Decoder::table_jump() {
  Switch table{Reg::None, false, notes_.below(small_limit), notes_.below(small_limit + 1),
               static_cast<std::uint32_t>(body_->tables.size())};
  notes_.next_note();
  const x86::Instruction first = x86::read(code_);
  table.by_tag = first == x86::Instruction{x86::Op::Mov, x86::r11, 0, Address::at(first.rm.base, 0)};
  table.reg = word(table.by_tag ? first.rm.base : first.rm.index);
  const auto entry = static_cast<std::int32_t>(object_.table_targets.size()) - static_cast<std::int32_t>(table.first);
  const Address slot{true, x86::r15, table.by_tag ? x86::r11 : first.rm.index, 8, object_.layout.tables + 8 * entry};
  require((table.by_tag ? x86::read(code_) : first) == x86::Instruction{x86::Op::Indirect, x86::Jmp, 0, slot},
          Premise::WholeSequence);
  for (std::uint32_t i = 0; i < table.count; ++i) {
    object_.table_targets.push_back(notes_.table_entry());
    body_->tables.push_back(label_at(object_.table_targets.back()));
  }
  return table;
}

}  // namespace tal
