enable_language(CXX)
find_package(benchmark REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)

add_executable(rapel_bench fftw_thomas.c main.cpp problem.cpp timings.cpp)
rapel_configure_target(rapel_bench)
target_link_libraries(rapel_bench PRIVATE rapel benchmark::benchmark ${FFTW_LIBRARY} m)

# The peer gets this machine's best code. The library never does: it chooses at run time.
if(NOT CMAKE_CROSSCOMPILING)
  set_source_files_properties(fftw_thomas.c PROPERTIES
    COMPILE_OPTIONS "-march=native;-ffp-contract=fast")
endif()
