// TAL's operands and instructions. Text, the compiler and the decoder all produce these.
#pragma once

#include <boost/variant2/variant.hpp>
#include <cstdint>

#include "verifier/trusted/syntax/types.hpp"

namespace tal {

enum class BlockId : std::uint32_t {};
enum class StaticId : std::uint32_t {};
enum class LabelId : std::uint32_t { None = 0xFFFFFFFF };
enum class CoercionId : std::uint32_t { None = 0xFFFFFFFF };

// A change of type that leaves the bits alone. `inner` applies first, and has a lower id.
struct Coercion {
  enum class Form : std::uint8_t {
    Instantiate,  // v[type]
    Pack,         // pack[witness, v] as type
    Cast,         // v as type, for a supertype
    Reinterpret,  // bits v: an int as a float, or a float as an int
  };
  Form form;
  TypeId type = TypeId::Never;
  TypeId witness = TypeId::Never;
  CoercionId inner = CoercionId::None;
};

// Routines of the runtime that any program may call; service_type gives their types. Lengths and
// ranges are checked when they run, and a bad one is a trap.
enum class Service : std::uint8_t {
  NewArray,        // ∀a. (length, fill: a) → array a
  NewScalars,      // the same for a scalar a, in memory that the collector skips
  EmptyArray,      // ∀a. () → array a
  NewBytes,        // (length) → bytes, all zero
  CopyArray,       // ∀a. (from: array a, start, to: array a, start, count); may overlap
  CopyBytes,       // (from: string, start, to: bytes, start, count); may overlap
  FillBytes,       // (bytes, start, count, byte)
  CompareStrings,  // (string, string) → -1, 0 or 1, by unsigned bytes and then by length
  Fail,            // (message: string); a trap
  Exit,            // (status); ends the program
};
constexpr unsigned service_count = 10;

constexpr unsigned vector_size = 16;

struct Operand {
  enum class Form : std::uint8_t {
    Register,     // `reg`
    Integer,      // `value`; from 0 to small_limit - 1 it has the type value..value
    Real,         // `value` holds the bits
    String,       // `value` is an offset in Program::constants
    Block,        // `value` is a BlockId
    Static,       // `value` is a StaticId
    Field,        // word `value` of what `reg` points to: a field, a length (0), or a tag (0)
    StaticField,  // word `value >> 32` of the static `value & 0xFFFFFFFF`
    Element,      // of the array `reg`, at index_reg() + displacement(), which must be shown to be in bounds
    Byte,         // the same for size() bytes of a string or bytes, as an unsigned little-endian number
    Label,        // `value` is a LabelId; only as the target of a jump or branch
    Import,       // `value` indexes Program::imports; only as the target of a call
    Service,      // `value` is a Service; only as the target of a call
    Junk,         // ?τ; only as the field of a static
  };
  Form form = Form::Integer;
  Reg reg = Reg::None;
  CoercionId coercion = CoercionId::None;
  std::int64_t value = 0;
  bool operator==(const Operand&) const = default;

  static Operand of(Reg reg) { return {Form::Register, reg}; }
  template <class Value>
  static Operand of(Form form, Value value, Reg reg = Reg::None) {
    return {form, reg, CoercionId::None, static_cast<std::int64_t>(value)};
  }
  static Operand integer(std::int64_t value) { return of(Form::Integer, value); }
  static Operand field(Reg base, std::int64_t word) { return of(Form::Field, word, base); }
  static Operand static_field(StaticId id, std::uint64_t word) {
    return of(Form::StaticField, word << 32U | index(id));
  }
  // `position` may be None, except for 8 bytes of a string. A `size` of vector_size is only for Packed and PackedStore.
  static Operand element(Reg base, Reg position, std::int32_t displacement = 0, unsigned size = 8) {
    return indexed(Form::Element, base, position, displacement, size / 8);
  }
  static Operand bytes(Reg base, Reg position, std::int32_t displacement = 0, unsigned size = 1) {
    return indexed(Form::Byte, base, position, displacement, size);
  }
  static Operand indexed(Form form, Reg base, Reg position, std::int32_t displacement, unsigned count) {
    return of(form, std::int64_t{displacement} << 32U | (count - 1) << 16U | number(position), base);
  }

