add_subdirectory(common)

add_library(rapel_host OBJECT
  api/axis.c api/changes.c api/check_arrays.c api/check_axis.c api/check_blocks.c
  api/check_problem.c api/check_support.c api/cuda_module.c api/devices.c api/dispatch.c
  api/fields.c api/footprint.c api/held_poles.c api/names.c api/plan.c api/sized.c api/solve.c
  staggered/metric.c staggered/passes.c
  region/assembly.c region/calls.c region/capacitance.c region/connection.c region/cover.c
  region/cycle.c region/direct.c region/equations.c region/green.c region/hierarchy.c
  region/iteration.c region/level_set.c region/memory.c region/multigrid.c region/outline.c
  region/parts.c region/passes.c region/planning.c region/poles.c region/preconditioner.c
  region/probes.c region/schemes.c region/shape.c region/staging.c region/survey.c
  region/workspace.c
  planner/kernel_spectrum.c planner/schedule.c planner/separable.c planner/strategy.c
  methods/axis_modes.c methods/blocks.c methods/buneman.c methods/compact.c methods/compact_scheme.c
  methods/diagonal.c methods/facr.c methods/facr2.c methods/fourier.c methods/free_space.c
  methods/recurrences.c methods/reduction.c methods/rhs_stencil.c methods/row_writer.c
  methods/units.c methods/wide.c
  backend/buneman/plan.c backend/buneman/task_order.c backend/buneman/tasks.c
  backend/facr/plan.c
  backend/fft/bluestein.c backend/fft/builder.c backend/fft/cost.c backend/fft/dct_dst.c
  backend/fft/dft.c backend/fft/passes.c backend/fft/transform.c
  backend/fourier/interleaved.c backend/fourier/plan.c backend/fourier/planes.c
  backend/fourier/short_rows.c
  backend/pointwise/matrices.c backend/pointwise/pointwise.c
  backend/runtime/cost.c backend/runtime/executor.c backend/runtime/layer_work.c
  backend/runtime/program.c backend/runtime/stages.c backend/runtime/threads.c
  backend/simd/dispatch.c
  backend/tridiagonal/fallback.c)
rapel_configure_host(rapel_host)
target_link_libraries(rapel_host PRIVATE ${openmp})
foreach(target rapel_common rapel_host)
  target_compile_definitions(${target} PRIVATE RAPEL_EXPORT_INTERNALS
    $<$<NOT:$<BOOL:${lapack}>>:RAPEL_WITHOUT_LAPACK>)
endforeach()

add_library(rapel
  $<TARGET_OBJECTS:rapel_foundation> $<TARGET_OBJECTS:rapel_common> $<TARGET_OBJECTS:rapel_host>)

# Skylake and its kin decode a loop slowly if its branch straddles 32 bytes.
include(CheckCCompilerFlag)
set(CMAKE_REQUIRED_QUIET ON)
set(branch_flag -Wa,-mbranches-within-32B-boundaries)
check_c_compiler_flag(${branch_flag} RAPEL_CAN_ALIGN_BRANCHES)

function(rapel_add_kernels isa vector_bytes)
  foreach(bits 32 64)
    set(name rapel_kernels_${isa}_f${bits})
    math(EXPR real_bytes "${bits} / 8")
    add_library(${name} OBJECT
      backend/simd/kernel_set.c backend/multigrid/steps.c backend/pointwise/passes.c)
    rapel_configure_host(${name})
    target_compile_definitions(${name} PRIVATE
      KERNEL_SET=${name} KERNEL_VECTOR_BYTES=${vector_bytes} KERNEL_REAL_BYTES=${real_bytes})
    target_compile_options(${name} PRIVATE -ffp-contract=fast -fopenmp-simd ${ARGN}
      "$<$<BOOL:${RAPEL_CAN_ALIGN_BRANCHES}>:${branch_flag}>")
    target_link_libraries(${name} PRIVATE ${openmp})
    target_sources(rapel PRIVATE $<TARGET_OBJECTS:${name}>)
  endforeach()
endfunction()

rapel_add_kernels(baseline 16)
if(RAPEL_WIDE_VECTORS AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_compile_definitions(rapel_host PRIVATE RAPEL_WIDE_VECTORS)
  rapel_add_kernels(avx2 32 -mavx2 -mfma -mtune=haswell)
  if(RAPEL_AVX512_ON_AVX2)
    target_compile_definitions(rapel_host PRIVATE RAPEL_AVX512_ON_AVX2)
    rapel_add_kernels(avx512 64 -mavx2 -mfma -Wno-psabi)
  else()
    rapel_add_kernels(avx512 64 -mavx512f -mavx512dq -mavx512vl -mfma -mtune=skylake-avx512
      -mprefer-vector-width=512)
  endif()
endif()

rapel_configure_library(rapel)
target_include_directories(rapel PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(rapel PRIVATE m ${CMAKE_DL_LIBS} Threads::Threads ${openmp} ${lapack})
set_target_properties(rapel PROPERTIES LINKER_LANGUAGE C)
rapel_publish(rapel)

if(RAPEL_COMMAND)
  add_subdirectory(command)
endif()

if(RAPEL_CLASSIC AND lapack)
  add_subdirectory(classic)
else()
  rapel_skip("the library rapel_classic" "RAPEL_CLASSIC is off, or there is no LAPACK")
endif()

if(RAPEL_MPI AND MPI_C_FOUND)
  add_subdirectory(mpi)
else()
  rapel_skip("the library rapel_mpi" "RAPEL_MPI is off, or MPI was not found")
endif()
