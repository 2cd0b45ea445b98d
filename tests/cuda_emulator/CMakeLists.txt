# Runs src_cuda on the CPU, against NVIDIA's own headers. Never installed.

find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_FLOAT_LIBRARY fftw3f REQUIRED)
find_library(LAPACK_LIBRARY lapack REQUIRED)

add_library(cuda_emulator SHARED
  banks.cpp checker.cpp control.cpp counter.cpp cublas.cpp cufft.cpp cusparse.cpp memory.cpp
  ordering.cpp runtime.cpp streams.cpp threads.cpp)
rapel_configure_target(cuda_emulator)
target_include_directories(cuda_emulator SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_include_directories(cuda_emulator INTERFACE .)
target_compile_definitions(cuda_emulator INTERFACE RAPEL_EMULATED)
target_link_libraries(cuda_emulator PRIVATE
  ${BOOST_CONTEXT_LIBRARY} ${FFTW_LIBRARY} ${FFTW_FLOAT_LIBRARY} ${LAPACK_LIBRARY})
# Calls within the emulator must not reach the modules' instrumented copies of library templates.
target_link_options(cuda_emulator PRIVATE -Wl,-Bsymbolic-functions)

# Builds a target's CUDA sources as C++.
function(rapel_emulate target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cu$")
  set_source_files_properties(${sources} PROPERTIES LANGUAGE CXX
    COMPILE_OPTIONS "-include;${CMAKE_CURRENT_FUNCTION_LIST_DIR}/device_language.hpp")
  target_link_libraries(${target} PRIVATE cuda_emulator)
endfunction()

function(rapel_report_accesses target)
  target_compile_options(${target} PRIVATE
    -O2 -fsanitize=thread --param=tsan-instrument-func-entry-exit=0)
endfunction()

get_target_property(cuda_sources rapel_cuda RAPEL_SOURCES)
set(modules emulated)
# The checker borrows GCC's instrumentation for threads, which excludes the other sanitizers.
if(RAPEL_CUDA_CHECKER AND NOT RAPEL_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  list(APPEND modules checked)
elseif(RAPEL_CUDA_CHECKER)
  rapel_skip("the CUDA race checker and counts" "they need GCC, without other sanitizers")
endif()
foreach(kind ${modules})
  add_library(rapel_cuda_${kind} MODULE ${cuda_sources} $<TARGET_OBJECTS:rapel_foundation>)
  rapel_configure_library(rapel_cuda_${kind})
  target_include_directories(rapel_cuda_${kind} PRIVATE ${PROJECT_SOURCE_DIR}/src_cuda)
  rapel_emulate(rapel_cuda_${kind})
  target_link_options(rapel_cuda_${kind} PRIVATE -Wl,--wrap=malloc)
endforeach()

foreach(name heat_cuda vortex_cuda)
  add_executable(emulated_${name} ${PROJECT_SOURCE_DIR}/examples/${name}.cu)
  rapel_configure_target(emulated_${name})
  rapel_emulate(emulated_${name})
  target_link_libraries(emulated_${name} PRIVATE rapel)
  add_test(NAME emulated.example.${name} COMMAND emulated_${name})
  set_tests_properties(emulated.example.${name} PROPERTIES
    LABELS cuda-emulated ENVIRONMENT RAPEL_CUDA_MODULE=$<TARGET_FILE:rapel_cuda_emulated>)
endforeach()

if(RAPEL_CUDA_COVERAGE)
  target_compile_options(rapel_cuda_emulated PRIVATE --coverage)
  target_link_options(rapel_cuda_emulated PRIVATE --coverage)
endif()

add_executable(faulty_kernels EXCLUDE_FROM_ALL faulty_kernels.cu)
rapel_configure_target(faulty_kernels)
rapel_emulate(faulty_kernels)
if(TARGET rapel_cuda_checked)
  rapel_report_accesses(rapel_cuda_checked)
  rapel_report_accesses(faulty_kernels)
  set_target_properties(faulty_kernels PROPERTIES EXCLUDE_FROM_ALL OFF)
  rapel_test(cuda-races faulty_kernels)
endif()
