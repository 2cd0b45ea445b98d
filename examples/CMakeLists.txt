find_package(PNG QUIET)
if(NOT PNG_FOUND)
  rapel_skip("the projection example" "libpng was not found")
  return()
endif()

add_executable(projection projection.c picture.c)
rapel_configure_target(projection)
target_link_libraries(projection PRIVATE rapel PNG::PNG m)
if(RAPEL_BUILD_TESTS)
  add_test(NAME example.projection COMMAND projection projection.png)
  set_tests_properties(example.projection PROPERTIES
    LABELS examples ENVIRONMENT OMP_WAIT_POLICY=passive)
endif()
