// What a program needs from its host, and what it offers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "verifier/interface/data_names.hpp"
#include "verifier/report/subject.hpp"

namespace tal {

struct Interface {
  struct Function {
    std::string name;
    std::string type;
  };
  std::vector<Function> imports;
  std::vector<Function> exports;
};

// The names of the data types that the imports and exports mention, at any depth.
NameTable interface_names(const Program& program, const Names& names);

Interface interface_of(const Subject& subject);
// A line for each function.
std::string interface_text(const Interface& interface);
// The line of an accepted file, with "imports" and "exports" added.
std::string interface_json(const Interface& interface, std::string_view file);

}  // namespace tal
