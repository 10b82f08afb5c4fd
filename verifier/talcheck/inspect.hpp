// Checks one file, and prints what was asked about it.
#pragma once

#include <string>

namespace tal {

struct Request {
  bool json = false;
  bool explain = false;
  bool registers = false;
  bool interface = false;
  bool print = false;
  std::string derivation;  // its format, or empty
  std::string language;    // empty to go by the file
};

// Gives the exit status for this file.
int inspect(const std::string& path, const Request& request);

}  // namespace tal
