// The section .tal.names: what the source calls the data types in an object's interface. Safety never rests on it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tal {

constexpr std::string_view names_section = ".tal.names";

struct NamedData {
  struct Constructor {
    std::string name;
    std::vector<std::string> labels;  // of its fields, if it has any
  };
  std::string name;
  std::vector<Constructor> constructors;  // by number
};

// By the data type's number.
using NameTable = std::map<std::uint32_t, NamedData>;

std::string write_names(const NameTable& table);
// Takes any bytes. Every name in the result is short, is not empty, and is one word of the notation for types,
// but for the constructors `[]` and `::`.
NameTable read_names(std::string_view section);

// Whether a byte may be part of a name.
bool is_name_byte(char byte);

}  // namespace tal
