add_library(tal_runtime STATIC show.cpp standard.cpp run.cpp)
target_include_directories(tal_runtime PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(tal_runtime PUBLIC tal_verifier)
