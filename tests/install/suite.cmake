# Each runs outside the checkout. The last builds everything again, so it runs only under `ctest -C slow`.
set(install_check bash ${CMAKE_CURRENT_LIST_DIR}/check ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  foreach(part tree packages executable debugger)
    add_test(NAME install_${part} COMMAND ${install_check} ${part})
  endforeach()
  # Both write the build's install manifests.
  set_tests_properties(install_tree install_packages PROPERTIES RESOURCE_LOCK install)
  add_test(NAME install_clone CONFIGURATIONS slow COMMAND ${install_check} clone)
endif()
