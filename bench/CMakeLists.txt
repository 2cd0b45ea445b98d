enable_language(CXX)
find_package(benchmark REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)

add_library(bench_support OBJECT problem.cpp registry.cpp)
rapel_configure_target(bench_support)
target_link_libraries(bench_support PUBLIC rapel benchmark::benchmark)

function(rapel_benchmark name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${given_SOURCES})
  rapel_configure_target(${name})
  target_link_libraries(${name} PRIVATE bench_support ${given_LIBRARIES})
endfunction()

rapel_benchmark(rapel_bench SOURCES fftw_thomas.c main.cpp separable.cpp timings.cpp
  LIBRARIES ${FFTW_LIBRARY} m)
# The peer gets this machine's best code. The library never does: it chooses at run time.
if(NOT CMAKE_CROSSCOMPILING)
  set_source_files_properties(fftw_thomas.c PROPERTIES
    COMPILE_OPTIONS "-march=native;-ffp-contract=fast")
endif()

set(device_sources cufft_cusparse.cpp device_main.cpp)
if(RAPEL_CUDA)
  rapel_benchmark(rapel_bench_device SOURCES ${device_sources}
    LIBRARIES CUDA::cudart_static CUDA::cufft CUDA::cusparse)
  add_dependencies(rapel_bench_device rapel_cuda)
  add_dependencies(rapel_bench rapel_bench_device)
endif()
if(TARGET cuda_emulator)
  rapel_benchmark(emulated_bench SOURCES ${device_sources} LIBRARIES cuda_emulator)
  add_test(NAME emulated.bench COMMAND emulated_bench --benchmark_min_time=0.001)
  set_tests_properties(emulated.bench PROPERTIES
    LABELS cuda-emulated ENVIRONMENT RAPEL_CUDA_MODULE=$<TARGET_FILE:rapel_cuda_emulated>)
endif()
