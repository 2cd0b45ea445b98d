"""Compiles and runs every block of C, C++ and Fortran in the manual, against an installed rapel.

A block of C without a `main` becomes the body of one, which fails if any call in it has.
"""

import os
import tempfile
from pathlib import Path

import manual
from consumers import CC, FC, flags, install, run

FRAME = """#include <math.h>
#include <rapel.h>
#include <stdio.h>
%s
int main(void) {
%s
    return puts(rapel_last_error()) < 0 || *rapel_last_error();
}
"""


def framed(text):
    if "main(" in text:
        return text
    includes = [line for line in text.splitlines() if line.startswith("#include")]
    body = [line for line in text.splitlines() if line not in includes]
    return FRAME % ("\n".join(includes), "\n".join(body))


def needs_of(text, prefix):
    """The flags and the environment, or None if this build lacks a part."""
    packages = ["rapel"]
    packages += [name for name in ("rapel_classic", "rapel_mpi") if f"<{name}.h>" in text]
    packages += ["rapel_fortran"] * ("use rapel" in text)
    emulator = os.environ.get("EMULATOR")
    if not all(any(prefix.rglob(f"{name}.pc")) for name in packages):
        return None
    if "cuda_runtime" not in text:
        return flags(prefix, *packages), {}
    if not emulator:
        return None
    more = [f"-isystem{folder}" for folder in os.environ["CUDA_HEADERS"].split(":")]
    more += [emulator, f"-Wl,-rpath,{Path(emulator).parent}"]
    module = Path(emulator).with_name("librapel_cuda_emulated.so")
    return flags(prefix, *packages) + more, {"RAPEL_CUDA_MODULE": str(module)}


def main(folder):
    install(folder / "prefix")
    count = 0
    for language, compiler in (("c", CC), ("cpp", "c++"), ("fortran", FC)):
        for page, text in manual.blocks(language):
            needs = needs_of(text, folder / "prefix")
            print(page, language, "skipped: this build lacks a part of it" if needs is None else "")
            assert needs is not None or os.environ.get("CI") != "true", "CI must skip nothing"
            if needs is None:
                continue
            source = folder / f"block.{language.replace('fortran', 'f90')}"
            source.write_text(framed(text) if language == "c" else text)
            on_ranks = "<rapel_mpi.h>" in text
            command = os.environ["MPICC"] if on_ranks else compiler
            launcher = [os.environ["MPIEXEC"], "-n", "3"] if on_ranks else []
            run(command, "-Wall", "-Werror", source, *needs[0], "-lm", folder=folder)
            run(*launcher, folder / "a.out", **needs[1])
            count += 1
    assert count >= 8


with tempfile.TemporaryDirectory() as name:
    main(Path(name))
