#include "compiler/1-front/ml/typing/library.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <vector>

#include "verifier/source/embedded.hpp"

namespace talc::ml {

std::span<const tal::EmbeddedFile> embedded_library();

std::span<const LibraryFile> library_files() {
  static const std::vector<LibraryFile> files = [] {
    std::vector<LibraryFile> named;
    for (const tal::EmbeddedFile& file : embedded_library()) {
      std::string module(file.name.substr(0, file.name.find('.')));
      module[0] = static_cast<char>(std::toupper(module[0]));
      named.push_back({module, "<library>/" + std::string(file.name), file.text});
    }
    return named;
  }();
  return files;
}

bool is_internal_module(std::string_view name) {
  constexpr auto internal = std::to_array<std::string_view>(
      {"Builtin", "Derived", "Files", "FloatArray", "FloatArrayLabels", "Layout", "OrderedTree", "Primitives", "Tree"});
  return std::ranges::find(internal, name) != internal.end();
}

}  // namespace talc::ml
