# Writes OUTPUT, which defines ml::library_files() as the .ml files in FOLDER.
file(GLOB paths RELATIVE ${FOLDER} ${FOLDER}/*.ml)
set(rows "")
foreach(path ${paths})
  file(READ ${FOLDER}/${path} text)
  string(REGEX MATCH "^(.)(.*)\\.ml$" matched ${path})
  string(TOUPPER ${CMAKE_MATCH_1} initial)
  string(APPEND rows "{\"${initial}${CMAKE_MATCH_2}\", \"<library>/${path}\", R\"library(${text})library\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"compiler/ml/typing/library.hpp\"

std::span<const talc::ml::LibraryFile> talc::ml::library_files() {
  static constexpr LibraryFile files[] = {
${rows}};
  return files;
}
")
