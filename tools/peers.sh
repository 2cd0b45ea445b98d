# The benchmark's peers that come from PyPI. If one cannot be had, the benchmark says so and goes on.

peers=$PWD/build/peers

fetch_peers() {
    local pip=("$peers/bin/pip" --quiet --disable-pip-version-check)
    [ -d "$peers" ] || python3 -m venv "$peers"
    if [ "$(uname -m)" = x86_64 ] && [ ! -f "$peers/include/mkl_poisson.h" ]; then
        echo "Installing mkl-devel into build/peers"
        "${pip[@]}" install mkl-devel || true
    fi
    if [ ! -d "$peers/src/ducc0" ]; then
        echo "Unpacking the sources of ducc0 into build/peers"
        "${pip[@]}" download --no-binary ducc0 --no-deps --dest "$peers" ducc0==0.42.0 &&
            tar -xf "$peers"/ducc0-*.tar.gz -C "$peers" --strip-components=1 --wildcards '*/src/ducc0' ||
            true
    fi
}
