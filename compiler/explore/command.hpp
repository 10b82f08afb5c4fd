// The commands that show a program at every stage: in a file, and live.
#pragma once

#include "compiler/driver/commands.hpp"

namespace talc::explore {

// It succeeds if the page is written, even where that is to show why the program is rejected.
driver::Command explore_command;

struct Playground {
  static constexpr int usual_port = 8117;
  int port = usual_port;
  std::string exercises;  // their folder, or empty for the built-in ones
};

// talc serve: the process becomes the server. Throws FileError if that is not installed.
[[noreturn]] void serve_command(const Playground& playground);
// talc answer, which the server runs: answers the request on standard input.
void answer_command(const Playground& playground);

}  // namespace talc::explore
