#include "compiler/calculi/core/primitives.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

namespace talc {
namespace {

// A signature has a letter for each parameter, and then for the result: int, float, ? for bool,
// unit, string, bytes, t for τ, and array of τ.
struct PrimInfo {
  Prim prim;
  std::string_view name;
  std::string_view signature;
};

constexpr std::array<PrimInfo, prim_count> prim_table{{
    {Prim::Add, "add", "iii"},
    {Prim::Sub, "sub", "iii"},
    {Prim::Mul, "mul", "iii"},
    {Prim::Div, "div", "iii"},
    {Prim::Rem, "rem", "iii"},
    {Prim::And, "bit_and", "iii"},
    {Prim::Or, "bit_or", "iii"},
    {Prim::Xor, "bit_xor", "iii"},
    {Prim::Shl, "shl", "iii"},
    {Prim::Shr, "shr", "iii"},
    {Prim::Sar, "sar", "iii"},
    {Prim::RotateLeft, "rotate_left", "iii"},
    {Prim::RotateLeft32, "rotate_left32", "iii"},
    {Prim::MulHigh, "mul_high", "iii"},
    {Prim::Equal, "equal", "ii?"},
    {Prim::NotEqual, "not_equal", "ii?"},
    {Prim::Less, "less", "ii?"},
    {Prim::LessEqual, "less_equal", "ii?"},
    {Prim::Greater, "greater", "ii?"},
    {Prim::GreaterEqual, "greater_equal", "ii?"},
    {Prim::Below, "below", "ii?"},
    {Prim::FloatAdd, "float_add", "fff"},
    {Prim::FloatSub, "float_sub", "fff"},
    {Prim::FloatMul, "float_mul", "fff"},
    {Prim::FloatDiv, "float_div", "fff"},
    {Prim::FloatNeg, "float_neg", "ff"},
    {Prim::FloatAbs, "float_abs", "ff"},
    {Prim::FloatSqrt, "float_sqrt", "ff"},
    {Prim::FloatEqual, "float_equal", "ff?"},
    {Prim::FloatNotEqual, "float_not_equal", "ff?"},
    {Prim::FloatLess, "float_less", "ff?"},
    {Prim::FloatLessEqual, "float_less_equal", "ff?"},
    {Prim::FloatGreater, "float_greater", "ff?"},
    {Prim::FloatGreaterEqual, "float_greater_equal", "ff?"},
    {Prim::ByteSwap, "byte_swap", "ii"},
    {Prim::SignExtend32, "sign_extend32", "ii"},
    {Prim::IntToFloat, "int_to_float", "if"},
    {Prim::FloatToInt, "float_to_int", "fi"},
    {Prim::FloatToBits, "float_to_bits", "fi"},
    {Prim::BitsToFloat, "bits_to_float", "if"},
    {Prim::Ordinal, "ordinal", "ti"},
    {Prim::Same, "same", "tt?"},
    {Prim::Select, "select", "?ttt"},
    {Prim::NewArray, "new_array", "ita"},
    {Prim::MakeArray, "make_array", "a"},
    {Prim::ArrayLength, "array_length", "ai"},
    {Prim::ArrayGet, "array_get", "ait"},
    {Prim::ArraySet, "array_set", "aitu"},
    {Prim::CopyArray, "copy_array", "aiaiiu"},
    {Prim::NewBytes, "new_bytes", "ib"},
    {Prim::Freeze, "freeze", "bs"},
    {Prim::StringLength, "string_length", "si"},
    {Prim::StringGet, "string_get", "sii"},
    {Prim::BytesSet, "bytes_set", "biiu"},
    {Prim::StringGet16, "string_get16", "sii"},
    {Prim::StringGet32, "string_get32", "sii"},
    {Prim::StringGet64, "string_get64", "sii"},
    {Prim::BytesSet16, "bytes_set16", "biiu"},
    {Prim::BytesSet32, "bytes_set32", "biiu"},
    {Prim::BytesSet64, "bytes_set64", "biiu"},
    {Prim::CopyBytes, "copy_bytes", "sibiiu"},
    {Prim::FillBytes, "fill_bytes", "biiiu"},
    {Prim::CompareStrings, "compare_strings", "ssi"},
}};
static_assert(std::ranges::all_of(prim_table,
                                  [](const PrimInfo& info) { return &info == &prim_table[index(info.prim)]; }));

constexpr std::array<std::pair<Prim, std::string_view>, 21> prim_operators{{
    {Prim::Add, "+"},
    {Prim::Sub, "-"},
    {Prim::Mul, "*"},
    {Prim::Div, "/"},
    {Prim::Rem, "%"},
    {Prim::Equal, "=="},
    {Prim::NotEqual, "!="},
    {Prim::Less, "<"},
    {Prim::LessEqual, "<="},
    {Prim::Greater, ">"},
    {Prim::GreaterEqual, ">="},
    {Prim::FloatAdd, "+."},
    {Prim::FloatSub, "-."},
    {Prim::FloatMul, "*."},
    {Prim::FloatDiv, "/."},
    {Prim::FloatEqual, "==."},
    {Prim::FloatNotEqual, "!=."},
    {Prim::FloatLess, "<."},
    {Prim::FloatLessEqual, "<=."},
    {Prim::FloatGreater, ">."},
    {Prim::FloatGreaterEqual, ">=."},
}};

TypeId type_for_letter(Types& types, char letter, TypeId subject) {
  if (letter == 'a') return types.array(subject);
  const std::array choices{TypeId::Int,    TypeId::Float, TypeId::Bool, TypeId::Unit,
                           TypeId::String, TypeId::Bytes, subject};
  return choices[std::string_view("if?usbt").find(letter)];
}

}  // namespace

std::string_view name_of(Prim prim) { return prim_table[index(prim)].name; }

std::optional<Prim> prim_named(std::string_view name) {
  const auto found = std::ranges::find(prim_table, name, &PrimInfo::name);
  return found == prim_table.end() ? std::nullopt : std::optional(found->prim);
}

std::string_view operator_of(Prim prim) {
  const auto found = std::ranges::find_if(prim_operators, [&](const auto& entry) { return entry.first == prim; });
  return found == prim_operators.end() ? "" : found->second;
}

std::optional<Prim> prim_for_operator(std::string_view symbol) {
  const auto found = std::ranges::find_if(prim_operators, [&](const auto& entry) { return entry.second == symbol; });
  return found == prim_operators.end() ? std::nullopt : std::optional(found->first);
}

std::optional<SubjectPlace> subject_place(Prim prim) {
  if (prim == Prim::MakeArray) return SubjectPlace{0, false};
  const std::string_view signature = prim_table[index(prim)].signature;
  const std::size_t at = signature.find_first_of("ta");
  if (at == std::string_view::npos) return std::nullopt;
  return SubjectPlace{at, signature[at] == 'a'};
}

std::vector<TypeId> signature_of(Types& types, Prim prim, TypeId subject, std::size_t arguments) {
  std::vector<TypeId> signature(prim == Prim::MakeArray ? arguments : 0, subject);
  for (const char letter : prim_table[index(prim)].signature)
    signature.push_back(type_for_letter(types, letter, subject));
  return signature;
}

std::optional<std::int64_t> fold(Prim prim, std::span<const std::int64_t> arguments) {
  constexpr std::int64_t least = std::numeric_limits<std::int64_t>::min();
  const std::int64_t a = arguments.empty() ? 0 : arguments[0];
  const std::int64_t b = arguments.size() < 2 ? 0 : arguments[1];
  const auto u = static_cast<std::uint64_t>(a);
  const auto v = static_cast<std::uint64_t>(b);
  const auto x = std::bit_cast<double>(a);
  const auto y = std::bit_cast<double>(b);
  const auto bits = [](auto word) { return std::bit_cast<std::int64_t>(word); };
  // clang-format off
  switch (prim) {
    case Prim::Add:               return bits(u + v);
    case Prim::Sub:               return bits(u - v);
    case Prim::Mul:               return bits(u * v);
    case Prim::Div:               return b == 0 ? std::nullopt : std::optional(b == -1 ? bits(0 - u) : a / b);
    case Prim::Rem:               return b == 0 ? std::nullopt : std::optional(b == -1 ? 0 : a % b);
    case Prim::And:               return a & b;
    case Prim::Or:                return a | b;
    case Prim::Xor:               return a ^ b;
    case Prim::Shl:               return bits(u << v % 64);
    case Prim::Shr:               return bits(u >> v % 64);
    case Prim::Sar:               return a >> v % 64;
    case Prim::RotateLeft:        return bits(std::rotl(u, static_cast<int>(v % 64)));
    case Prim::RotateLeft32:      return std::rotl(static_cast<std::uint32_t>(u), static_cast<int>(v % 32));
    case Prim::ByteSwap:          return bits(__builtin_bswap64(u));
    case Prim::SignExtend32:      return static_cast<std::int32_t>(a);
    case Prim::MulHigh:           return static_cast<std::int64_t>(static_cast<__int128_t>(a) * b >> 64U);
    case Prim::Equal:
    case Prim::Same:              return a == b;
    case Prim::NotEqual:          return a != b;
    case Prim::Less:              return a < b;
    case Prim::LessEqual:         return a <= b;
    case Prim::Greater:           return a > b;
    case Prim::GreaterEqual:      return a >= b;
    case Prim::Below:             return u < v;
    case Prim::FloatAdd:          return bits(x + y);
    case Prim::FloatSub:          return bits(x - y);
    case Prim::FloatMul:          return bits(x * y);
    case Prim::FloatDiv:          return bits(x / y);
    case Prim::FloatNeg:          return a ^ least;
    case Prim::FloatAbs:          return a & ~least;
    case Prim::FloatSqrt:         return bits(std::sqrt(x));
    case Prim::FloatEqual:        return x == y;
    case Prim::FloatNotEqual:     return x != y;
    case Prim::FloatLess:         return x < y;
    case Prim::FloatLessEqual:    return x <= y;
    case Prim::FloatGreater:      return x > y;
    case Prim::FloatGreaterEqual: return x >= y;
    case Prim::IntToFloat:        return bits(static_cast<double>(a));
    case Prim::FloatToInt:        return std::fabs(x) < 0x1p63 ? static_cast<std::int64_t>(x) : least;
    case Prim::FloatToBits:
    case Prim::BitsToFloat:
    case Prim::Ordinal:           return a;
    case Prim::Select:            return a != 0 ? b : arguments[2];
    case Prim::NewArray: case Prim::MakeArray: case Prim::ArrayLength: case Prim::ArrayGet: case Prim::ArraySet:
    case Prim::CopyArray: case Prim::NewBytes: case Prim::Freeze: case Prim::StringLength: case Prim::StringGet:
    case Prim::BytesSet: case Prim::CopyBytes: case Prim::FillBytes: case Prim::CompareStrings:
    case Prim::StringGet16: case Prim::StringGet32: case Prim::StringGet64:
    case Prim::BytesSet16: case Prim::BytesSet32: case Prim::BytesSet64:
      break;
  }
  // clang-format on
  return std::nullopt;
}

}  // namespace talc
