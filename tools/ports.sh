# Other compilers, processors and configurations, all with warnings as errors; and the ABI.

# build_port <folder> <target> [CMake options]
build_port() {
    build "$1" "$2" -DCMAKE_BUILD_TYPE=None -DRAPEL_WERROR=ON -DRAPEL_{CUDA,FORTRAN}=OFF "${@:3}"
}

# The sanitizer learns of OpenMP's barriers from LLVM's Archer.
check_threads() {
    section "clang, and ThreadSanitizer"
    build_port build/threads threads -DCMAKE_C_COMPILER=clang -DCMAKE_C_FLAGS="-O1 -g1" \
        -DRAPEL_BUILD_TESTS=ON -DRAPEL_SANITIZE=thread -DRAPEL_WIDE_VECTORS=OFF
    TSAN_OPTIONS=ignore_noninstrumented_modules=1 \
        OMP_TOOL_LIBRARIES="$(clang -print-resource-dir)/../../libarcher.so" \
        run_tests build/threads --tests-regex '^threads$'
}

build_for_abi() {
    build_port build/abi all -DCMAKE_C_FLAGS="-O1 -g" -DRAPEL_{OPENMP,WIDE_VECTORS}=OFF \
        -DRAPEL_BUILD_{TESTS,EXAMPLES}=OFF
}

# Of one library: the functions of the public headers, and the types that they reach.
describe_abi() {
    local names
    names=$(grep -A1 -h RAPEL_API include/*.h | grep -o 'rapel_[a-z_]*(' | tr -d '(' | paste -sd '|')
    printf '[suppress_%s]\nsymbol_name_not_regexp = ^(%s)$\ndrop = yes\n' function "$names" \
        variable "$names" >build/abi/private.suppr
    abidw --no-corpus-path --no-comp-dir-path --no-show-locs --no-elf-needed --no-architecture \
        --type-id-style hash --exported-interfaces-only --drop-undefined-syms --drop-private-types \
        --headers-dir include --suppressions build/abi/private.suppr \
        "$(find build/abi -name "lib$1.so")" | sed "s|$PWD/||"
}

libraries=(rapel rapel_classic rapel_mpi)

check_abi() {
    section "Without OpenMP, and the ABI"
    build_for_abi
    local library
    for library in "${libraries[@]}"; do
        describe_abi "$library" >"build/abi/$library.xml"
        abidiff --no-added-syms --no-default-suppression "abi/$library.xml" "build/abi/$library.xml"
    done
}

record_abi() {
    build_for_abi
    local library
    for library in "${libraries[@]}"; do describe_abi "$library" >"abi/$library.xml"; done
}

# Without AVX-512, its kernels are still run: as 64-byte vectors made of AVX2's instructions.
check_wide_vectors() {
    grep -qw avx2 /proc/cpuinfo && ! grep -qw avx512f /proc/cpuinfo || return 0
    section "The 64-byte kernels, compiled for AVX2"
    build_port build/wide all -DCMAKE_C_FLAGS=-O1 -DRAPEL_AVX512_ON_AVX2=ON -DRAPEL_BUILD_TESTS=ON \
        -DRAPEL_{BUILD_EXAMPLES,CLASSIC,MPI}=OFF
    run_tests build/wide --tests-regex 'avx512$'
}

# CUDA 12 is the last that knows the V100.
check_cuda_12() {
    local toolkit=$PWD/build/cuda_12_toolkit
    section "The module with CUDA 12"
    if [ ! -x "$toolkit/bin/nvcc" ] && ! { has_command micromamba &&
        micromamba create --yes --quiet --prefix "$toolkit" --channel conda-forge cuda-version=12.9 \
            cuda-nvcc libcufft-dev libcusparse-dev libcublas-dev; }; then
        echo "Skipped: CUDA 12: micromamba is missing, or could not get it from conda-forge"
        return 0
    fi
    build build/cuda_12 rapel_cuda -DCMAKE_CUDA_COMPILER="$toolkit/bin/nvcc" \
        -DCMAKE_CUDA_HOST_COMPILER="$(command -v "${CXX:-c++}")" -DCMAKE_CUDA_ARCHITECTURES=70 \
        -DCUDAToolkit_ROOT="$toolkit/targets/$(uname -m)-linux" -DRAPEL_WERROR=ON \
        -DCMAKE_CUDA_FLAGS=-Wno-deprecated-gpu-targets \
        -DRAPEL_{BUILD_TESTS,BUILD_EXAMPLES,FORTRAN,MPI,WIDE_VECTORS}=OFF
}

# check_aarch64 <target> [ctest options]
check_aarch64() {
    section "aarch64, under qemu"
    [ -f build/aarch64_libraries/usr/lib/aarch64-linux-gnu/libblas.so ] ||
        tools/aarch64_libraries.sh build/aarch64_libraries
    build_port build/aarch64 "$1" --toolchain "$PWD/tools/aarch64.cmake" -DCMAKE_BUILD_TYPE=Release \
        -DRAPEL_MPI=OFF -DRAPEL_BUILD_TESTS=ON -DRAPEL_BUILD_EXAMPLES=OFF
    run_tests build/aarch64 "${@:2}"
}
