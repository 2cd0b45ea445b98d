"""Draws time and memory against size, from the benchmark's JSON. Needs Matplotlib."""

import math
import sys
from pathlib import Path

from matplotlib import pyplot  # type: ignore[import-not-found, unused-ignore]
from report import read_tables

SOLVERS = {"fftw_thomas": "FFTW + Thomas", "ducc_thomas": "ducc0 + Thomas", "rapel": "rapel"}


def points_of(size: str) -> int:
    return math.prod(map(int, size.split("x")))


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit("usage: plot_sizes.py <benchmark JSON> <picture>")
    by_size = read_tables(Path(sys.argv[1]))["sizes: neumann"]
    figure, (time, memory) = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for dims, style in ((2, "o-"), (3, "s--")):
        columns = {points_of(size): c for size, c in by_size.items() if size.count("x") == dims - 1}
        for colour, (solver, name) in enumerate(SOLVERS.items()):
            timings = {points: c[solver] for points, c in columns.items() if solver in c}
            look = {"color": f"C{colour}", "label": f"{name}, {dims}-D", "markersize": 4}
            time.semilogx(list(timings), [t.nanoseconds for t in timings.values()], style, **look)
            if solver == "rapel":
                memory.loglog(list(timings), [t.memory for t in timings.values()], style, **look)
    # On these axes, N log N is a straight line.
    time.set(xlabel="points", ylabel="nanoseconds per point", ylim=(0, None))
    memory.set(xlabel="points", ylabel="memory of the plan, in grids")
    for axes in (time, memory):
        axes.grid(alpha=0.3)
    figure.legend(*time.get_legend_handles_labels(), loc="outside right center")
    figure.savefig(sys.argv[2], dpi=100)


if __name__ == "__main__":
    main()
