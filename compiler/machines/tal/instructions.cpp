// The steps of the instructions that go on to the next one.
#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "compiler/calculi/core/primitives.hpp"
#include "compiler/machines/tal/machine.hpp"

namespace talc::machine {
namespace {

// Only division can decline to fold, and TAL's gives 0 then.
std::int64_t compute(Prim prim, std::int64_t left, std::int64_t right) {
  return fold(prim, std::array{left, right}).value_or(0);
}
std::int64_t compute(Prim prim, std::int64_t operand) { return fold(prim, std::array{operand}).value_or(0); }

// On 32 or 64 bits.
template <class Unsigned>
Unsigned shifted(tal::ArithOp op, Unsigned value, std::int64_t by) {
  using enum tal::ArithOp;
  const auto count = static_cast<int>(static_cast<std::uint64_t>(by) % std::numeric_limits<Unsigned>::digits);
  if (op == Rol || op == Ror) return op == Rol ? std::rotl(value, count) : std::rotr(value, count);
  if (op == Sar) return static_cast<Unsigned>(static_cast<std::make_signed_t<Unsigned>>(value) >> count);
  return op == Shl ? value << count : value >> count;
}

// Floats are given as their bits.
std::int64_t arithmetic(tal::ArithOp op, std::int64_t left, std::int64_t right, bool narrow = false) {
  constexpr std::array before_shifts{Prim::Add, Prim::Sub, Prim::Mul, Prim::And, Prim::Or, Prim::Xor};
  constexpr std::array after_shifts{Prim::Div,      Prim::Rem,      Prim::FloatAdd, Prim::FloatSub,
                                    Prim::FloatMul, Prim::FloatDiv, Prim::And,      Prim::Xor};
  if (op >= tal::ArithOp::Div) return compute(after_shifts.at(index(op) - index(tal::ArithOp::Div)), left, right);
  if (op < tal::ArithOp::Shl)
    return compute(before_shifts.at(index(op)), left, right) & (narrow ? UINT32_MAX : std::int64_t{-1});
  if (narrow) return shifted(op, static_cast<std::uint32_t>(left), right);
  return static_cast<std::int64_t>(shifted(op, static_cast<std::uint64_t>(left), right));
}

std::int64_t bits_of(double value) { return std::bit_cast<std::int64_t>(value); }
Word float_word(std::int64_t bits) { return {Word::Sort::Float, WrapperId::None, bits}; }

bool compare(tal::Condition condition, std::int64_t left, std::int64_t right) {
  using enum tal::Condition;
  const auto [low, high] = std::pair(static_cast<std::uint64_t>(left), static_cast<std::uint64_t>(right));
  const auto [x, y] = std::pair(std::bit_cast<double>(left), std::bit_cast<double>(right));
  switch (condition) {
    case Equal:
      return left == right;
    case Less:
      return left < right;
    case LessEqual:
      return left <= right;
    case Below:
      return low < high;
    case BelowEqual:
      return low <= high;
    case NoBits:
      return (low & high) == 0;
    case FloatLess:
      return x < y;
    case FloatLessEqual:
      return x <= y;
    case FloatEqual:
      return x == y;
    case NotEqual:
    case GreaterEqual:
    case Greater:
    case AboveEqual:
    case Above:
    case SomeBits:
    case FloatNotLess:
    case FloatNotLessEqual:
    case FloatNotEqual:
      break;
  }
  return !compare(negate(condition), left, right);
}

}  // namespace

void Machine::run(const tal::Mov& mov) { write(mov.target, value(mov.source)); }

void Machine::run(const tal::Swap& swap) {
  if (is_float(swap.left) || is_float(swap.right)) stuck("a float register can't be swapped");
  const Word left = state_[swap.left];
  write(swap.left, state_[swap.right]);
  write(swap.right, left);
}

void Machine::run(const tal::Store& store) {
  using enum tal::Operand::Form;
  const tal::Operand& place = store.place;
  if (!place.plain(Field) && !place.plain(StaticField) && !place.plain(Element) && !place.plain(Byte))
    stuck("only memory can be stored to");
  const Address base = base_of(place);
  Object& object = state_[base];
  const std::size_t position = position_in(object, place);
  if (object.is_text()) {
    if (object.form == Object::Form::String) stuck("a string constant is read-only");
    const std::int64_t number = integer(store.source);
    std::memcpy(&object.bytes[position], &number, std::min<std::size_t>(place.size(), sizeof number));
  } else {
    const Word word = value(store.source);
    const bool pointer = word.sort == Word::Sort::Pointer;
    if (pointer && !object.scanned) stuck("a pointer is stored in a cell that the collector does not scan");
    if (pointer && !store.barrier && base != newest_)
      stuck("a pointer is stored in an older object without the barrier");
    const std::span<const tal::Part> fields =
        object.is_record() ? types_[object.type].parts : std::span<const tal::Part>();
    const bool ranged = position < fields.size() && types_.kind(fields[position].type) == tal::Kind::Range;
    if (ranged && !conforms(word, fields[position].type))
      needs("a value in " + printer().type(fields[position].type), store.source, word);
    object.words[position] = word;
  }
  if (store.barrier) state_.machine[number(tal::rt)] = {Word::Sort::Clobbered};
}

void Machine::run(const tal::Arith& arith) {
  const bool floats = on_floats(arith.op);
  const auto bits = [&](const tal::Operand& operand) { return floats ? bits_of(real(operand)) : integer(operand); };
  const std::int64_t left = bits(tal::Operand::of(arith.left));
  const std::int64_t result = arithmetic(arith.op, left, bits(arith.right), arith.narrow);
  write(arith.target, floats ? float_word(result) : Word::integer(result));
}

void Machine::run(const tal::Update& update) {
  const std::int64_t old = integer(update.place);
  run(tal::Store{update.place, tal::Operand::integer(arithmetic(update.op, old, integer(update.source))), false});
}

void Machine::run(const tal::Unary& unary) {
  const auto give = [&](std::int64_t result) { write(unary.target, Word::integer(result)); };
  const auto bits = [&] { return static_cast<std::uint64_t>(integer(unary.source)); };
  switch (unary.op) {
    case tal::UnaryOp::Neg:
      return write(unary.target, Word::integer(compute(Prim::Sub, 0, integer(unary.source))));
    case tal::UnaryOp::Sqrt:
      return write(unary.target, float_word(compute(Prim::FloatSqrt, bits_of(real(unary.source)))));
    case tal::UnaryOp::ToFloat:
      return write(unary.target, float_word(compute(Prim::IntToFloat, integer(unary.source))));
    case tal::UnaryOp::ToInt:
      return write(unary.target, Word::integer(compute(Prim::FloatToInt, bits_of(real(unary.source)))));
    case tal::UnaryOp::Not:
      return give(static_cast<std::int64_t>(~bits()));
    case tal::UnaryOp::SwapBytes:
      return give(static_cast<std::int64_t>(__builtin_bswap64(bits())));
    case tal::UnaryOp::SwapBytes32:
      return give(__builtin_bswap32(static_cast<std::uint32_t>(bits())));
    case tal::UnaryOp::Signed8:
      return give(static_cast<std::int8_t>(bits()));
    case tal::UnaryOp::Signed16:
      return give(static_cast<std::int16_t>(bits()));
    case tal::UnaryOp::Signed32:
      return give(static_cast<std::int32_t>(bits()));
    case tal::UnaryOp::Unsigned8:
      return give(static_cast<std::uint8_t>(bits()));
    case tal::UnaryOp::Unsigned16:
      return give(static_cast<std::uint16_t>(bits()));
    case tal::UnaryOp::Unsigned32:
      return give(static_cast<std::uint32_t>(bits()));
  }
}

void Machine::run(const tal::Scale& scale) {
  const auto term = [&](tal::Reg reg) {
    return reg == tal::Reg::None ? 0 : static_cast<std::uint64_t>(integer(tal::Operand::of(reg)));
  };
  const std::uint64_t base = term(scale.base);
  write(scale.target, Word::integer(static_cast<std::int64_t>(base + term(scale.index) * scale.scale +
                                                              static_cast<std::uint64_t>(scale.offset))));
}

void Machine::run(const tal::Wide& wide) {
  const std::int64_t left = integer(tal::Operand::of(tal::r1));
  const std::int64_t right = integer(wide.right);
  write(tal::r1, Word::integer(compute(wide.divide ? Prim::Div : Prim::Mul, left, right)));
  write(tal::r4, Word::integer(compute(wide.divide ? Prim::Rem : Prim::MulHigh, left, right)));
}

// No outcome may depend on where an object lies. All that is known is that it is above every constant constructor.
bool Machine::holds(const tal::Test& test) {
  using enum tal::Condition;
  if (on_floats(test.condition)) {
    const double left = real(test.left);
    return compare(test.condition, bits_of(left), bits_of(real(test.right)));
  }
  const Word left = value(test.left);
  const Word right = value(test.right);
  const bool equality = test.condition == Equal || test.condition == NotEqual;
  const bool integers = left.is(Word::Sort::Int) && right.is(Word::Sort::Int);
  const bool alike =
      left.sort == right.sort && state_.wrappers[left.wrapper].pack == state_.wrappers[right.wrapper].pack;
  if (integers || (equality && alike)) return compare(test.condition, left.bits, right.bits);

  const auto payload = [&](Word word) {
    return word.sort == Word::Sort::Pointer && state_[word.address()].form == Object::Form::Tuple;
  };
  const auto small = [](Word word) {
    return word.sort == Word::Sort::Int && word.bits >= 0 && word.bits < tal::small_limit;
  };
  const bool is_unsigned = test.condition >= Below && test.condition <= Above;
  if (!types_.data_types.empty() && (equality || is_unsigned) && payload(left) && small(right))
    return compare(test.condition, tal::small_limit, right.bits);
  if (!types_.data_types.empty() && equality && small(left) && payload(right)) return test.condition == NotEqual;
  if (left.is(Word::Sort::Int)) needs("an int", test.right, right);
  needs("an int", test.left, left);
}

void Machine::run(const tal::Set& set) {
  const bool outcome = holds(set.test);
  if (on_floats(set.test.condition)) state_.machine[number(tal::ft)] = {Word::Sort::Clobbered};
  write(set.target, Word::integer(outcome ? 1 : 0));
}

// The real instruction reads its source whatever the outcome.
void Machine::run(const tal::Select& select) {
  const bool outcome = holds(select.test);
  const Word old = read(select.target);
  const Word other = value(select.source);
  write(select.target, outcome ? other : old);
}

void Machine::run(const tal::Malloc& malloc) {
  const tal::Type tuple = types_[malloc.type];
  if (tuple.kind != tal::Kind::Tuple && tuple.kind != tal::Kind::Env) stuck("only a tuple can be allocated");
  if (tuple.parts.size() > malloc.words) stuck("the cell is smaller than the tuple");
  const Object::Form form = tuple.kind == tal::Kind::Env ? Object::Form::Env : Object::Form::Tuple;
  newest_ =
      allocate({form, malloc.scanned, closed(malloc.type), std::vector<Word>(tuple.parts.size(), {Word::Sort::Junk})});
  write(malloc.target, Word::pointer(newest_));
}

void Machine::run(const tal::Unpack& unpack) {
  Word word = value(unpack.source);
  const Wrapper package = state_.wrappers[word.wrapper];
  if (!package.pack) needs("a package", unpack.source, word);
  word.wrapper = package.inner;
  write(unpack.target, word);
  if (!keeps_types_) return;
  const std::size_t place = std::size_t{state_.current.variables} + unpack.variable;
  if (place * sizeof(tal::TypeId) > options_.max_stack) throw tal::runtime::Trap("stack overflow");
  if (state_.variables.size() <= place) state_.variables.resize(place + 1, tal::TypeId::Int);
  state_.variables[place] = package.witness;
}

void Machine::run(const tal::Salloc& salloc) {
  need_probed();
  if (state_.frame_size() > 0) stuck("there is a frame already");
  if (salloc.slots > tal::max_slots) stuck("the frame could step over the stack's guard");
  state_.slots.resize(state_.slots.size() + salloc.slots);
}

void Machine::run(const tal::Sfree& sfree) {
  if (sfree.slots != state_.frame_size())
    stuck(fmt::format("the frame's size is {}, not {}", state_.frame_size(), sfree.slots));
  state_.slots.resize(state_.current.frame);
}

}  // namespace talc::machine
