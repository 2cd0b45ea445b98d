# shellcheck disable=SC2034 # ./dev reads these lists
# What ./dev needs, by Debian's and Ubuntu's package names, and how to tell whether it is there.

build_packages=(gcc libc6-dev make cmake libopenblas-dev)
demo_packages=("${build_packages[@]}" libpng-dev)
test_packages=("${demo_packages[@]}" g++ gfortran libcmocka-dev liblapacke-dev libfftw3-dev
    libopenmpi-dev openmpi-bin pkg-config python3)
# The emulator needs the toolkit's headers, which ./dev never installs.
if command -v nvcc >/dev/null; then test_packages+=(libboost-context-dev); fi
python_packages=("${build_packages[@]}" python3 python3-venv)
docs_packages=("${python_packages[@]}" doxygen)
bench_packages=("${build_packages[@]}" g++ libfftw3-dev libbenchmark-dev libhypre-dev
    libfftw3-mpi-dev openmpi-bin python3 python3-venv)
check_packages=("${test_packages[@]}" libbenchmark-dev libhypre-dev libfftw3-mpi-dev
    python3-venv clang-format clang-tidy
    libomp-dev gcovr shellcheck)
port_packages=("${test_packages[@]}" clang libclang-rt-dev libomp-dev abigail-tools
    gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
all_packages=("${check_packages[@]}" "${docs_packages[@]}" "${port_packages[@]}")

has_command() {
    command -v "$1" >/dev/null
}

has_header() {
    printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" | "${CC:-cc}" -E -x c - &>/dev/null
}

# A header proves no library: other packages bring Boost's headers, for one, without its libraries.
has_libraries() {
    echo 'int main(void) { return 0; }' | "${CC:-cc}" -x c - "${@/#/-l}" -o /dev/null &>/dev/null
}

has_package() {
    case $1 in
    gcc) has_command "${CC:-cc}" ;;
    gfortran) has_command "${FC:-gfortran}" ;;
    g++) has_command "${CXX:-c++}" ;;
    libc6-dev) has_header stdio.h ;;
    # Any LAPACK will do.
    libopenblas-dev) has_libraries lapack ;;
    libpng-dev) has_header png.h && has_libraries png ;;
    libcmocka-dev) has_header cmocka.h && has_libraries cmocka ;;
    liblapacke-dev) has_header lapacke.h && has_libraries lapacke ;;
    libfftw3-dev) has_header fftw3.h && has_libraries fftw3 fftw3f fftw3l ;;
    libbenchmark-dev) has_header benchmark/benchmark.h && has_libraries benchmark ;;
    # And any MPI.
    libopenmpi-dev) has_command mpicc && mpicc -E -include mpi.h -x c /dev/null &>/dev/null ;;
    openmpi-bin) has_command mpiexec ;;
    libfftw3-mpi-dev) has_header fftw3-mpi.h && has_libraries fftw3_mpi ;;
    libhypre-dev) { has_header hypre/HYPRE.h || has_header HYPRE.h; } && has_libraries HYPRE ;;
    libboost-context-dev) has_header boost/context/fiber.hpp && has_libraries boost_context ;;
    python3-venv) python3 -c 'import ensurepip' &>/dev/null ;;
    # clang-tidy cannot read GCC's omp.h.
    libomp-dev) ! has_command dpkg || dpkg -s libomp-dev &>/dev/null ;;
    libclang-rt-dev) echo 'int main(void) { return 0; }' | clang -fsanitize=address -x c - -o /dev/null &>/dev/null ;;
    abigail-tools) has_command abidiff ;;
    gcc-aarch64-linux-gnu) has_command aarch64-linux-gnu-gcc ;;
    libc6-dev-arm64-cross) CC=aarch64-linux-gnu-gcc has_header gnu/stubs-lp64.h ;;
    qemu-user) has_command qemu-aarch64 ;;
    *) has_command "$1" ;;
    esac
}

require() {
    local package missing=() as_root=()
    for package in $(printf '%s\n' "$@" | sort -u); do
        has_package "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    if ! has_command apt-get || ! has_command "${as_root[0]:-true}"; then
        echo "Please install these packages, or your system's equivalents: ${missing[*]}" >&2
        exit 1
    fi
    echo "Installing with apt-get: ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends "${missing[@]}" >/dev/null
}
