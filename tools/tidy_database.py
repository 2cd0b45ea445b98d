"""Writes a compilation database for clang-tidy into <build folder>/tidy, and prints its files.

The build's own lists some files many times, and CUDA files with nvcc's flags. This keeps one entry
for each: the widest build of the kernels, and for CUDA the emulator's.
"""

import json
import sys
from pathlib import Path


def is_preferred(command: str) -> bool:
    return "RAPEL_EMULATED" in command or "rapel_kernels_avx512_f32" in command


def main() -> None:
    build = Path(sys.argv[1])
    chosen: dict[str, dict[str, str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        is_foreign = "nvcc" in entry["command"].split()[0] or entry["file"].endswith(".f90")
        if not is_foreign and (entry["file"] not in chosen or is_preferred(entry["command"])):
            chosen[entry["file"]] = entry
    (build / "tidy").mkdir(exist_ok=True)
    database = json.dumps(list(chosen.values()))
    (build / "tidy" / "compile_commands.json").write_text(database, encoding="utf-8")
    print("\n".join(chosen))


if __name__ == "__main__":
    main()
