// The standard library's source text, which the build copies in from compiler/1-front/ml/library.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace talc::ml {

struct LibraryFile {
  std::string module;
  std::string path;
  std::string_view text;
};

std::span<const LibraryFile> library_files();

}  // namespace talc::ml
