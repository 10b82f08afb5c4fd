find_package(Threads REQUIRED)

# What a large program's compile time goes through.
add_library(talc_compiler STATIC)
tal_add_folders(talc_compiler
  calculi/core calculi/f calculi/ir
  1-front/ml 1-front/ml/syntax 1-front/ml/typing 1-front/ml/elaborate
  2-passes/lower 2-passes/optimise 2-passes/optimise/analyses 2-passes/optimise/calls 2-passes/optimise/flow
  2-passes/optimise/loops 2-passes/optimise/records 2-passes/optimise/scalars
  3-backend 3-backend/select 3-backend/vectors 3-backend/registers 3-backend/layout
  4-assembler)
tal_embed(talc_compiler talc::ml::embedded_library ${CMAKE_CURRENT_SOURCE_DIR}/1-front/ml/library/*.ml)

# The rest of the same library.
add_library(talc_tools OBJECT)
tal_add_folders(talc_tools 1-front/common 1-front/sf 1-front/rkt 1-front/lam machines/cam machines/tal driver explore)
tal_embed(talc_tools talc::explore::page_files ${CMAKE_CURRENT_SOURCE_DIR}/explore/page/*)
tal_embed(talc_tools talc::explore::exercise_files ${PROJECT_SOURCE_DIR}/examples/broken/*.*)
tal_embed(talc_tools talc::explore::answer_files ${PROJECT_SOURCE_DIR}/examples/broken/answers/*)
target_sources(talc_compiler PRIVATE $<TARGET_OBJECTS:talc_tools>)

foreach(target talc_compiler talc_tools)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PUBLIC tal_text tal_listing tal_runtime Threads::Threads)
endforeach()

add_executable(talc talc.cpp)
target_link_libraries(talc PRIVATE talc_compiler CLI11::CLI11)
# It keeps objects of a size together, which saves a large program a third of its compile time.
find_library(JEMALLOC jemalloc)
if(JEMALLOC AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  target_link_libraries(talc PRIVATE -Wl,--push-state,--no-as-needed ${JEMALLOC} -Wl,--pop-state)
endif()
tal_build_quickly(talc_tools talc)

add_subdirectory(serve)
