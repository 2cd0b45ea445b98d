"""Prints the benchmark's JSON as Markdown tables: nanoseconds per point, and ratios to the peer."""

import json
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

BASELINES = ("fftw_thomas", "cufft_cusparse", "order_2", "hypre", "buneman_1970", "packed", "solve")
OTHER_PEERS = ("ducc_thomas", "mkl")
NOT_SOLVERS = (*BASELINES, "copy", "copy_two_threads", "rapel_planning", "plain_box")


@dataclass(order=True)
class Timing:
    nanoseconds: float
    memory: float  # in grids
    method: str
    notes: str


# solver -> its best timing on one shape
Column = dict[str, Timing]


def notes_of(run: dict[str, float]) -> str:
    forms = {"steps": "{:.0f} steps", "setup_s": "setup {:.2g} s", "worst_error": "error {:.0e}"}
    return "".join(", " + form.format(run[key]) for key, form in forms.items() if run.get(key))


def read_tables(path: Path) -> dict[str, dict[str, Column]]:
    tables: dict[str, dict[str, Column]] = defaultdict(lambda: defaultdict(dict))
    text = path.read_text(encoding="utf-8")  # empty if a filter matched nothing
    for run in json.loads(text)["benchmarks"] if text else ():
        if run["run_type"] != "iteration" or run.get("error_occurred"):
            continue
        table, sides, size, solver = run["name"].split("/")[:4]
        solver = solver.split(":")[0]  # of a peer's settings, the best counts
        column = tables[f"{table}: {sides}"][size]
        timing = Timing(
            run["ns_per_point"], run.get("grids_of_memory", 0), run.get("label", ""), notes_of(run)
        )
        column[solver] = min(column.get(solver, timing), timing)
    return tables


def time_cell(column: Column, solver: str) -> str:
    if solver not in column:
        return ""
    time = column[solver].nanoseconds
    text = f"{time:.1f}" if time >= 1 else f"{time:.2g}"
    for baseline in BASELINES:
        if baseline in column and solver not in NOT_SOLVERS:
            text += f" ({column[baseline].nanoseconds / time:.2g}x)"
    return text + column[solver].notes


def lead_cell(column: Column, peer: str) -> str:
    if peer not in column or "rapel" not in column:
        return ""
    return f"{column[peer].nanoseconds / column['rapel'].nanoseconds:.1f}x"


def choice_cell(column: Column) -> str:
    best = min(timing for solver, timing in column.items() if solver not in NOT_SOLVERS)
    loss = column["auto"].nanoseconds / best.nanoseconds - 1
    return f"{column['auto'].method}, {loss:+.0%}"


def print_row(title: str, cells: list[str]) -> None:
    print(f"| {title} | " + " | ".join(cells) + " |")


def print_table(title: str, by_size: dict[str, Column]) -> None:
    columns = list(by_size.values())
    print()
    print_row(title, list(by_size))
    print("|---" * (len(columns) + 1) + "|")
    for solver in dict.fromkeys(solver for column in columns for solver in column):
        print_row(solver, [time_cell(column, solver) for column in columns])
    for peer in OTHER_PEERS:
        if any(peer in column for column in columns):
            print_row(f"rapel against {peer}", [lead_cell(column, peer) for column in columns])
    if all("auto" in column for column in columns):
        print_row("auto's choice, against the best", [choice_cell(column) for column in columns])
    for solver in ("rapel", "buneman", "buneman_compact", "facr"):
        if all(solver in column and column[solver].memory for column in columns):
            print_row(f"{solver}: grids of memory", [f"{c[solver].memory:.2f}" for c in columns])


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: report.py <benchmark JSON>")
    print("\nNanoseconds per point in the best run; in brackets, speed relative to the baseline.")
    for title, by_size in read_tables(Path(sys.argv[1])).items():
        print_table(title, by_size)


if __name__ == "__main__":
    main()
