// Byte strings that the decoder may accept as one TAL instruction, with every choice of registers.
#pragma once

#include <functional>
#include <optional>
#include <random>
#include <string>

#include "verifier/trusted/binary/x86.hpp"

namespace processor {

// A number that is often at an edge.
std::uint64_t any_number(std::mt19937_64& random);

// The first x86-64 instruction of the bytes, which are cut to its length.
std::optional<tal::x86::Instruction> cut_to_instruction(std::string& bytes);

// Each opcode with each REX prefix and ModRM byte, completed to a fixed sequence where it starts one.
void each_encoding(std::mt19937_64& random, const std::function<void(const std::string&)>& use);

}  // namespace processor
