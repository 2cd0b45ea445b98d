"""Installs rapel, moves it, and uses it by CMake and by pkg-config. Then the same from CPack."""

import os
import re
import tempfile
from pathlib import Path

import manual
from consumers import (
    BUILD,
    CC,
    CENTRE,
    CMAKE,
    FC,
    SOURCE,
    build_project,
    c_program,
    flags,
    install,
    run,
)

DEVICE_PROGRAM = """#include <rapel.h>
#include <stdio.h>
int main(void) { if (rapel_device_count() == 0) puts(rapel_last_error()); }"""


def by_pkg_config(prefix, folder, program, **environment):
    (folder / "main.c").write_text(program)
    run(CC, "-std=c11", "-Wall", "-Werror", "main.c", *flags(prefix, "rapel"), folder=folder)
    return run(folder / "a.out", **environment)


def check_library(prefix):
    for path in [*prefix.rglob("*.cmake"), *prefix.rglob("*.pc")]:
        assert not re.search(f"{re.escape(str(SOURCE))}|first_place", path.read_text()), path
    for library in prefix.rglob("librapel.so"):
        assert re.search(r"SONAME +librapel\.so\.\d+\n", run("objdump", "-p", library))
        assert not re.search("libcu(da|fft|sparse)|libmpi", run("ldd", library))
        names = run("nm", "-D", "--defined-only", "--format=just-symbols", library).split()
        assert all(name.startswith("rapel_") for name in names), names


def by_cmake(prefix, folder):
    where = f"-DCMAKE_PREFIX_PATH={prefix}"
    lists = manual.first("cmake", "docs/start-c.md")
    build_project(folder / "c", lists, "main.c", c_program(), where)
    in_cpp = lists.replace("LANGUAGES C", "LANGUAGES CXX").replace("main.c", "main.cpp")
    build_project(folder / "cpp", in_cpp, "main.cpp", manual.first("cpp", "docs/start-c.md"), where)
    if FC:
        lists, program = (
            manual.first(each, "docs/start-fortran.md") for each in ("cmake", "fortran")
        )
        build_project(folder / "fortran", lists, "main.f90", program, where)


def main(folder):
    install(folder / "first_place")
    prefix = (folder / "first_place").rename(folder / "moved")
    check_library(prefix)
    assert "Passed" in run(
        prefix / "bin" / "rapel", "check", "--backend", "cpu", "--only", "layouts"
    )
    by_cmake(prefix, folder)
    assert CENTRE in by_pkg_config(prefix, folder, c_program())
    if any(BUILD.rglob("librapel_cuda-*.so")) and any(prefix.rglob("librapel.so")):
        # Whether or not there is a GPU, it must be the moved module that says so.
        log = by_pkg_config(prefix, folder, DEVICE_PROGRAM, LD_DEBUG="files")
        assert (
            re.search(f"calling init: {prefix}/.*librapel_cuda-", log) and "did not load" not in log
        )

    run(Path(CMAKE).with_name("cpack"), "-B", folder / "package", folder=BUILD)
    (folder / "unpacked").mkdir()
    run("tar", "-xf", next(folder.glob("package/rapel-*.tar.gz")), "-C", folder / "unpacked")
    assert CENTRE in by_pkg_config(folder / "unpacked", folder, c_program())


os.environ.pop("RAPEL_CUDA_MODULE", None)
with tempfile.TemporaryDirectory() as name:
    main(Path(name).resolve())
