"""Holds the CUDA kernels' machine code to the limits of docs/cuda-design.md, and prints its tables.

Arguments: nvdisasm, and the folder in which tests/cuda/counts has left its lists of launches.
"""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from machine_code import ARCHITECTURE, ROOT, Kernel, kernels_in, plain_name

MOST_REGISTERS, MOST_TRANSFORM_REGISTERS = 128, 64
FEWEST_WARPS = 16
MOST_LOAD_WAITS = 12
MOST_INSTRUCTIONS, MOST_IN_DOUBLE = 130, 55
INSTRUCTIONS_CASE = "on_chip_2d"

# These interpret lists of rows, or loop over axes and kinds of line. A listing has the waits of all
# their branches, and one run only a part.
OWN_LOAD_WAITS = {
    "SolveAndUpdatePQ": 18,
    "ReduceToKeptRows": 16,
    "FillSubdomains": 14,
    "SolveSmallGrids": 40,
}

# The pass add_known of regions, which works out all six sides of a point.
OWN_REGISTERS = {"VisitSegments<(rapel_operation_kind)6, 0>": 168}

# These index their member's pointers by the number of a side, so those lie in local memory.
OWN_LOCAL_BYTES = {"ApplyStencil": 80, "LoadSource": 80}

# cuSPARSE's systems and the fallback lines are in double, whatever the precision of the grid.
# Multigrid scales in double what enters and leaves its finest level.
DOUBLE_BY_DESIGN = ("WriteSparseSystems", "ReadSparseSystems", "JoinTiles", "RunMultigridSteps")

# How often a thread of the counted solve runs the code of a function, if not once.
NEVER = (
    # For boundary data and walls, other ends, and partitions that are not whole.
    *("add_boundary_terms", "amend_points", "write_walls", "load_some", "store_some"),
    *("negate_mirrored_cells", "shift_by_half_a_bin", "close_periodically", "weighed_rhs"),
    # In one block alone, for the singular column.
    *("restore_biases", "make_solvable", "remove_mean"),
    # In place of longer code that is counted.
    *("sweep_far_from_one", "last_of_segment"),
)
TIMES = {**dict.fromkeys(NEVER, 0.0), "scan_segment": 2.0}


@dataclass
class Launch:
    case: str
    kernel: Kernel
    blocks: int
    block_threads: int
    shared_bytes: int
    points: int
    passes: float

    @property
    def warps(self) -> int:
        return self.kernel.resident_warps(self.block_threads, self.shared_bytes)

    def instructions(self, only_double: bool) -> float:
        threads_per_point = self.blocks * self.block_threads / self.points
        return self.kernel.instructions(TIMES, only_double) * threads_per_point


def launches_in(folder: Path, kernels: dict[str, Kernel]) -> Iterator[Launch]:
    for path in sorted(folder.glob("*.launches")):
        for line in path.read_text(encoding="utf-8").splitlines():
            name, blocks, threads, shared_bytes, points, passes, *_ = line.split("\t")
            sizes = int(blocks), int(threads), int(shared_bytes), int(points)
            yield Launch(path.stem, kernels[plain_name(name)], *sizes, float(passes))


def faults_of_kernel(kernel: Kernel) -> Iterator[str]:
    is_transform = kernel.name.startswith("TransformTo")
    most = MOST_TRANSFORM_REGISTERS if is_transform else MOST_REGISTERS
    if kernel.registers > OWN_REGISTERS.get(kernel.name, most):
        yield f"{kernel.name} takes {kernel.registers} registers"
    if kernel.local_bytes > OWN_LOCAL_BYTES.get(kernel.name, 0):
        yield f"{kernel.name} keeps {kernel.local_bytes} bytes in local memory"
    in_float = "<float" in kernel.name and not kernel.name.startswith(DOUBLE_BY_DESIGN)
    if in_float and kernel.instructions({}, only_double=True):
        yield f"{kernel.name} has arithmetic in double"


def faults_of_launch(launch: Launch) -> Iterator[str]:
    """Of a kernel over the whole grid. A small grid's shared memory may leave room for less."""
    kernel = launch.kernel
    if launch.warps < (FEWEST_WARPS if not launch.case.startswith("batch") else 12):
        yield f"{launch.case}: {kernel.name} has {launch.warps} resident warps"
    if kernel.load_waits(TIMES) > OWN_LOAD_WAITS.get(kernel.name.split("<")[0], MOST_LOAD_WAITS):
        yield f"{launch.case}: {kernel.name} has {kernel.load_waits(TIMES)} load waits"


def faults_of_solve(launches: list[Launch]) -> Iterator[str]:
    for only_double, most in (False, MOST_INSTRUCTIONS), (True, MOST_IN_DOUBLE):
        count = sum(launch.instructions(only_double) for launch in launches)
        if not 0 < count <= most:
            yield f"{count:.0f} instructions a point{' in double' * only_double}"


def blind_spots(slow: dict[str, Kernel]) -> Iterator[str]:
    """Each limit must stop the bad one of a pair of kernels, and pass the other."""
    words = {"Instructions": "instructions", "LoadWaits": "waits", "Registers": "warps"}
    for name, word in words.items():
        for is_bad in False, True:
            launch = Launch(name, slow[f"{name}<{str(is_bad).lower()}>"], 1, 256, 0, 256, 2)
            faults = [*faults_of_launch(launch), *faults_of_solve([launch])]
            if any(word in fault for fault in faults) != is_bad:
                yield f"the counter of {word} is wrong about {launch.kernel.name}"


def print_tables(whole: list[Launch], counted: list[Launch]) -> None:
    print(f"| Kernel | Registers on {ARCHITECTURE} | Resident warps | Load waits |")
    print("|---|---|---|---|")
    for name in sorted({launch.kernel.name for launch in whole}):
        worst = min((at for at in whole if at.kernel.name == name), key=lambda at: at.warps)
        counts = worst.kernel.registers, worst.warps, worst.kernel.load_waits(TIMES)
        print(f"| `{name}` | {' | '.join(map(str, counts))} |")
    print(f"\n| Kernel of {INSTRUCTIONS_CASE} | Instructions a point | In double |\n|---|---|---|")
    for launch in counted:
        every, in_double = launch.instructions(False), launch.instructions(True)
        print(f"| `{launch.kernel.name}` | {every:.1f} | {in_double:.1f} |")


def main() -> None:
    disassembler, folder = map(Path, sys.argv[1:])
    sources = [ROOT / "tests/cuda/slow_kernels.cu", *sorted((ROOT / "src_cuda").rglob("*.cu"))]
    with ThreadPoolExecutor() as pool:
        slow, *found = pool.map(lambda source: kernels_in(source, disassembler), sources)
    kernels = {kernel.name: kernel for some in found for kernel in some}
    launches = list(launches_in(folder, kernels))
    whole = [launch for launch in launches if launch.passes >= 0.9]
    counted = [launch for launch in launches if launch.case == INSTRUCTIONS_CASE]
    print_tables(whole, counted)
    functions = {name for kernel in kernels.values() for at in kernel.code for name in at.functions}
    faults = [
        *(f"no kernel has code of {name}" for name in TIMES.keys() - functions),
        *blind_spots({kernel.name: kernel for kernel in slow}),
        *(fault for kernel in kernels.values() for fault in faults_of_kernel(kernel)),
        *(fault for launch in whole for fault in faults_of_launch(launch)),
        *faults_of_solve(counted),
    ]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
