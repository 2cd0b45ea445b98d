"""Draws throughput from `rapel bench --json`: plot_throughput.py <JSON>... <picture>

The horizontal axis is whichever of the size, the batch and the threads takes the most values. Needs
Matplotlib.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from matplotlib import pyplot  # type: ignore[import-not-found, unused-ignore]

Entry = dict[str, Any]
AXES = {"points": "points in a grid", "batch": "grids in a batch", "solver_threads": "threads"}


def timed_entries(path: Path) -> list[Entry]:
    try:
        entries = json.loads(path.read_text(encoding="utf-8"))["benchmarks"]
        return [e for e in entries if "points_per_second" in e and not e.get("error_occurred")]
    except OSError as error:
        sys.exit(f"{path}: {error.strerror}")
    except (ValueError, KeyError, TypeError, AttributeError):
        sys.exit(f"{path}: is not what rapel bench --json prints")


def traits_of(entry: Entry, along: str) -> list[str]:
    """What tells an entry's curve from the others."""
    return [
        *(entry.get(key, "") for key in ("backend", "solver", "precision", "mode")),
        f"{entry['size'].count('x') + 1}-D" if along == "points" else entry["size"],
        "" if along == "batch" else f"batch {entry['batch']}",
        entry["name"].split("/")[-1] * (along != "solver_threads" and entry["backend"] == "cpu"),
    ]


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit("usage: plot_throughput.py <JSON of rapel bench>... <picture>")
    entries = [entry for name in sys.argv[1:-1] for entry in timed_entries(Path(name))]
    if not entries:
        sys.exit("nothing was timed; an emulated run has no times")
    along = max(AXES, key=lambda key: len({entry[key] for entry in entries if key in entry}))
    curves: dict[tuple[str, ...], list[tuple[float, float]]] = defaultdict(list)
    for entry in entries:
        if along in entry:
            curves[tuple(traits_of(entry, along))].append(
                (entry[along], entry["points_per_second"])
            )
    differs = [len(set(trait)) > 1 for trait in zip(*curves, strict=True)]
    shared = [word for word, own in zip(next(iter(curves)), differs, strict=True) if not own]
    figure, axes = pyplot.subplots(figsize=(9, 4.5), layout="constrained")
    for number, (traits, points) in enumerate(curves.items()):
        label = ", ".join(word for word, own in zip(traits, differs, strict=True) if own and word)
        places, rates = zip(*sorted(points), strict=True)
        style = ("o-", "s--", "^:", "d-.")[number // 10 % 4]
        axes.plot(places, [rate / 1e6 for rate in rates], style, label=label, markersize=4)
    axes.set_xscale("log", base=2)
    axes.set(xlabel=AXES[along], ylabel="million points a second", ylim=(0, None))
    axes.set_title(", ".join(filter(None, shared)))
    axes.grid(alpha=0.3)
    if len(curves) > 1:
        figure.legend(loc="outside right center", fontsize="small")
    figure.savefig(sys.argv[-1], dpi=100)


if __name__ == "__main__":
    main()
