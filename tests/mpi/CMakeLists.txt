# The tests are linked with the libraries' objects, so that they can make allocations fail.
get_target_property(library_objects rapel SOURCES)
add_library(mpi_objects OBJECT equal_to_serial.c main.c mistakes.c parts.c traffic.c)
rapel_configure_target(mpi_objects)
target_link_libraries(mpi_objects PUBLIC test_support MPI::MPI_C)

function(rapel_mpi_program name memory)
  add_executable(${name} ${library_objects})
  rapel_configure_target(${name})
  target_link_libraries(${name} PRIVATE
    mpi_objects rapel_mpi_objects ${memory} ${lapack} ${CMAKE_DL_LIBS})
  target_link_options(${name} PRIVATE -Wl,--wrap=malloc)
endfunction()

# rapel_mpi_test(<ranks> <program> <words>...). The settings are Open MPI's, and others ignore them:
# more ranks than cores, on this machine's shared memory alone. Its own leaks are not ours to find.
function(rapel_mpi_test ranks program)
  string(JOIN "." name ${program} ${ranks} ${ARGN})
  add_test(NAME ${name} COMMAND
    ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${program}> ${ARGN})
  file(STRINGS ${PROJECT_SOURCE_DIR}/tools/one_machine.env environment)
  list(APPEND environment OMPI_MCA_mpi_yield_when_idle=1
    OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 ASAN_OPTIONS=detect_leaks=0)
  if(device IN_LIST ARGN)
    list(APPEND environment RAPEL_CUDA_MODULE=$<TARGET_FILE:rapel_cuda_emulated>)
  endif()
  # Ranks that wait for each other crawl beside a busy test.
  set_tests_properties(${name} PROPERTIES LABELS mpi TIMEOUT 300 RUN_SERIAL ON
    ENVIRONMENT "${environment}")
endfunction()

rapel_mpi_program(mpi host_memory)
foreach(ranks 1 2 3 4 6)
  if(NOT RAPEL_SANITIZE OR ranks EQUAL 4)
    rapel_mpi_test(${ranks} mpi cpu f64)
  endif()
  if(NOT RAPEL_SANITIZE OR ranks EQUAL 3)
    rapel_mpi_test(${ranks} mpi cpu f32)
  endif()
endforeach()

if(TARGET cuda_emulator)
  rapel_mpi_program(emulated_mpi emulated_memory)
  rapel_mpi_test(2 emulated_mpi cuda f32 device)
  rapel_mpi_test(3 emulated_mpi cuda f64 device)
endif()

if(RAPEL_FORTRAN)
  find_package(MPI COMPONENTS Fortran QUIET)
endif()
if(MPI_Fortran_HAVE_F08_MODULE)
  add_executable(fortran_mpi fortran.f90)
  rapel_configure_fortran(fortran_mpi)
  target_link_libraries(fortran_mpi PRIVATE rapel_mpi_fortran MPI::MPI_Fortran)
  rapel_mpi_test(3 fortran_mpi)
elseif(RAPEL_FORTRAN)
  rapel_skip("the test of Fortran over MPI" "this MPI has no module mpi_f08")
endif()
