// The standard library's source text, which the build copies in from compiler/ml/library.
#pragma once

#include <span>
#include <string_view>

namespace talc::ml {

struct LibraryFile {
  std::string_view module;
  std::string_view path;
  std::string_view text;
};

std::span<const LibraryFile> library_files();

}  // namespace talc::ml
