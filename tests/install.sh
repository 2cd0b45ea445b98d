#!/usr/bin/env bash
# Installs to a temporary prefix, checks what the library exports, and builds and runs the
# README's program against it. Arguments: cmake, the C compiler, the source and build folders.
set -euo pipefail
cmake=$1 compiler=$2 source=$3 build=$4
prefix=$(mktemp -d)
trap 'rm -rf "$prefix"' EXIT

"$cmake" --install "$build" --prefix "$prefix" >/dev/null
library=$(find "$prefix" -name librapel.so)
folder=$(dirname "$library")

if nm -D --defined-only "$library" | grep -v ' rapel_'; then
    echo "librapel.so exports the symbols above, which are not its own"
    exit 1
fi

awk '/^```c$/ {inside = 1; next} inside && /^```$/ {exit} inside' "$source/README.md" >"$prefix/readme.c"
"$compiler" -std=c11 -Wall -Wextra -Werror -I"$prefix/include" "$prefix/readme.c" \
    -L"$folder" -Wl,-rpath,"$folder" -lrapel -o "$prefix/readme"
# With or without a GPU, and even without the module, the library must start and say nothing else.
if ldd "$library" | grep -iE 'libcu(da|fft|sparse)'; then
    echo "librapel.so depends on CUDA's libraries"
    exit 1
fi
"$prefix/readme" 2>&1 | tee /dev/stderr | grep -q '0\.07367'
