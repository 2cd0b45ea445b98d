"""Prints the benchmark's JSON as Markdown tables: nanoseconds per point, and ratios to the peer."""

import json
import sys
from collections import defaultdict
from pathlib import Path

BASELINE = "fftw_thomas"

# solver -> nanoseconds per point
Row = dict[str, float]


def read_best_times(path: Path) -> dict[str, dict[str, Row]]:
    """Best times by kind of sides, then by size."""
    tables: dict[str, dict[str, Row]] = defaultdict(lambda: defaultdict(dict))
    for run in json.loads(path.read_text(encoding="utf-8"))["benchmarks"]:
        if run["run_type"] != "iteration" or run.get("error_occurred"):
            continue
        sides, size, solver = run["name"].split("/")[:3]
        row = tables[sides][size]
        row[solver] = min(row.get(solver, float("inf")), run["ns_per_point"])
    return tables


def cell(row: Row, solver: str) -> str:
    if solver not in row:
        return ""
    time = row[solver]
    compared = BASELINE in row and solver not in (BASELINE, "copy", "rapel_planning")
    return f"{time:.2f} ({row[BASELINE] / time:.1f}x)" if compared else f"{time:.2f}"


def print_table(sides: str, rows: dict[str, Row]) -> None:
    solvers = dict.fromkeys(solver for row in rows.values() for solver in row)
    print(f"\n| {sides} | " + " | ".join(rows) + " |")
    print("|---" * (len(rows) + 1) + "|")
    for solver in solvers:
        print(f"| {solver} | " + " | ".join(cell(row, solver) for row in rows.values()) + " |")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: report.py <benchmark JSON>")
    print("\nNanoseconds per point in the best run; in brackets, speed relative to the baseline.")
    for sides, rows in read_best_times(Path(sys.argv[1])).items():
        print_table(sides, rows)


if __name__ == "__main__":
    main()
