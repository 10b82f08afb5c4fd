// Reads an object, decodes its machine code, and checks it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "verifier/trusted/check/checker.hpp"

namespace tal {

constexpr std::size_t max_file_size = std::size_t{256} << 20U;

// Where things lie, in bytes from r15. The overflow registers start at abi::overflow.
struct Layout {
  std::uint32_t overflow_registers = 0;
  std::int32_t tables = 0;
  std::vector<std::int32_t> statics;  // each takes a word for each field, and at least one
  std::int32_t end = 0;
};

// Everything here is a private copy, so the bytes that were checked are the bytes that get mapped.
struct Object {
  // Each block's span is its place in `text`; program.constants is .rodata.
  Program program;
  std::string text;
  Layout layout;
  std::vector<std::uint32_t> table_targets;  // offsets in `text`, for the words from layout.tables on
  std::vector<TypeId> type_table;            // the certificate's types, by index
  std::int64_t steps = 0;                    // that checking it was charged, beyond a constant for each byte
};

// Code expects .rodata this far after the start of .text.
constexpr std::size_t rodata_offset(std::size_t text_size) { return (text_size + 4095) / 4096 * 4096; }

// What a host may allow one load, within the rules' own limits. Going over either fails the premise Budget.
struct LoadLimits {
  std::int64_t steps = INT64_MAX;
  std::size_t memory = max_load_memory;  // in bytes
};
// No step takes much longer than this says.
constexpr std::int64_t steps_per_second = 1'000'000'000;

// The load path: fills `object` from `file`, or throws the first Refusal. Blocks' bodies are not kept.
// After a Refusal, `object` holds what had been read, for wording it.
void verify_object(std::string_view file, Object& object, LoadLimits limits = {});

// For tools: the same up to the decoded bodies, which are kept and not checked; check_program does that.
void decode_object(std::string_view file, Object& object);

// A section's bytes, if the file has it. Throws Refusal if the file is not a sound ELF file.
std::optional<std::string_view> find_section(std::string_view file, std::string_view name);

}  // namespace tal
