#include "compiler/1-front/ml/typing/library.hpp"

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

}  // namespace talc::ml
