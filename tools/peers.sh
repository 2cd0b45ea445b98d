# The benchmark's peers that come from PyPI.

peers=$PWD/build/peers

peers_pip() {
    [ -d "$peers" ] || python3 -m venv "$peers"
    "$peers/bin/pip" --quiet --disable-pip-version-check "$@"
}

fetch_ducc() {
    [ ! -d "$peers/src/ducc0" ] || return 0
    echo "Unpacking the sources of ducc0 into build/peers"
    peers_pip download --no-binary ducc0 --no-deps --dest "$peers" ducc0==0.42.0 &&
        tar -xf "$peers"/ducc0-*.tar.gz -C "$peers" --strip-components=1 --wildcards '*/src/ducc0'
}

# fetch_mkl <package> <a file of it>
fetch_mkl() {
    [ ! -e "$peers/$2" ] || return 0
    echo "Installing $1 into build/peers"
    peers_pip install "$1"
}

# If one cannot be had, the benchmark says so and goes on.
fetch_peers() {
    fetch_ducc || true
    [ "$(uname -m)" != x86_64 ] || fetch_mkl mkl-devel lib/cmake/mkl || true
}

# Their adapters are in no build of the checks, and headers are all that the linter needs.
tidy_peers() {
    local adapters=(bench/peers/ducc.cpp bench/peers/ducc_transforms.cpp)
    fetch_ducc
    if [ "$(uname -m)" = x86_64 ]; then
        fetch_mkl mkl-include include/mkl_poisson.h
        adapters+=(bench/peers/mkl.cpp)
    fi
    printf '%s\n' "${adapters[@]}" | xargs -P "${jobs:?}" -I {} clang-tidy --quiet {} -- \
        -std=c++17 -Iinclude -Ibench -isystem "$peers/src" -isystem "$peers/include"
}
