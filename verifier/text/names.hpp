// What people call the parts of a TAL program. No rule depends on a name.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "verifier/trusted/syntax/program.hpp"

namespace tal {

struct BlockNames {
  std::string name;
  std::vector<std::string> variables;  // by Free number
  std::vector<std::string> labels;
};

struct DataNames {
  std::string name;
  std::vector<std::string> constructors;
  Span span = {};
  std::vector<std::vector<std::string>> labels = {};  // of each constructor's fields
};

// Any list may be short and any name empty, repeated or unfit for text: the printer makes up for it.
struct Names {
  std::vector<BlockNames> blocks;
  std::vector<std::string> statics;
  std::vector<DataNames> data_types;
  std::vector<std::pair<std::string, TypeId>> abbreviations;
  std::map<Reg, std::string> registers;  // very high register numbers, which the parser packs together
};

struct NamedProgram {
  Program program;
  Names names;
};

}  // namespace tal
