#!/usr/bin/env bash
# Unpacks the aarch64 libraries that the tests link into a folder, and leaves the system alone.
set -euo pipefail
mkdir -p "$1"/apt/{lists/partial,cache}
cd "$1/apt"
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD/cache" -o Dir::State::status=/dev/null)
"${apt[@]}" update
"${apt[@]}" download libcmocka{0,-dev} libfftw3-{long3,dev} liblapacke{,-dev} libtmglib3 \
    liblapack{3,-dev} libblas{3,-dev} libgfortran5
for package in *.deb; do dpkg-deb --extract "$package" ..; done
cd ../usr/lib/aarch64-linux-gnu
cp --no-dereference blas/lib* lapack/lib* .
