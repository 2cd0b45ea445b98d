enable_language(CXX)
find_package(benchmark REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_library(FFTW_LIBRARY fftw3 REQUIRED)

include_directories(.)

add_library(bench_support OBJECT problem.cpp registry.cpp)
rapel_configure_target(bench_support)
target_link_libraries(bench_support PUBLIC rapel benchmark::benchmark)

function(rapel_benchmark name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${given_SOURCES})
  rapel_configure_target(${name})
  target_link_libraries(${name} PRIVATE bench_support ${given_LIBRARIES})
endfunction()

rapel_benchmark(rapel_bench
  SOURCES layouts.cpp main.cpp multigrid.cpp projection.cpp region_problem.cpp regions.cpp
    separable.cpp timings.cpp
    peers/fftw.cpp peers/mode_sweep.cpp peers/thomas.c
  LIBRARIES ${FFTW_LIBRARY} m OpenMP::OpenMP_CXX)
# The peers get this machine's best code. The library never does: it chooses at run time.
if(NOT CMAKE_CROSSCOMPILING)
  set(native -march=native)
endif()
set_source_files_properties(peers/thomas.c PROPERTIES
  COMPILE_OPTIONS "${native};-ffp-contract=fast")

# Both are looked for under CMAKE_PREFIX_PATH too. ducc0 gets the flags of its own build.
find_path(DUCC_SOURCES ducc0/fft/fftnd_impl.h PATH_SUFFIXES src)
if(DUCC_SOURCES)
  add_library(bench_ducc OBJECT peers/ducc_transforms.cpp ${DUCC_SOURCES}/ducc0/infra/mav.cc
    ${DUCC_SOURCES}/ducc0/infra/string_utils.cc ${DUCC_SOURCES}/ducc0/infra/threading.cc)
  target_compile_features(bench_ducc PRIVATE cxx_std_17)
  target_compile_options(bench_ducc PRIVATE ${native} -ffast-math)
  target_include_directories(bench_ducc SYSTEM PRIVATE ${DUCC_SOURCES})
  target_sources(rapel_bench PRIVATE peers/ducc.cpp)
  target_compile_definitions(rapel_bench PRIVATE WITH_DUCC)
  target_link_libraries(rapel_bench PRIVATE bench_ducc Threads::Threads)
else()
  rapel_skip("ducc0 in the benchmark" "its sources were not found")
endif()

set(MKL_THREADING sequential)
set(MKL_INTERFACE lp64)
find_package(MKL CONFIG QUIET)
if(MKL_FOUND)
  target_sources(rapel_bench PRIVATE peers/mkl.cpp)
  target_compile_definitions(rapel_bench PRIVATE WITH_MKL)
  # It would stand in for rapel's own BLAS if it came first.
  target_link_libraries(rapel_bench PRIVATE -Wl,--no-as-needed ${LAPACK_LIBRARIES} MKL::MKL)
else()
  rapel_skip("oneMKL in the benchmark" "it was not found")
endif()

if(TARGET rapel_classic)
  target_sources(rapel_bench PRIVATE classic.cpp)
  target_compile_definitions(rapel_bench PRIVATE WITH_CLASSIC)
  target_link_libraries(rapel_bench PRIVATE rapel_classic)
endif()

find_package(MPI COMPONENTS C QUIET)
find_library(HYPRE_LIBRARY HYPRE)
find_path(HYPRE_HEADERS HYPRE_struct_ls.h PATH_SUFFIXES hypre)
if(HYPRE_LIBRARY AND HYPRE_HEADERS AND MPI_C_FOUND)
  target_sources(rapel_bench PRIVATE peers/hypre.c)
  target_compile_definitions(rapel_bench PRIVATE WITH_HYPRE)
  target_include_directories(rapel_bench SYSTEM PRIVATE ${HYPRE_HEADERS})
  target_link_libraries(rapel_bench PRIVATE ${HYPRE_LIBRARY} MPI::MPI_C)
else()
  rapel_skip("hypre in the benchmark" "hypre or MPI was not found")
endif()

find_library(FFTW_MPI_LIBRARY fftw3_mpi)
if(TARGET rapel_mpi AND FFTW_MPI_LIBRARY)
  rapel_benchmark(rapel_bench_mpi SOURCES mpi_main.cpp
    LIBRARIES rapel_mpi ${FFTW_MPI_LIBRARY} ${FFTW_LIBRARY})
  add_dependencies(rapel_bench rapel_bench_mpi)
else()
  rapel_skip("the benchmark over MPI" "MPI or FFTW's MPI library was not found")
endif()

set(device_sources peers/cufft_cusparse.cpp device_main.cpp)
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
