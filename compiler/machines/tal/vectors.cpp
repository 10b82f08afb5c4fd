// The steps on vectors, lane by lane.
#include <bit>
#include <cstring>

#include "compiler/machines/tal/machine.hpp"

namespace talc::machine {
namespace {

template <class Lane>
using Lanes = std::array<Lane, tal::vector_size / sizeof(Lane)>;

template <class Lane, class Combine>
Vector each_lane(const Vector& left, const Vector& right, Combine combine) {
  auto lanes = std::bit_cast<Lanes<Lane>>(left);
  const auto others = std::bit_cast<Lanes<Lane>>(right);
  for (std::size_t i = 0; i < lanes.size(); ++i) lanes[i] = static_cast<Lane>(combine(lanes[i], others[i]));
  return std::bit_cast<Vector>(lanes);
}

// Takes lanes from each in turn, from their low halves or from their high ones.
template <class Lane>
Vector zip(const Vector& left, const Vector& right, bool high) {
  Lanes<Lane> lanes{};
  for (std::size_t i = 0; i < lanes.size(); ++i)
    lanes[i] = std::bit_cast<Lanes<Lane>>(i % 2 == 0 ? left : right)[i / 2 + (high ? lanes.size() / 2 : 0)];
  return std::bit_cast<Vector>(lanes);
}

template <class From, class To>
Vector pack_saturated(const Vector& left, const Vector& right) {
  Lanes<To> lanes{};
  const std::size_t half = lanes.size() / 2;
  for (std::size_t i = 0; i < lanes.size(); ++i) {
    const From lane = std::bit_cast<Lanes<From>>(i < half ? left : right)[i % half];
    lanes[i] = static_cast<To>(std::clamp<From>(lane, std::numeric_limits<To>::min(), std::numeric_limits<To>::max()));
  }
  return std::bit_cast<Vector>(lanes);
}

std::uint64_t sum_of_differences(std::uint64_t x, std::uint64_t y) {
  std::uint64_t sum = 0;
  for (; x != 0 || y != 0; x >>= 8U, y >>= 8U) sum += std::max(x & 0xFFU, y & 0xFFU) - std::min(x & 0xFFU, y & 0xFFU);
  return sum;
}

std::int64_t sum_of_products(std::uint32_t x, std::uint32_t y) {
  const auto half = [](std::uint32_t pair, unsigned shift) {
    return std::int64_t{static_cast<std::int16_t>(pair >> shift)};
  };
  return half(x, 0) * half(y, 0) + half(x, 16) * half(y, 16);
}

Vector lanewise(tal::PackedOp op, const Vector& a, const Vector& b) {
  using enum tal::PackedOp;
  using U8 = std::uint8_t;
  using U16 = std::uint16_t;
  using U32 = std::uint32_t;
  using U64 = std::uint64_t;
  const U64 count = b[0];
  const auto equal = [](auto x, auto y) { return x == y ? -1 : 0; };
  const auto greater = [](auto x, auto y) { return x > y ? -1 : 0; };
  const auto least = [](auto x, auto y) { return std::min(x, y); };
  const auto greatest = [](auto x, auto y) { return std::max(x, y); };
  const auto left = [&](U64 x, U64) { return count < 64 ? x << count : 0; };
  const auto right = [&](U64 x, U64) { return count < 64 ? x >> count : 0; };
  const auto right_signed = [&](std::int64_t x, std::int64_t) { return x >> std::min<U64>(count, 63); };
  // clang-format off
  switch (op) {
    case Add8:            return each_lane<U8>(a, b, std::plus());
    case Add16:           return each_lane<U16>(a, b, std::plus());
    case Add32:           return each_lane<U32>(a, b, std::plus());
    case Add64:           return each_lane<U64>(a, b, std::plus());
    case Sub8:            return each_lane<U8>(a, b, std::minus());
    case Sub16:           return each_lane<U16>(a, b, std::minus());
    case Sub32:           return each_lane<U32>(a, b, std::minus());
    case Sub64:           return each_lane<U64>(a, b, std::minus());
    case AddSaturated8:   return each_lane<U8>(a, b, [](int x, int y) { return std::min(x + y, 255); });
    case SubSaturated8:   return each_lane<U8>(a, b, [](int x, int y) { return std::max(x - y, 0); });
    case Average8:        return each_lane<U8>(a, b, [](int x, int y) { return (x + y + 1) / 2; });
    case Min8:            return each_lane<U8>(a, b, least);
    case Max8:            return each_lane<U8>(a, b, greatest);
    case MinSigned16:     return each_lane<std::int16_t>(a, b, least);
    case MaxSigned16:     return each_lane<std::int16_t>(a, b, greatest);
    case SumDifferences8: return each_lane<U64>(a, b, sum_of_differences);
    case Mul16:           return each_lane<U16>(a, b, std::multiplies<U32>());
    case MulHigh16:       return each_lane<U16>(a, b, [](U32 x, U32 y) { return x * y >> 16U; });
    case MulAdd16:        return each_lane<U32>(a, b, sum_of_products);
    case MulWide32:       return each_lane<U64>(a, b, [](U64 x, U64 y) { return (x & UINT32_MAX) * (y & UINT32_MAX); });
    case And:             return each_lane<U64>(a, b, std::bit_and());
    case AndNot:          return each_lane<U64>(a, b, [](U64 x, U64 y) { return ~x & y; });
    case Or:              return each_lane<U64>(a, b, std::bit_or());
    case Xor:             return each_lane<U64>(a, b, std::bit_xor());
    case Equal8:          return each_lane<U8>(a, b, equal);
    case Equal16:         return each_lane<U16>(a, b, equal);
    case Equal32:         return each_lane<U32>(a, b, equal);
    case Greater8:        return each_lane<std::int8_t>(a, b, greater);
    case Greater16:       return each_lane<std::int16_t>(a, b, greater);
    case Greater32:       return each_lane<std::int32_t>(a, b, greater);
    case Shl16:           return each_lane<U16>(a, b, left);
    case Shl32:           return each_lane<U32>(a, b, left);
    case Shl64:           return each_lane<U64>(a, b, left);
    case Shr16:           return each_lane<U16>(a, b, right);
    case Shr32:           return each_lane<U32>(a, b, right);
    case Shr64:           return each_lane<U64>(a, b, right);
    case Sar16:           return each_lane<std::int16_t>(a, b, right_signed);
    case Sar32:           return each_lane<std::int32_t>(a, b, right_signed);
    case ZipLow8:  case ZipHigh8:  return zip<U8>(a, b, op == ZipHigh8);
    case ZipLow16: case ZipHigh16: return zip<U16>(a, b, op == ZipHigh16);
    case ZipLow32: case ZipHigh32: return zip<U32>(a, b, op == ZipHigh32);
    case ZipLow64: case ZipHigh64: return zip<U64>(a, b, op == ZipHigh64);
    case Pack16:          return pack_saturated<std::int16_t, U8>(a, b);
    case Pack32:          return pack_saturated<std::int32_t, std::int16_t>(a, b);
    case FloatAdd:        return each_lane<double>(a, b, std::plus());
    case FloatSub:        return each_lane<double>(a, b, std::minus());
    case FloatMul:        return each_lane<double>(a, b, std::multiplies());
    case FloatDiv:        return each_lane<double>(a, b, std::divides());
    case Load: case Splat: case Move: case Low: case Signs:
      break;
  }
  // clang-format on
  return b;
}

std::int64_t signs_of(const Vector& vector) {
  std::int64_t signs = 0;
  const auto bytes = std::bit_cast<Lanes<std::int8_t>>(vector);
  for (std::size_t i = 0; i < bytes.size(); ++i) signs += bytes[i] < 0 ? std::int64_t{1} << i : 0;
  return signs;
}

}  // namespace

Vector Machine::read_vector(const tal::Operand& operand) const {
  if (!operand.plain(tal::Operand::Form::Register) || state_[operand.reg].sort != Word::Sort::Vector)
    stuck(printer().operand(operand) + " does not hold a vector");
  return state_.vectors[number(operand.reg) - tal::first_float];
}

// The object that a vector's place lies in, and where.
std::pair<Object&, std::size_t> Machine::vector_place(const tal::Operand& place) {
  const bool indexed = place.plain(tal::Operand::Form::Element) || place.plain(tal::Operand::Form::Byte);
  if (!indexed || place.size() != tal::vector_size) stuck("a vector needs sixteen bytes of an array or a string");
  Object& object = state_[base_of(place)];
  const std::size_t position = position_in(object, place);
  for (std::size_t i = position; !object.is_text() && i < position + 2; ++i) {
    if (!object.words[i].is(Word::Sort::Int) && !object.words[i].is(Word::Sort::Float))
      stuck("a vector would cover a word that is not a number");
  }
  return {object, position};
}

Vector Machine::vector_result(const tal::Packed& packed) {
  if (packed.op == tal::PackedOp::Splat)
    return std::bit_cast<Vector>(std::array{real(packed.source), real(packed.source)});
  if (packed.op == tal::PackedOp::Move) return read_vector(packed.source);
  if (packed.op != tal::PackedOp::Load)
    return lanewise(packed.op, read_vector(tal::Operand::of(packed.target)), read_vector(packed.source));
  const auto [object, position] = vector_place(packed.source);
  if (!object.is_text())
    return std::bit_cast<Vector>(std::array{object.words[position].bits, object.words[position + 1].bits});
  Vector vector{};
  std::memcpy(vector.data(), &object.bytes[position], tal::vector_size);
  return vector;
}

void Machine::run(const tal::Packed& packed) {
  if (packed.op == tal::PackedOp::Signs)
    return write(packed.target, Word::integer(signs_of(read_vector(packed.source))));
  if (packed.op == tal::PackedOp::Low)
    return write(packed.target,
                 {Word::Sort::Float, WrapperId::None, static_cast<std::int64_t>(read_vector(packed.source)[0])});
  if (!is_float(packed.target)) stuck(printer().reg(packed.target) + " can't hold a vector");
  state_.vectors[number(packed.target) - tal::first_float] = vector_result(packed);
  state_.machine[number(packed.target)] = {Word::Sort::Vector};
}

void Machine::run(const tal::PackedStore& store) {
  const Vector vector = read_vector(tal::Operand::of(store.source));
  const auto [object, position] = vector_place(store.place);
  if (object.form == Object::Form::String) stuck("a string constant is read-only");
  if (object.is_text()) {
    std::memcpy(&object.bytes[position], vector.data(), tal::vector_size);
  } else {
    for (std::size_t i = 0; i < vector.size(); ++i)
      object.words[position + i].bits = static_cast<std::int64_t>(vector[i]);
  }
}

}  // namespace talc::machine
