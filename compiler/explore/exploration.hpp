// All that the explorer shows of a program, gathered from the compiler, the checker and the abstract machine.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/driver/folding.hpp"
#include "compiler/explore/graph.hpp"
#include "compiler/explore/recording.hpp"
#include "verifier/report/derivations/derivation.hpp"

namespace talc::explore {

using driver::Line;

struct Listing {
  std::string stage;  // as --stage names it
  std::vector<Line> lines;
};

// One way down from the source. If it did not get to the end, `note` says why.
struct Translation {
  std::string title;
  std::vector<Listing> listings = {};
  std::string note = {};
  std::vector<std::uint32_t> block_starts = {};  // each block's first instruction
  tal::Derivation derivation = {};
  std::vector<Node> graph = {};
  Recording recording = {};
};

struct Exploration {
  std::vector<tal::Finding> errors;
  std::vector<tal::Span> expressions;  // every term of the source
  std::vector<Translation> translations;
};

// `compilation` has its files, and is advanced in its own mode. Throws Failure only for a bug of ours.
Exploration explore(driver::Compilation& compilation);

}  // namespace talc::explore
