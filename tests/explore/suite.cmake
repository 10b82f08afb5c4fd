find_package(Python3 COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME explore COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_LIST_DIR}/test_page.py $<TARGET_FILE:talc>)
  # That is its status where there is no Chromium.
  set_tests_properties(explore PROPERTIES SKIP_RETURN_CODE 77)
  if(TARGET tal-serve)
    add_test(NAME playground COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_LIST_DIR}/test_playground.py $<TARGET_FILE:talc>)
  endif()
endif()
