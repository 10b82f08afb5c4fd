// The instructions of the categorical abstract machine. specs/abstract-machine.md says what each does.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/calculi/f/syntax.hpp"

namespace talc::cam {

enum class BlockId : std::uint32_t {};

// An instruction that takes several operands finds the first on top of the stack.
// clang-format off
struct Fst       {};
struct Snd       { std::uint32_t times = 1; };
struct Load      { std::int64_t bits; std::string written; };
struct LoadText  { std::string text; };
struct Push      { BlockId block; };
struct PushNil   {};
struct Dupl      {};
struct Swap      {};
struct Cons      {};
struct Split     {};
struct Irot3     {};
struct SetFst    {};
struct Branch    { BlockId yes; BlockId no; };
struct Call      {};
struct Return    {};
struct Operate   { Prim prim; std::uint32_t count; };
// The rest take the machine beyond mini-ML.
struct Drop      {};
struct Flip      { std::uint32_t count; };
struct Make      { std::uint32_t tag; std::uint32_t count; };
struct GetField  { std::uint32_t field; };
struct SetField  { std::uint32_t field; };
struct Try       { BlockId handler; };
struct EndTry    {};
struct Raise     {};
struct CallHost  { ImportId import; std::string name; std::uint32_t count; };
struct Abort     { Stop stop; };
struct Halt      {};
// clang-format on
struct Select {
  std::map<std::int64_t, BlockId> cases;
  std::optional<BlockId> fallback;

  [[nodiscard]] BlockId target(std::int64_t tag) const { return cases.contains(tag) ? cases.at(tag) : *fallback; }
};

using Instruction = boost::variant2::variant<Fst, Snd, Load, LoadText, Push, PushNil, Dupl, Swap, Cons, Split, Irot3,
                                             SetFst, Branch, Call, Return, Operate, Drop, Flip, Make, GetField,
                                             SetField, Select, Try, EndTry, Raise, CallHost, Abort, Halt>;

// It starts at block 0, with the empty environment on the stack.
using Code = std::deque<std::vector<Instruction>>;

// `spans`, if given, gets the span of each instruction of each block.
Code compile(const f::Program& program, std::vector<std::vector<Span>>* spans = nullptr);

std::string show(const Instruction& instruction);

}  // namespace talc::cam
