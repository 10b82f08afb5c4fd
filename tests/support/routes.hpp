// Runs one program in every way there is: in each mode, interpreted at each stage, and natively.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/driver/pipeline.hpp"
#include "tests/support/process.hpp"

namespace tests {

struct Subject {
  std::string path;  // its extension gives the language
  std::string text;
  std::string input = {};
};

struct Expected {
  int status = 0;
  std::optional<std::string> out = {};
  std::vector<std::string> in_err = {};  // each must be part of standard error
};

struct Routes {
  std::vector<talc::driver::Mode> modes{talc::driver::Mode::Optimised, talc::driver::Mode::Plain,
                                        talc::driver::Mode::Paper};
  bool interpreters = true;
  bool collect_always = false;  // natively once more, with a collection at every allocation
  bool thorough = true;         // typechecks every pass's output, and reads back the listings of F and TAL
};

struct Fault {
  talc::driver::Mode mode;
  std::string route;  // such as "eval --stage=k -O0"
  std::string detail;
};

// The first route that misbehaves. A crash or a hang is a fault like any
// other. The CAM and --paper may refuse a program that has what they lack.
std::optional<Fault> find_fault(const Subject& subject, const Expected& expected, const Routes& routes = {});

// Parses and checks .sf. Throws Rejected.
talc::f::Program read_checked(const std::string& text);

// What a case file asks for in its comments, and in the .in and .out files beside it: see tests/cases/README.md.
struct Case {
  Subject subject;
  Expected expected;
  Routes routes;
};
Case read_case(const std::string& path);
// The rest of the line after a marker such as "says: ".
std::optional<std::string> stated(std::string_view text, std::string_view marker);

}  // namespace tests
