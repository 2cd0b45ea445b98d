#!/usr/bin/env bash
# layers.sh <objects of src_cpu>: the files of methods/ call neither each other in a circle, nor any
# layer above them or a back end.
set -euo pipefail

# Prints "caller callee" for each call from a method to another of the given objects.
calls() {
    nm --print-file-name --extern-only "$@" | awk '
        { sub(/:.*/, "", $1); sub(/.*\.dir\//, "", $1) }
        $2 == "U" { wanted[$1 " " $3] = 1; next }
        { home[$3] = $1 }
        END {
            for (pair in wanted) {
                split(pair, part, " ")
                if (part[1] ~ /^methods\// && part[2] in home) print part[1], home[part[2]]
            }
        }' | sort -u
}

found=$(calls "$@")
grep -q '^methods/reduction.c.o methods/buneman.c.o$' <<<"$found"
if grep -v ' methods/' <<<"$found"; then exit 1; fi
tsort <<<"$found"
