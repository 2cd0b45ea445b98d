find_library(CMOCKA_LIBRARY cmocka REQUIRED)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)
find_library(FFTW_LONG_LIBRARY fftw3l REQUIRED)
find_package(Python3 REQUIRED)

add_library(test_support STATIC
  support/arrays.c support/equations.c support/fields.c support/general_axes.c
  support/oracle_banded.c support/oracle_matrix.c support/oracle_spectral.c
  support/region_equations.c support/regions.c support/samples.c support/trial.c
  support/velocities.c)
rapel_configure_target(test_support)
target_include_directories(test_support PUBLIC
  . ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src_cpu/common)
target_compile_definitions(test_support PUBLIC
  TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data" DOCS="${PROJECT_SOURCE_DIR}/docs")
target_link_libraries(test_support PUBLIC
  ${CMOCKA_LIBRARY} ${LAPACKE_LIBRARY} ${FFTW_LONG_LIBRARY} Threads::Threads ${openmp} m)

add_library(host_memory OBJECT support/device.c)
rapel_configure_target(host_memory)
target_link_libraries(host_memory PUBLIC test_support)

# The objects are linked again for the device.
function(rapel_test_program name)
  add_library(${name}_objects OBJECT ${ARGN})
  add_executable(${name} $<TARGET_OBJECTS:${name}_objects>)
  rapel_configure_target(${name}_objects)
  rapel_configure_target(${name})
  target_link_libraries(${name}_objects PRIVATE test_support)
  target_link_libraries(${name} PRIVATE host_memory rapel)
endfunction()

set(skip_log ${PROJECT_BINARY_DIR}/Testing/skipped_tests.txt)
file(WRITE ${PROJECT_BINARY_DIR}/CTestCustom.cmake "set(CTEST_CUSTOM_POST_TEST
  [['${CMAKE_COMMAND}' -D 'log=${skip_log}' -P '${CMAKE_CURRENT_SOURCE_DIR}/skips.cmake']])\n")

# rapel_test(<label> <program> <variant words>...), with the caller's test_prefix and
# test_environment if it has them.
function(rapel_test label program)
  string(JOIN "." name ${program} ${ARGN})
  string(REGEX REPLACE "^emulated_" "" name ${name})
  string(PREPEND name "${test_prefix}")
  add_test(NAME ${name} COMMAND ${program} ${ARGN})
  # Tests run more threads than there are cores, so waiting ones must sleep.
  set_tests_properties(${name} PROPERTIES LABELS ${label} SKIP_RETURN_CODE 77 TIMEOUT 900
    ENVIRONMENT "OMP_WAIT_POLICY=passive;OPENBLAS_NUM_THREADS=1;SKIP_LOG=${skip_log};${test_environment}")
endfunction()

rapel_test_program(suite
  suite/main.c suite/cpu_transforms.c suite/fused_paths.c suite/known_answers.c suite/large_grids.c
  suite/plan_use.c
  suite/small_grids.c)
target_include_directories(suite_objects PRIVATE ${PROJECT_SOURCE_DIR}/src_cpu)
rapel_test_program(reduction reduction/main.c reduction/block_systems.c reduction/levels.c)
rapel_test_program(separable
  separable/main.c separable/convergence.c separable/free_space.c separable/general.c
  separable/high_order.c separable/manufactured.c separable/pathan.c separable/support_table.c
  separable/units.c)
rapel_test_program(region
  region/main.c region/against_matrix.c region/hard_cases.c region/iteration.c
  region/planning.c region/poles.c region/shapes.c)
rapel_test_program(pressure
  pressure/main.c pressure/multigrid.c pressure/projections.c pressure/walls.c)
rapel_test_program(property property/main.c property/draws.c)
rapel_test_program(refusals api/refusals.c)
rapel_test_program(without_cuda api/without_cuda.c)
rapel_test_program(threads api/threads.c)
rapel_test_program(forks api/forks.c)
rapel_test_program(queries api/queries.c)
rapel_test_program(rounding rounding.c)

get_target_property(library_objects rapel SOURCES)
add_executable(allocation api/allocation.c ${library_objects})
rapel_configure_target(allocation)
target_link_libraries(allocation PRIVATE host_memory ${lapack} ${CMAKE_DL_LIBS})
target_link_options(allocation PRIVATE -Wl,--wrap=malloc,--wrap=free)

set(methods fourier buneman buneman_compact facr)
set(instruction_sets baseline)
if(TARGET rapel_kernels_avx2_f64)
  list(APPEND instruction_sets avx2 avx512)
endif()

# Buneman's two variants run the same kernels, so slow checks give each of them one precision.
function(rapel_methods_to_test result precision slow)
  if(slow AND precision STREQUAL f64)
    list(REMOVE_ITEM methods buneman_compact)
  elseif(slow)
    list(REMOVE_ITEM methods buneman)
  endif()
  set(${result} ${methods} PARENT_SCOPE)
endfunction()

# Likewise the sanitizers give each program one instruction set, and each precision all in turn.
macro(rapel_cpu_tests program)
  foreach(isa ${instruction_sets})
    if(isa STREQUAL baseline AND TARGET rapel_kernels_avx2_f64)
      rapel_test(repeats ${program} ${ARGN} cpu ${precision} ${isa})
    else()
      rapel_test(cpu ${program} ${ARGN} cpu ${precision} ${isa})
    endif()
    if(RAPEL_SANITIZE)
      list(POP_FRONT instruction_sets)
      list(APPEND instruction_sets ${isa})
      break()
    endif()
  endforeach()
endmacro()

foreach(precision f64 f32)
  rapel_methods_to_test(chosen ${precision} "${RAPEL_SANITIZE}")
  foreach(method ${chosen})
    rapel_cpu_tests(suite ${method})
  endforeach()
  rapel_cpu_tests(separable)
  rapel_cpu_tests(region)
  rapel_cpu_tests(pressure)
  # These add no kernel that the others lack, so the sanitizers take them once.
  if(NOT RAPEL_SANITIZE OR precision STREQUAL f32)
    rapel_test(cpu suite auto cpu ${precision})
    rapel_test(cpu reduction cpu ${precision})
  endif()
endforeach()
# rapel_property_test(<first seed> <count> <program> <variant words>...)
function(rapel_property_test first count)
  list(APPEND test_environment "SEEDS=${first} ${count}")
  rapel_test(property ${ARGN})
endfunction()

rapel_property_test(0 60 property cpu f64)
rapel_property_test(60 48 property cpu f32)
rapel_test(property property former cpu f64)
rapel_test(property property former cpu f32)
if(TARGET rapel_command)
  rapel_test(cpu rapel_command check --backend cpu)
endif()
add_test(NAME layers COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers.sh $<TARGET_OBJECTS:rapel_host>
  COMMAND_EXPAND_LISTS)
set_tests_properties(layers PROPERTIES LABELS api)
rapel_test(api allocation)
rapel_test(api forks)
rapel_test(api threads)
if(TARGET rapel_classic)
  rapel_test_program(classic
    classic/main.c classic/direct.c classic/iterations.c classic/other_equations.c)
  target_link_libraries(classic PRIVATE rapel_classic)
  rapel_test(classic classic)
  target_link_libraries(allocation PRIVATE rapel_classic_objects)
  target_compile_definitions(allocation PRIVATE WITH_CLASSIC)
endif()
rapel_test(api refusals)
rapel_test(api without_cuda)
rapel_test(api queries)
rapel_test(rounding rounding cpu)

if(RAPEL_CUDA)
  find_library(BOOST_CONTEXT_LIBRARY boost_context)
  if(BOOST_CONTEXT_LIBRARY)
    add_subdirectory(cuda_emulator)
  else()
    rapel_skip("the CUDA emulator and its tests" "Boost.Context was not found")
  endif()
  add_subdirectory(cuda)
endif()

add_subdirectory(fuzz)
if(TARGET rapel_mpi)
  add_subdirectory(mpi)
endif()
if(RAPEL_FORTRAN)
  add_subdirectory(fortran)
endif()
if(NOT RAPEL_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(install)
endif()
