include(GNUInstallDirs)
find_package(Threads REQUIRED)

# All that is trusted. It can include nothing else but the trusted verifier, and the declarations of tal.h.
add_library(tal_loader STATIC trusted/loader/gates.S)
tal_add_folders(tal_loader trusted trusted/boundary trusted/collector trusted/files trusted/loader)
tal_may_include(tal_loader runtime/trusted runtime/libtal/tal.h)
target_link_libraries(tal_loader PUBLIC tal_verifier Threads::Threads)

# The standard imports, and values and failures in words, with the standard library alone.
add_library(tal_explain STATIC)
tal_add_folders(tal_explain explain standard)
target_include_directories(tal_explain PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(tal_explain PUBLIC tal_loader tal_debug)

# Source lines and debuggers. It reads what no check covers, so the load path never sees it.
add_library(tal_debug STATIC)
tal_add_folders(tal_debug debug)
target_include_directories(tal_debug PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(tal_debug PUBLIC tal_loader)
set_target_properties(tal_debug PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
# So that gdb finds them in a stripped program too.
target_link_options(tal_debug INTERFACE
  LINKER:--export-dynamic-symbol=__jit_debug_descriptor,--export-dynamic-symbol=__jit_debug_register_code)
tal_build_quickly(tal_debug)

# libtal, in both forms, holds all of the load path.
add_library(tal_api OBJECT)
tal_add_folders(tal_api libtal)
target_link_libraries(tal_api PRIVATE tal_explain tal_interface)
target_compile_definitions(tal_api PRIVATE TAL_VERSION="${PROJECT_VERSION}")
set_target_properties(tal_loader tal_explain tal_api PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

foreach(form static shared)
  string(TOUPPER ${form} kind)
  add_library(tal_${form} ${kind}
    $<TARGET_OBJECTS:tal_api> $<TARGET_OBJECTS:tal_explain> $<TARGET_OBJECTS:tal_debug> $<TARGET_OBJECTS:tal_loader>
    $<TARGET_OBJECTS:tal_interface> $<TARGET_OBJECTS:tal_verifier>)
  add_library(tal::${form} ALIAS tal_${form})
  target_include_directories(tal_${form} INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/libtal> $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/bindings/cpp>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  set_target_properties(tal_${form} PROPERTIES OUTPUT_NAME tal EXPORT_NAME ${form} LINKER_LANGUAGE CXX
    ARCHIVE_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/lib LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/lib)
endforeach()
# Spelt out, so that a project that knows only C can link it.
target_link_libraries(tal_static INTERFACE stdc++ m pthread)
# It can't be unloaded: its fault handlers and its watchdog stay.
target_link_options(tal_shared PRIVATE
  LINKER:-z,nodelete LINKER:-z,now LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/libtal/exports.map)
target_link_libraries(tal_shared PRIVATE Threads::Threads)
set_target_properties(tal_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

include(bindings/python/package.cmake)

# What `talc build --exe` copies. Sanitizers can't be linked statically.
set(TAL_RUNNER_DIR libexec/tal)
set(TAL_RUNNER_DIR ${TAL_RUNNER_DIR} PARENT_SCOPE)
add_executable(tal-runner commands/executable_main.cpp commands/whole_program.cpp commands/permissions.cpp)
target_link_libraries(tal-runner PRIVATE tal_explain)
target_compile_options(tal-runner PRIVATE -fPIC)
set_target_properties(tal-runner PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${TAL_RUNNER_DIR})
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  target_link_options(tal-runner PRIVATE -static-pie LINKER:--gc-sections)
endif()

# For the tools: the load path, with refusals in words.
add_library(tal_runtime STATIC commands/whole_program.cpp commands/run_object.cpp commands/executable.cpp
  commands/permissions.cpp)
target_link_libraries(tal_runtime PUBLIC tal_explain tal_debug tal_text)
target_compile_definitions(tal_runtime PRIVATE TAL_RUNNER_FROM_BIN="../${TAL_RUNNER_DIR}/tal-runner")

add_executable(talrun commands/talrun.cpp)
target_link_libraries(talrun PRIVATE tal_runtime CLI11::CLI11)
tal_build_quickly(talrun)

add_executable(bench_host EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/bench/host/host.c)
target_link_libraries(bench_host PRIVATE tal::static ${CMAKE_DL_LIBS})
find_library(LUA lua5.4)
find_path(LUA_HEADERS lua.h PATH_SUFFIXES lua5.4)
if(LUA AND LUA_HEADERS)
  add_executable(bench_lua EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/bench/host/beside_lua.c)
  target_include_directories(bench_lua SYSTEM PRIVATE ${LUA_HEADERS})
  target_link_libraries(bench_lua PRIVATE tal::static ${LUA})
endif()
