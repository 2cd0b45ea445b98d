"""Builds rapel inside another project, which must get no tests and keep its own settings. That
build is static, and is then installed and found again."""

import tempfile
from pathlib import Path

import manual
from consumers import CMAKE, SOURCE, build_project, c_program, run

WATCHED = "BUILD_SHARED_LIBS CMAKE_BUILD_TYPE CMAKE_C_FLAGS CMAKE_C_STANDARD CPACK_GENERATOR"
CHECKS = f"""
foreach(name {WATCHED})
  if(NOT "${{${{name}}}}" STREQUAL "${{before_${{name}}}}")
    message(FATAL_ERROR "rapel changed ${{name}}")
  endif()
endforeach()
get_directory_property(options COMPILE_OPTIONS)
if(options OR TARGET suite OR TARGET cavity)
  message(FATAL_ERROR "rapel added options, tests or examples")
endif()
"""


def watched(lists):
    remember = f'foreach(name {WATCHED})\nset(before_${{name}} "${{${{name}}}}")\nendforeach()\n'
    head, body = lists.split("LANGUAGES C)\n")
    return f"{head}LANGUAGES C)\n{remember}{body}{CHECKS}"


def main(folder):
    found, fetched = (text for _, text in manual.blocks("cmake", "docs/start-c.md"))
    # With its defaults it is only configured: the build below takes long enough.
    added = watched(
        found.replace("find_package(rapel REQUIRED)", f'add_subdirectory("{SOURCE}" rapel)')
    )
    (folder / "CMakeLists.txt").write_text(added)
    (folder / "main.c").write_text(c_program())
    run(CMAKE, "-S", folder, "-B", folder / "defaults")

    options = [f"-DRAPEL_SOURCE={SOURCE}", "-DRAPEL_CUDA=OFF", "-DBUILD_SHARED_LIBS=OFF"]
    build_project(
        folder / "fetched",
        watched(fetched),
        "main.c",
        c_program(),
        *options,
        "-DCMAKE_BUILD_TYPE=None",
    )
    run(CMAKE, "--install", folder / "fetched/build", "--prefix", folder / "static")
    build_project(
        folder / "found", found, "main.c", c_program(), f"-DCMAKE_PREFIX_PATH={folder / 'static'}"
    )


with tempfile.TemporaryDirectory() as name:
    main(Path(name))
