# Test programs in which the trusted code is built another way. They reuse the suites' own objects, and
# everything untrusted, from the ordinary build.

# Builds the sources of some libraries again, as the object library NAME, with more options.
function(tal_rebuild name libraries)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL)
  foreach(library ${libraries})
    get_target_property(sources ${library} SOURCES)
    get_target_property(home ${library} SOURCE_DIR)
    foreach(source ${sources})
      get_source_file_property(group ${source} TARGET_DIRECTORY ${library} UNITY_GROUP)
      cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${home})
      target_sources(${name} PRIVATE ${source})
      if(group)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
      endif()
    endforeach()
    target_compile_definitions(${name} PRIVATE $<TARGET_PROPERTY:${library},COMPILE_DEFINITIONS>)
    target_include_directories(${name} PRIVATE $<TARGET_PROPERTY:${library},INCLUDE_DIRECTORIES>)
  endforeach()
  target_compile_options(${name} PRIVATE ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${TAL_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# test_SUITE_VARIANT is test_SUITE with the objects of trusted_VARIANT in front of the libraries' own.
function(tal_add_variant suite variant)
  set(name test_${suite}_${variant})
  add_executable(${name} ${ARGN} $<TARGET_OBJECTS:trusted_${variant}> $<TARGET_OBJECTS:test_${suite}>)
  get_target_property(libraries test_${suite} LINK_LIBRARIES)
  # An object library is linked whole, so it would clash with its rebuilt copy.
  list(REMOVE_ITEM libraries tal_api)
  target_link_libraries(${name} PRIVATE ${libraries})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests LINKER_LANGUAGE CXX)
endfunction()

# For tools/premises. Nothing of the switch is in any other build.
tal_rebuild(trusted_switched tal_verifier -O0 -DTAL_PREMISE_SWITCH)
tal_add_variant(verifier switched EXCLUDE_FROM_ALL)

option(TAL_SANITIZED_TESTS "Also run the verifier's and the runtime's tests under ASan, UBSan and TSan" OFF)
if(TAL_SANITIZED_TESTS)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  tal_rebuild(trusted_sanitized "tal_verifier;tal_interface;tal_loader;tal_explain;tal_api" -O1 -D_GLIBCXX_ASSERTIONS ${sanitizers})
  foreach(suite verifier runtime)
    tal_add_variant(${suite} sanitized)
    target_link_options(test_${suite}_sanitized PRIVATE ${sanitizers})
    # The sanitizers need the process's settings, and its stacks, as they usually are.
    add_test(NAME ${suite}_sanitized COMMAND test_${suite}_sanitized --test-suite-exclude=settings)
  endforeach()

  tal_rebuild(trusted_threads "tal_loader;tal_explain;tal_api" -O1 -fsanitize=thread)
  tal_add_variant(runtime threads)
  target_link_options(test_runtime_threads PRIVATE -fsanitize=thread)
  # This TSan can't find its own memory where addresses are as random as newer kernels make them.
  add_test(NAME runtime_threads COMMAND setarch -R $<TARGET_FILE:test_runtime_threads> --test-suite=threads)
endif()
