# A module of its own, so that librapel starts on machines without CUDA's libraries.

set(sources
  careful_lines.cu runtime/context.cpp cost.cpp decomposition.cpp runtime/errors.cpp fft/dct_dst.cpp runtime/module.cpp
  pointwise/simple_stages.cu pointwise/pointwise.cu pointwise/matrices.cpp runtime/program.cpp buneman/plan.cpp row_works.cpp rows.cu
  buneman/with_cusparse.cu pointwise/passes.cu fft/spectrum.cu runtime/stages.cpp runtime/staging.cpp runtime/executor.cpp sweeps.cu)
list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

add_library(rapel_cuda MODULE ${sources} $<TARGET_OBJECTS:rapel_foundation>)
rapel_configure_library(rapel_cuda)
set_target_properties(rapel_cuda PROPERTIES
  CUDA_STANDARD 17 CUDA_STANDARD_REQUIRED ON CUDA_RUNTIME_LIBRARY Static
  CUDA_VISIBILITY_PRESET hidden
  OUTPUT_NAME rapel_cuda-${PROJECT_VERSION}
  LIBRARY_OUTPUT_DIRECTORY $<TARGET_FILE_DIR:rapel>
  INSTALL_RPATH_USE_LINK_PATH ON
  RAPEL_SOURCES "${sources}")
target_link_libraries(rapel_cuda PRIVATE ${CMAKE_DL_LIBS} CUDA::cudart_static CUDA::cufft CUDA::cusparse)
target_link_options(rapel_cuda PRIVATE -Wl,--exclude-libs,ALL -Wl,--no-undefined)
target_compile_options(rapel_cuda PRIVATE
  "$<$<AND:$<BOOL:${RAPEL_WERROR}>,$<COMPILE_LANGUAGE:CUDA>>:--Werror=all-warnings;-Xptxas=-warn-spills,-Werror>")

if(SKBUILD)
  install(TARGETS rapel_cuda LIBRARY DESTINATION rapel COMPONENT python)
else()
  install(TARGETS rapel_cuda LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()
