# The layers that the CUDA module links too.
add_library(rapel_foundation OBJECT
  base/angle.c base/arena.c
  grid/chain.c grid/general_axis.c grid/grid.c grid/line.c grid/modes.c grid/packing.c
  grid/pivots.c)
rapel_configure_library(rapel_foundation)

add_library(rapel_host OBJECT
  base/error.c
  grid/basis.c grid/domain.c grid/resonance.c
  fft/builder.c fft/complex_fft.c fft/cost.c fft/real_fft.c fft/transform.c
  kernels/careful_lines.c kernels/dispatch.c kernels/matrices.c
  backend/cuda_module.c
  backend/cpu/backend.c backend/cpu/cost.c backend/cpu/decomposition.c backend/cpu/gaps.c
  backend/cpu/members.c backend/cpu/pointwise.c backend/cpu/reduction.c backend/cpu/short_rows.c
  backend/cpu/stages.c backend/cpu/store.c backend/cpu/task_order.c
  backend/cpu/tasks.c backend/cpu/threads.c
  methods/axis_modes.c methods/blocks.c methods/box.c methods/buneman.c methods/compact.c
  methods/diagonal.c methods/gaps.c
  methods/facr.c methods/fourier.c methods/free_space.c methods/recurrences.c methods/reduction.c
  methods/row_writer.c methods/schedule.c methods/strategy.c methods/taps.c methods/wide.c
  region/batch.c region/calls.c region/capacitance.c region/equations.c region/green.c
  region/iteration.c region/memory.c region/outline.c region/passes.c region/planning.c
  region/preconditioner.c
  api/axis.c api/changes.c api/check_arrays.c api/check_axis.c api/check_blocks.c
  api/check_problem.c api/check_support.c api/devices.c
  api/dispatch.c api/lattice.c api/names.c api/plan.c api/sized.c api/solve.c)
rapel_configure_library(rapel_host)
target_link_libraries(rapel_host PRIVATE ${openmp})
target_compile_definitions(rapel_host PRIVATE RAPEL_EXPORT_INTERNALS)
if(NOT lapack)
  target_compile_definitions(rapel_host PRIVATE RAPEL_WITHOUT_LAPACK)
endif()

add_library(rapel $<TARGET_OBJECTS:rapel_foundation> $<TARGET_OBJECTS:rapel_host>)

# Skylake and its kin decode a loop slowly if its branch straddles 32 bytes.
include(CheckCCompilerFlag)
set(CMAKE_REQUIRED_QUIET ON)
set(branch_flag -Wa,-mbranches-within-32B-boundaries)
check_c_compiler_flag(${branch_flag} RAPEL_CAN_ALIGN_BRANCHES)

function(rapel_add_kernels isa vector_bytes)
  foreach(bits 32 64)
    set(name rapel_kernels_${isa}_f${bits})
    math(EXPR real_bytes "${bits} / 8")
    add_library(${name} OBJECT kernels/kernel_set.c kernels/runs.c)
    rapel_configure_library(${name})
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
  rapel_add_kernels(avx512 64 -mavx512f -mavx512dq -mavx512vl -mfma -mtune=skylake-avx512
    -mprefer-vector-width=512)
endif()

rapel_configure_library(rapel)
target_include_directories(rapel PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(rapel PRIVATE m ${CMAKE_DL_LIBS} Threads::Threads ${openmp} ${lapack})
set_target_properties(rapel PROPERTIES LINKER_LANGUAGE C)
rapel_publish(rapel)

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
