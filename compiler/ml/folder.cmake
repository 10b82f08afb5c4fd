# The standard library is compiled into talc as text.
file(GLOB ml_library CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/library/*.ml)
set(ml_library_source ${CMAKE_CURRENT_BINARY_DIR}/ml_library.cpp)
add_custom_command(
  OUTPUT ${ml_library_source}
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_LIST_DIR}/library -DOUTPUT=${ml_library_source}
          -P ${CMAKE_CURRENT_LIST_DIR}/embed_library.cmake
  DEPENDS ${ml_library} ${CMAKE_CURRENT_LIST_DIR}/embed_library.cmake
  COMMENT "Embedding the ML library"
  VERBATIM)
target_sources(talc_compiler PRIVATE ${ml_library_source})
