// How a host grants a folder.
#pragma once

#include <fcntl.h>

#include <filesystem>
#include <system_error>

#include "runtime/trusted/files/system.hpp"

namespace tal::runtime {

// Opens it now, so later changes to its path don't matter. Throws std::system_error.
inline void add_folder(Authority& authority, const std::string& path, bool writable) {
  const int descriptor = ::open(path.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) throw std::system_error(errno, std::generic_category(), path);
  authority.folders.push_back({descriptor, writable, true});
  std::string& names = authority.folder_names;
  if (names.empty()) names = std::filesystem::current_path().string() + '\0';
  names += std::filesystem::absolute(path).string() + '\0' + std::filesystem::canonical(path).string() + '\0';
}

}  // namespace tal::runtime
