# find_package(tal) gives tal::shared and tal::static, and tal::tal as another name for the first.
include(${CMAKE_CURRENT_LIST_DIR}/tal-targets.cmake)
if(NOT TARGET tal::tal)
  add_library(tal::tal INTERFACE IMPORTED)
  set_target_properties(tal::tal PROPERTIES INTERFACE_LINK_LIBRARIES tal::shared)
endif()
