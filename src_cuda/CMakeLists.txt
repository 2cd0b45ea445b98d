# A module of its own, so that librapel starts on machines without CUDA's libraries.

set(sources
  runtime/context.cpp runtime/cost.cpp runtime/device.cpp runtime/errors.cpp runtime/executor.cpp
  runtime/module.cpp runtime/program.cpp runtime/stages.cpp runtime/staging.cpp runtime/tools.cpp
  fft/cufft_plans.cpp fft/dct_dst.cpp fft/line_transform.cpp fft/real_spectrum.cpp fft/spectrum.cu
  tridiagonal/fallback.cu tridiagonal/gtsv.cpp
  fourier/column_pivots.cpp fourier/columns.cpp fourier/on_chip.cu fourier/plan.cpp
  fourier/self_check.cpp fourier/small_grid_plan.cpp fourier/small_grids.cu fourier/sweeps.cu
  facr/plan.cpp facr/subdomains.cu
  buneman/plan.cpp buneman/pq_updates.cu buneman/row_means.cu buneman/tasks.cpp
  buneman/with_cusparse.cu
  multigrid/steps.cu
  pointwise/matrices.cpp pointwise/passes.cu pointwise/pointwise.cu pointwise/simple_stages.cu)
list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

add_library(rapel_cuda MODULE ${sources} $<TARGET_OBJECTS:rapel_foundation>)
rapel_configure_library(rapel_cuda)
target_include_directories(rapel_cuda PRIVATE .)
set_target_properties(rapel_cuda PROPERTIES
  CUDA_STANDARD 17 CUDA_STANDARD_REQUIRED ON CUDA_RUNTIME_LIBRARY Static
  CUDA_VISIBILITY_PRESET hidden
  OUTPUT_NAME rapel_cuda-${PROJECT_VERSION}
  LIBRARY_OUTPUT_DIRECTORY $<TARGET_FILE_DIR:rapel>
  INSTALL_RPATH_USE_LINK_PATH ON
  RAPEL_SOURCES "${sources}")
target_link_libraries(rapel_cuda PRIVATE ${CMAKE_DL_LIBS} CUDA::cudart_static CUDA::cufft)
target_link_options(rapel_cuda PRIVATE -Wl,--exclude-libs,ALL -Wl,--no-undefined)
target_compile_options(rapel_cuda PRIVATE
  "$<$<AND:$<BOOL:${RAPEL_WERROR}>,$<COMPILE_LANGUAGE:CUDA>>:--Werror=all-warnings;-Xptxas=-warn-spills,-Werror>")

if(SKBUILD)
  install(TARGETS rapel_cuda LIBRARY DESTINATION rapel COMPONENT python)
else()
  install(TARGETS rapel_cuda LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()
