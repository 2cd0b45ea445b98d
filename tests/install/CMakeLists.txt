# Each of these builds programs as a user would, outside the build.
function(rapel_user_test name script)
  add_test(NAME ${name} COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  set(environment "SOURCE=${PROJECT_SOURCE_DIR};BUILD=${PROJECT_BINARY_DIR};CMAKE=${CMAKE_COMMAND}"
    "CC=${CMAKE_C_COMPILER};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support;OMP_WAIT_POLICY=passive")
  if(RAPEL_FORTRAN)
    list(APPEND environment "FC=${CMAKE_Fortran_COMPILER}")
  endif()
  if(TARGET rapel_mpi)
    file(STRINGS ${PROJECT_SOURCE_DIR}/tools/one_machine.env one_machine)
    list(APPEND environment "MPICC=${MPI_C_COMPILER};MPIEXEC=${MPIEXEC_EXECUTABLE}" ${one_machine})
  endif()
  if(TARGET cuda_emulator)
    list(APPEND environment "EMULATOR=$<TARGET_FILE:cuda_emulator>"
      "CUDA_HEADERS=$<JOIN:${CUDAToolkit_INCLUDE_DIRS},:>")
  endif()
  set_tests_properties(${name} PROPERTIES LABELS install ENVIRONMENT "${environment}" RESOURCE_LOCK prefix)
endfunction()

rapel_user_test(install installed.py)
rapel_user_test(install.subproject subproject.py)
rapel_user_test(install.manual manual_programs.py)
