"""Fits the CPU's cost model to this machine: python bench/fit_costs.py [--write] [--shapes N]

Times every method, swept axis and level of FACR on many shapes, and fits the constants of
src_cpu/backend/runtime/tuning.h to those times by least squares in their logarithms. The library
evaluates the model, so the formulas stand only in cost.c. Needs the package rapel, built from this
checkout, and SciPy. It takes a few minutes, and wants a quiet machine.
"""

import argparse
import itertools
import re
import time
from collections.abc import Iterator
from ctypes import Structure, c_bool, c_double, c_int, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rapel
from numpy.typing import NDArray
from rapel._library import library
from scipy.optimize import least_squares  # type: ignore[import-untyped]

TUNING = Path(__file__).resolve().parent.parent / "src_cpu/backend/runtime/tuning.h"
COST = re.compile(r"each\((\w+), ([\d.]+)\) *(\\?)$", re.MULTILINE)
LINE_WIDTH = 100
# How strongly a constant that the timings leave open stays at its present value.
INERTIA = 0.2

SQUARES = [(n, n) for n in (16, 31, 64, 100, 127, 256, 500, 1021, 1024, 2048)]
CUBES = [(n, n, n) for n in (8, 12, 16, 24, 31, 48, 64, 100, 127, 128)]
OBLONGS = [(8, 32768), (24, 5000), (48, 4096), (257, 1000), (8192, 128), (30011, 3), (1021, 1024)]
BRICKS = [(8, 8, 4096), (12, 20, 1000), (160, 96, 50), (32, 256, 256), (61, 200, 40)]
SHAPES: list[tuple[int, ...]] = [*SQUARES, *CUBES, *OBLONGS, *BRICKS]
SHAPES += [shape[::-1] for shape in OBLONGS + BRICKS]
KINDS: list[dict[str, Any]] = [
    {"boundary": "neumann"},
    {"boundary": "dirichlet", "centering": "nodes"},
    {"boundary": "periodic", "dtype": "f4"},
]
METHODS: list[dict[str, Any]] = [{"method": "fourier"}, {"method": "buneman"}] + [
    {"method": "facr", "levels": levels} for levels in (1, 2, 3, 4)
]

Vector = NDArray[np.float64]
library.rapel_plan_cost.restype = c_double


class Steering(Structure):
    _fields_ = (
        ("sweep_axis", c_int),
        ("fused_facr2", c_bool),
        ("unfused_facr2", c_bool),
        ("modes", c_int),
    )


@dataclass
class Timing:
    problem: int
    solver: rapel.Solver
    seconds: float

    def cost(self, constants: Vector) -> float:
        return float(library.rapel_plan_cost(handle_of(self.solver), address_of(constants)))


def handle_of(solver: rapel.Solver) -> c_void_p:
    return solver._latest._handle


def address_of(array: NDArray[Any]) -> c_void_p:
    return c_void_p(array.ctypes.data)


def candidates(shape: tuple[int, ...], kind: dict[str, Any]) -> Iterator[rapel.Solver]:
    points = tuple(n + (kind.get("centering") == "nodes") for n in shape)
    for method, axis, fused in itertools.product(METHODS, range(len(shape)), (False, True)):
        solver = rapel.Solver(points, threads=1, check_finite=False, **kind, **method)
        if library.rapel_plan_steer(handle_of(solver), Steering(axis + 1, fused, not fused)) == 0:
            yield solver


def best_time(solver: rapel.Solver, f: NDArray[Any], u: NDArray[Any]) -> float:
    """Calls the C function itself, since the binding takes longer than a small solve."""
    arguments = handle_of(solver), address_of(f), address_of(u), None, c_void_p(0)
    times: list[float] = []
    while len(times) < 3 or sum(times) < 0.02:
        start = time.perf_counter()
        if library.rapel_solve_sized(*arguments) != 0:
            raise RuntimeError(library.rapel_last_error().decode())
        times.append(time.perf_counter() - start)
    return min(times)


def measure(shapes: list[tuple[int, ...]]) -> list[Timing]:
    timings = []
    for number, (shape, kind) in enumerate(itertools.product(shapes, KINDS)):
        print(f"\rTiming problem {number + 1} of {len(shapes) * len(KINDS)}", end="", flush=True)
        for solver in candidates(shape, kind):
            f = np.random.default_rng(0).random(solver.grid_shape).astype(solver.dtype)
            timings.append(Timing(number, solver, best_time(solver, f, np.empty_like(f))))
    print()
    return timings


def misfits(timings: list[Timing], constants: Vector) -> Vector:
    """The model's unit is free, so the median is taken off."""
    logs = np.log([timing.cost(constants) / timing.seconds for timing in timings])
    return np.asarray(logs - np.median(logs))


def fit(timings: list[Timing], present: Vector) -> Vector:
    """What matters most is how the best few ways to solve one problem compare."""
    problems = np.array([timing.problem for timing in timings])
    seconds = np.array([timing.seconds for timing in timings])
    weights = np.array([seconds[problems == each].min() for each in problems]) / seconds

    def residuals(changes: Vector) -> Vector:
        logs = misfits(timings, present * np.exp(changes))
        shared = np.bincount(problems, weights**2 * logs) / np.bincount(problems, weights**2)
        return np.concatenate([weights * (logs - 0.7 * shared[problems]), INERTIA * changes])

    found = least_squares(residuals, np.zeros_like(present), loss="soft_l1", f_scale=0.2)
    return np.array([float(f"{value:.3g}") for value in present * np.exp(found.x)])


def report(label: str, timings: list[Timing], constants: Vector) -> None:
    losses = []
    for _, group in itertools.groupby(timings, lambda timing: timing.problem):
        rivals = list(group)
        chosen = min(rivals, key=lambda timing: timing.cost(constants))
        losses.append(chosen.seconds / min(timing.seconds for timing in rivals) - 1)
    typical = np.median(np.abs(misfits(timings, constants)))
    print(
        f"{label}: times are off by {typical:.0%}; the choice "
        f"is slower than the best by {np.mean(losses):.1%} on average and {max(losses):.0%} at most"
    )


def rewritten(text: str, values: dict[str, float]) -> str:
    def line(match: re.Match[str]) -> str:
        entry = f"each({match[1]}, {np.format_float_positional(values[match[1]], trim='-')})"
        return entry.ljust(LINE_WIDTH - 5) + "\\" if match[3] else entry

    return COST.sub(line, text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the result into tuning.h")
    parser.add_argument("--shapes", type=int, default=len(SHAPES), help="time only the first few")
    given = parser.parse_args()
    text = TUNING.read_text(encoding="utf-8")
    names = [name for name, _, _ in COST.findall(text)]
    present = np.array([float(value) for _, value, _ in COST.findall(text)])
    timings = [each for each in measure(SHAPES[: given.shapes]) if np.isfinite(each.cost(present))]
    fitted = fit(timings, present)
    for name, old, new in zip(names, present, fitted, strict=True):
        print(f"{name:28} {old:8g} {new:8g}")
    report("Present", timings, present)
    report("Fitted", timings, fitted)
    if given.write:
        TUNING.write_text(rewritten(text, dict(zip(names, fitted, strict=True))), encoding="utf-8")


if __name__ == "__main__":
    main()
