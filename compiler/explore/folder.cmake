tal_embed(talc_compiler talc::explore::page_files ${CMAKE_CURRENT_LIST_DIR}/page/*)
