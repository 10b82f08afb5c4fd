// The primitive operations, which F and every later stage share.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "compiler/calculi/core/types.hpp"

namespace talc {

// clang-format off
enum class Prim : std::uint8_t {
  // (int, int) → int, wrapping. Shifts count modulo 64. Div and Rem round towards zero and raise
  // Division_by_zero. MulHigh is the upper word of the signed product. RotateLeft32 turns the low 32
  // bits, counting modulo 32, and clears the rest.
  Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Sar, RotateLeft, RotateLeft32, MulHigh,
  // (int, int) → bool. Below is unsigned.
  Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, Below,
  // (float, float) → float
  FloatAdd, FloatSub, FloatMul, FloatDiv,
  // float → float
  FloatNeg, FloatAbs, FloatSqrt,
  // (float, float) → bool, as IEEE 754 has it
  FloatEqual, FloatNotEqual, FloatLess, FloatLessEqual, FloatGreater, FloatGreaterEqual,
  ByteSwap,      // int → int: all eight bytes in reverse
  SignExtend32,  // int → int: the low 32 bits as a signed number
  IntToFloat,
  FloatToInt,  // truncates; the least integer for what does not fit
  FloatToBits,
  BitsToFloat,
  Ordinal,  // the number of a constructor, for a data type where none has fields
  Same,     // (τ, τ) → bool: the same word. Identity for what is mutable; unspecified for other heap values
  Select,   // (bool, τ, τ) → τ

  // A bad index raises Invalid_argument(index_out_of_bounds). A negative length, or a range outside
  // its array, is a trap: libraries test first.
  NewArray,     // (int, τ) → array τ
  MakeArray,    // (τ, …) → array τ, from any number of elements
  ArrayLength,  // array τ → int
  ArrayGet,     // (array τ, int) → τ
  ArraySet,     // (array τ, int, τ) → ()
  CopyArray,    // (from: array τ, start, to: array τ, start, count) → ()

  // Where these read a string, bytes will do as well.
  NewBytes,        // int → bytes, all zero
  Freeze,          // bytes → string, without a copy
  StringLength,    // string → int
  StringGet,       // (string, int) → int
  BytesSet,        // (bytes, int, int) → (), of the lowest 8 bits
  // As those two, for several bytes as an unsigned little-endian number. All of them must be in bounds.
  StringGet16, StringGet32, StringGet64, BytesSet16, BytesSet32, BytesSet64,
  CopyBytes,       // (from: string, start, to: bytes, start, count) → ()
  FillBytes,       // (bytes, start, count, int) → ()
  CompareStrings,  // (string, string) → -1, 0 or 1
};
// clang-format on
constexpr std::size_t prim_count = static_cast<std::size_t>(Prim::CompareStrings) + 1;

// How many elements or bytes it reads or writes at an index, or 0 if it takes none.
constexpr unsigned access_width(Prim prim) {
  if (prim == Prim::ArrayGet || prim == Prim::ArraySet || prim == Prim::StringGet || prim == Prim::BytesSet) return 1;
  if (prim == Prim::StringGet16 || prim == Prim::BytesSet16) return 2;
  if (prim == Prim::StringGet32 || prim == Prim::BytesSet32) return 4;
  return prim == Prim::StringGet64 || prim == Prim::BytesSet64 ? 8 : 0;
}

constexpr bool writes_at_index(Prim prim) {
  return prim == Prim::ArraySet || prim == Prim::BytesSet || (prim >= Prim::BytesSet16 && prim <= Prim::BytesSet64);
}

// Whether its code calls the runtime.
constexpr bool needs_service(Prim prim) {
  return prim == Prim::NewArray || prim == Prim::MakeArray || prim == Prim::CopyArray || prim == Prim::NewBytes ||
         prim >= Prim::CopyBytes;
}

// Ways to end a program early.
enum class Stop : std::uint8_t {
  Fail,  // a trap, with a string as its message
  Exit,  // with an int as the exit status
};

// A function of the host. Its parameters and result are int, float, bool, unit, string or bytes.
struct Import {
  std::string name;
  std::vector<TypeId> parameters;
  TypeId result = TypeId::Unit;

  bool operator==(const Import&) const = default;
};
enum class ImportId : std::uint32_t {};

// Its name in .sf and in listings, such as "array_get".
std::string_view name_of(Prim prim);
std::optional<Prim> prim_named(std::string_view name);
// Its infix symbol, such as "<=" or "+.", or empty.
std::string_view operator_of(Prim prim);
std::optional<Prim> prim_for_operator(std::string_view symbol);

// The first argument that shows τ: its type is τ, or `array τ`. Nothing if the signature has no τ.
struct SubjectPlace {
  std::size_t argument;
  bool in_array;
};
std::optional<SubjectPlace> subject_place(Prim prim);

// The parameter types, and then the result type. `subject` is the τ above (Ordinal's data type), and
// `arguments` the number of MakeArray's elements.
std::vector<TypeId> signature_of(Types& types, Prim prim, TypeId subject, std::size_t arguments);

// The result of a primitive on scalars, each given as its 64 bits. Nothing if it raises, or needs the heap.
std::optional<std::int64_t> fold(Prim prim, std::span<const std::int64_t> arguments);

}  // namespace talc
