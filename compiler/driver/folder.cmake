find_library(ZYDIS_LIBRARY Zydis REQUIRED)
target_link_libraries(talc_compiler PUBLIC ${ZYDIS_LIBRARY})
