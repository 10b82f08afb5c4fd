# The build step of tal_embed: writes OUTPUT, which defines FUNCTION as the files that match PATTERN.
file(GLOB paths ${PATTERN})
set(rows "")
foreach(path ${paths})
  file(READ ${path} text)
  cmake_path(GET path FILENAME name)
  string(APPEND rows "{\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
string(REGEX MATCH "^(.*)::(.*)$" matched ${FUNCTION})
file(WRITE ${OUTPUT} "#include <span>

#include \"verifier/source/embedded.hpp\"

namespace ${CMAKE_MATCH_1} {
std::span<const tal::EmbeddedFile> ${CMAKE_MATCH_2}() {
  static const tal::EmbeddedFile files[] = {
${rows}};
  return files;
}
}
")
