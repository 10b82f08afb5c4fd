# Every folder here is part of one library. A folder with more to build says so in its own folder.cmake.
add_library(talc_compiler STATIC)
target_include_directories(talc_compiler PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(talc_compiler PUBLIC tal_text tal_listing tal_runtime)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp)
list(FILTER sources INCLUDE REGEX /)
list(TRANSFORM sources REPLACE "/[^/]*$" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
tal_add_folders(talc_compiler ${folders})

file(GLOB extras CONFIGURE_DEPENDS */folder.cmake)
foreach(extra ${extras})
  include(${extra})
endforeach()

find_package(Threads REQUIRED)
target_link_libraries(talc_compiler PUBLIC Threads::Threads)

add_executable(talc talc.cpp)
target_link_libraries(talc PRIVATE talc_compiler CLI11::CLI11)
