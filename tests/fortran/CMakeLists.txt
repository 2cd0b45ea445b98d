add_executable(fortran_calls calls.f90)
rapel_configure_fortran(fortran_calls)
target_link_libraries(fortran_calls PRIVATE rapel_fortran)
# A copy of a section would show as an error.
target_compile_options(fortran_calls PRIVATE "$<$<Fortran_COMPILER_ID:GNU>:-fcheck=all>")
rapel_test(fortran fortran_calls)
set_tests_properties(fortran_calls PROPERTIES FAIL_REGULAR_EXPRESSION "array temporary")

add_test(NAME fortran_types COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/types_match.py
  ${CMAKE_C_COMPILER} ${CMAKE_Fortran_COMPILER} $<TARGET_PROPERTY:rapel_fortran,Fortran_MODULE_DIRECTORY>)
set_tests_properties(fortran_types PROPERTIES
  LABELS fortran ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support)

if(TARGET cuda_emulator)
  add_executable(fortran_device device.f90)
  rapel_configure_fortran(fortran_device)
  target_link_libraries(fortran_device PRIVATE rapel_fortran cuda_emulator)
  set_target_properties(fortran_device PROPERTIES LINKER_LANGUAGE Fortran)
  set(test_environment RAPEL_CUDA_MODULE=$<TARGET_FILE:rapel_cuda_emulated>)
  rapel_test(fortran fortran_device)
endif()
