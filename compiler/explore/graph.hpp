// A TAL program's control-flow graph: its straight runs of instructions, and the ways between them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "verifier/text/names.hpp"

namespace talc::explore {

struct Edge {
  // Address is a label used as a value: control may get there later, through a register.
  enum class Kind : std::uint8_t { Next, Branch, Handler, Call, Address };
  std::uint32_t to;
  Kind kind;
  bool operator==(const Edge&) const = default;
};

struct Node {
  std::string title;
  std::uint32_t block = 0;
  std::uint32_t first = 0;  // an index in the block's code
  std::uint32_t count = 0;
  std::vector<Edge> edges = {};
};

// The nodes are in the order of the code. The program need not be well typed.
std::vector<Node> flow_graph(const tal::NamedProgram& named);

}  // namespace talc::explore
