// A text file that the build has put into the program, with CMake's tal_embed.
#pragma once

#include <string_view>

namespace tal {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

}  // namespace tal
