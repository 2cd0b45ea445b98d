"""Programs that use rapel, taken from the manual."""

import os
import subprocess
from pathlib import Path

import manual

SOURCE, BUILD = Path(os.environ["SOURCE"]), Path(os.environ["BUILD"])
CMAKE, CC, FC = os.environ["CMAKE"], os.environ["CC"], os.environ.get("FC")
CENTRE = "0.11387"  # what each first program prints


def run(*command, folder=None, **environment):
    result = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}"
    return result.stdout + result.stderr


def install(prefix):
    run(CMAKE, "--install", BUILD, "--prefix", prefix)


def flags(prefix, *packages):
    folder = next(prefix.rglob("rapel.pc")).parent
    found = run("pkg-config", "--cflags", "--libs", *packages, PKG_CONFIG_PATH=str(folder))
    return [*found.split(), f"-Wl,-rpath,{folder.parent}"]


def build_project(folder, lists, source, program, *options):
    """Builds and runs a project whose executable is `app`."""
    folder.mkdir()
    (folder / "CMakeLists.txt").write_text(lists)
    (folder / source).write_text(program)
    run(CMAKE, "-S", folder, "-B", folder / "build", *options)
    run(CMAKE, "--build", folder / "build", "--parallel", "2")
    output = run(folder / "build" / "app")
    assert CENTRE in output and output.count("\n") == 1, output


def c_program():
    return manual.first("c", "README.md")
