// Runs a command in a child process, under limits on its time, its memory and its output.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace talc::serve {

struct Outcome {
  enum class Ending : std::uint8_t { Exited, OutOfTime, TooMuchOutput, Crashed };
  Ending ending = Ending::Exited;
  int status = 0;
  std::string out;
  std::string err;
};

// The command's first word is a full path. The child starts in the root folder, with no environment and no other
// open files, and can't write to files. Throws std::system_error.
Outcome run_child(const std::vector<std::string>& command, std::string_view input);

}  // namespace talc::serve
