// The numbers of the certificate's format, which specs/object-format.md describes.
#pragma once

#include <cstdint>

namespace tal::format {

// The header's first number.
constexpr std::uint32_t quiet = 1;
constexpr std::uint32_t metered = 2;

// Every table of types starts with those from Never to Bool.
constexpr std::uint32_t given_types = 7;

// A type starts with a byte: its form in the low four bits, and a number in the high four.
enum class TypeForm : std::uint8_t {
  Range,
  Bound,
  Free,
  Array,
  Tuple,
  Env,
  FlaggedTuple,
  FlaggedEnv,
  Closure,
  Exists,
  Data,
  NarrowData,
  DenseFile,
  File,
  Code,
};
// The number follows the byte if it is this large.
constexpr unsigned long_number = 15;

// A static's word starts with a number: its form in the low three bits, and a value above them.
enum class WordForm : std::uint8_t { Small, Integer, Real, String, Block, Static, Junk, Coerced };

// A note starts with a number: its form in the low three bits, and above them the distance in
// .text from the note before. Notes at one offset come in the order in which they apply.
enum class Note : std::uint8_t { Label, Loop, Coerce, Unpack, Instantiate, Malloc, Switch, Facts };
constexpr unsigned form_bits = 3;

// An invariant's constant fits a number if it is no further from 0.
constexpr std::int64_t max_constant = std::int64_t{1} << 33U;

constexpr std::uint32_t max_block_size = 16U << 20U;
constexpr std::uint32_t max_block_instructions = 4U << 20U;

}  // namespace tal::format