  [[nodiscard]] bool plain(Form wanted) const { return form == wanted && coercion == CoercionId::None; }
  // Of an Element or a Byte. The displacement and the count are in elements or in bytes.
  [[nodiscard]] Reg index_reg() const { return static_cast<Reg>(value & 0xFFFF); }
  [[nodiscard]] std::int32_t displacement() const { return static_cast<std::int32_t>(value >> 32U); }
  [[nodiscard]] unsigned count() const { return static_cast<unsigned>(value >> 16U & 0xFF) + 1; }
  [[nodiscard]] unsigned size() const { return form == Form::Element ? 8 * count() : count(); }
  void set_index_reg(Reg position) {
    *this = {form, reg, coercion, (value & ~std::int64_t{0xFFFF}) | number(position)};
  }
  [[nodiscard]] StaticId static_id() const { return static_cast<StaticId>(value); }
  [[nodiscard]] std::int64_t static_word() const { return value >> 32U; }
  // Of a Field or a StaticField.
  [[nodiscard]] std::int64_t word() const { return form == Form::StaticField ? static_word() : value; }
};

// In pairs: flipping the lowest bit negates a condition.
// clang-format off
enum class Condition : std::uint8_t {
  Equal, NotEqual, Less, GreaterEqual, LessEqual, Greater,
  Below, AboveEqual, BelowEqual, Above,  // unsigned
  NoBits, SomeBits,                      // of left & right
  FloatLess, FloatNotLess, FloatLessEqual, FloatNotLessEqual, FloatEqual, FloatNotEqual,
};
// clang-format on
constexpr Condition negate(Condition condition) { return static_cast<Condition>(index(condition) ^ 1U); }
constexpr bool on_floats(Condition condition) { return condition >= Condition::FloatLess; }

// A comparison is part of the instruction that uses it, so the flags are never state. It takes two
// ints; two floats; two values of one type that is not abstract, for Equal and NotEqual; or a constructor test.
// A branch teaches something on each of its two paths, about all copies of the register:
//  - r against the literal c, where r is Data, by Equal, Below or their kin: which constructors r
//    may be. A value with a payload is above every constant, and the test must not tell payloads apart.
//  - r[0] against the literal c, where r is Data with only tagged payloads left: the same.
//  - r Below or BelowEqual a small literal, where r is an int: its Range.
//  - r Below a[0], where a is an array, string or bytes: r is an index of a (a bounds fact).
// What is known is a range, so NotEqual teaches only about a constructor at the range's edge.
struct Test {
  Condition condition;
  Operand left;
  Operand right;
};

// Shifts and rotations count modulo the width. Division rounds towards zero, wraps, and gives 0 for a divisor of 0.
// clang-format off
enum class ArithOp : std::uint8_t {
  Add, Sub, Mul, And, Or, Xor, Shl, Shr, Sar, Rol, Ror, Div, Rem,
  FloatAdd, FloatSub, FloatMul, FloatDiv, FloatAnd, FloatXor,
};
// clang-format on
constexpr bool on_floats(ArithOp op) { return op >= ArithOp::FloatAdd; }
// ToInt truncates, and gives the least integer for what does not fit.
// SwapBytes32 reverses the low four bytes and clears the rest. The last six extend the low bits of their source.
// clang-format off
enum class UnaryOp : std::uint8_t {
  Neg, Sqrt, ToFloat, ToInt,
  Not, SwapBytes, SwapBytes32, Signed8, Signed16, Signed32, Unsigned8, Unsigned16, Unsigned32,
};
// clang-format on

// Operations on vectors, which only f registers hold. Each one's number is its SSE2 opcode.
enum class PackedOp : std::uint8_t {
  Load = 0x10,   // from an Element or a Byte of vector_size
  Splat = 0x14,  // a float, in both halves
  Move = 0x6F,
  Low = 0xD6,    // the low half, as a float
  Signs = 0xD7,  // the top bit of each byte, as an int
#define LANEWISE(name, opcode, mnemonic) name = (opcode),
#include "verifier/trusted/syntax/lanewise.def"
#undef LANEWISE
};

// clang-format off
struct Label  { LabelId id; };
struct Nop    { std::uint8_t align = 1; };  // pads to a multiple of `align` bytes
struct Mov    { Reg target; Operand source; };  // also `ld`
struct Swap   { Reg left; Reg right; };  // either may be without a type; neither is a float register
// `place` is a Field, StaticField, Element or Byte. The barrier clobbers rt.
struct Store  { Operand place; Operand source; bool barrier = true; };
// If `narrow`, it works on the low 32 bits of each operand and clears the rest of the result; only for Add to Ror.
struct Arith  { ArithOp op; Reg target; Reg left; Operand right; bool narrow = false; };
// place = place op source, for an int in a Field, StaticField or Element; only for Add, Sub, And, Or and Xor.
struct Update { ArithOp op; Operand place; Operand source; };
// target = target op source, for the operations of lanewise.def. The source is a register, except for Load.
struct Packed { PackedOp op; Reg target; Operand source; };
struct PackedStore { Operand place; Reg source; };
struct Unary  { UnaryOp op; Reg target; Operand source; };
// target = base + index × scale + offset; `base` may be None, and `scale` is 1, 2, 4 or 8.
struct Scale  { Reg target; Reg base; Reg index; std::uint8_t scale; std::int32_t offset; };
// r1, r4 = the quotient and remainder of r1 by `right`, or the low and high word of their signed product.
struct Wide   { bool divide; Operand right; };
struct Set    { Reg target; Test test; };  // a bool; a test of floats clobbers ft
struct Select { Reg target; Test test; Operand source; };  // a conditional move; no float registers or tests
// A target other than a Label is a tail jump.
struct Branch { Test test; Operand target; };
// Jumps to Body::tables[table + c - first], where c is the constructor or integer in `reg`, or its
// tag if `by_tag`. Clobbers rt.
struct Switch { Reg reg; bool by_tag; std::uint32_t first; std::uint32_t count; std::uint32_t table; };
// For Jump and Call, the target r1[0] enters the Closure or Env in r1. A jump out needs an empty frame.
struct Jump   { Operand target; };
// Only slots and results have types afterwards. There is a handler exactly if the callee may raise.
struct Call   { Operand target; LabelId handler = LabelId::None; };
struct Return { bool raise = false; };  // needs an empty frame
// Ends the program with r1 as its value, or as an uncaught exception.
struct Halt   { TypeId type; bool uncaught = false; };
// `type` is a Tuple or Env with no field initialised; make_malloc fills in the rest.
struct Malloc { Reg target; TypeId type; std::uint32_t words; bool scanned; };
struct Unpack { std::uint32_t variable; Reg target; Operand source; };  // `variable` is above all before it
struct Salloc { std::uint32_t slots; };  // from an empty frame
struct Sfree  { std::uint32_t slots; };  // the whole frame
// Only in a metered program. Meter pays for `fuel` more units of work; Probe traps if the stack is nearly full.
struct Meter  { std::uint32_t fuel; };
struct Probe  {};
// clang-format on

using Operation = boost::variant2::variant<Label, Nop, Mov, Swap, Store, Arith, Unary, Scale, Wide, Set, Select, Branch,
                                           Switch, Jump, Call, Return, Halt, Malloc, Unpack, Salloc, Sfree, Update,
                                           Packed, PackedStore, Meter, Probe>;

// Where something came from: offsets in a SourceMap or, for decoded code, in .text. Empty if nowhere.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  bool operator==(const Span&) const = default;
};

struct Instruction {
  Operation operation;
  Span span;
};

}  // namespace tal
