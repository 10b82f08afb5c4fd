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

// Such a module serves the compiler or the rest of the library, and programs can't name it.
bool is_internal_module(std::string_view name);

}  // namespace talc::ml
