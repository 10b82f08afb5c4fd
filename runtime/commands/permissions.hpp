// What a command line grants a whole program: variables and folders, by name.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tal::runtime {

struct Permissions {
  std::vector<std::string> variables;
  std::vector<std::string> readable;
  std::vector<std::string> writable;

  [[nodiscard]] bool empty() const { return variables.empty() && readable.empty() && writable.empty(); }
};

// Gives them to whatever runs on the process's console. Throws std::system_error for a folder that can't be opened.
void grant_to_process(const Permissions& permissions, std::string_view name, std::span<const std::string> arguments);

// As an executable carries them, before its object. Folders are made absolute.
std::string packed(const Permissions& permissions);
// Takes them off the front of `carried`.
Permissions unpack_permissions(std::string_view& carried);

}  // namespace tal::runtime
