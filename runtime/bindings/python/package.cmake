# Lays out the Python package in build/python, with libtal inside it, and packs it as a wheel in build/packages.
set(package ${CMAKE_BINARY_DIR}/python/tal)
add_library(tal_python MODULE ${CMAKE_CURRENT_LIST_DIR}/calls.c)
target_link_libraries(tal_python PRIVATE tal::shared)
# The package loads its own libtal first, so no path to one is recorded.
set_target_properties(tal_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package} SKIP_BUILD_RPATH ON)

file(GLOB python_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/tal/*.py ${CMAKE_CURRENT_LIST_DIR}/tal/py.typed)
set(package_files ${package}/libtal.so.${PROJECT_VERSION_MAJOR})
add_custom_command(OUTPUT ${package_files}
  COMMAND ${CMAKE_COMMAND} -E copy ${python_sources} ${package}
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:tal_shared> ${package_files}
  DEPENDS ${python_sources} tal_shared tal_python VERBATIM)

find_package(Python3 COMPONENTS Interpreter)
if(Python3_FOUND)
  set(wheel ${CMAKE_BINARY_DIR}/packages/tal-${PROJECT_VERSION}-py3-none-linux_x86_64.whl)
  set(packer ${PROJECT_SOURCE_DIR}/packaging/make_wheel.py)
  add_custom_command(OUTPUT ${wheel} COMMAND Python3::Interpreter -B ${packer} ${package} ${PROJECT_VERSION} ${wheel}
    DEPENDS ${package_files} ${packer} VERBATIM)
  list(APPEND package_files ${wheel})
endif()
add_custom_target(python_package ALL DEPENDS ${package_files})
