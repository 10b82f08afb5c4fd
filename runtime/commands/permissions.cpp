#include "runtime/commands/permissions.hpp"

#include <cstdlib>
#include <filesystem>

#include "runtime/standard/folders.hpp"
#include "runtime/standard/imports.hpp"

namespace tal::runtime {

void grant_to_process(const Permissions& permissions, std::string_view name, std::span<const std::string> arguments) {
  const auto authority = std::make_shared<Authority>();
  authority->arguments = std::string(name) + '\0';
  for (const std::string& argument : arguments) authority->arguments += argument + '\0';
  for (const std::string& variable : permissions.variables) {
    if (const char* const value = std::getenv(variable.c_str()))
      authority->environment += variable + '=' + value + '\0';
  }
  for (const std::string& folder : permissions.readable) add_folder(*authority, folder, false);
  for (const std::string& folder : permissions.writable) add_folder(*authority, folder, true);
  process_console().system().grant(authority);
}

// Each is a letter for its kind, its name and a zero byte. One more zero byte ends them.
std::string packed(const Permissions& permissions) {
  std::string text;
  for (const std::string& variable : permissions.variables) text += 'v' + variable + '\0';
  for (const std::string& folder : permissions.readable)
    text += 'r' + std::filesystem::absolute(folder).string() + '\0';
  for (const std::string& folder : permissions.writable)
    text += 'w' + std::filesystem::absolute(folder).string() + '\0';
  return text + '\0';
}

Permissions unpack_permissions(std::string_view& carried) {
  Permissions permissions;
  for (std::size_t end = carried.find('\0'); end != std::string_view::npos; end = carried.find('\0')) {
    const std::string_view entry = carried.substr(0, end);
    carried.remove_prefix(end + 1);
    if (entry.empty()) break;
    (entry[0] == 'v'   ? permissions.variables
     : entry[0] == 'w' ? permissions.writable
                       : permissions.readable)
        .emplace_back(entry.substr(1));
  }
  return permissions;
}

}  // namespace tal::runtime
