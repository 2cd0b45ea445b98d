"""Draws error against time for every order, from the benchmark's JSON. Needs Matplotlib."""

import json
import sys
from collections import defaultdict
from pathlib import Path

from matplotlib import pyplot  # type: ignore[import-not-found, unused-ignore]

# scheme -> points of the grid -> (seconds, error)
Curves = dict[str, dict[float, tuple[float, float]]]


def read_curves(path: Path) -> Curves:
    curves: Curves = defaultdict(dict)
    for run in json.loads(path.read_text(encoding="utf-8"))["benchmarks"]:
        if run["name"].startswith("accuracy/") and not run.get("error_occurred"):
            curve = curves[run["name"].split("/")[3]]
            timing = (run["ns_per_point"] * run["points"] * 1e-9, run["error"])
            curve[run["points"]] = min(curve.get(run["points"], timing), timing)
    return curves


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit("usage: plot_accuracy.py <benchmark JSON> <picture>")
    figure, axes = pyplot.subplots(figsize=(7, 4.5), layout="constrained")
    for scheme, curve in read_curves(Path(sys.argv[1])).items():
        seconds, errors = zip(*curve.values(), strict=True)
        style = "s--" if scheme.startswith("wide") else "o-"
        axes.loglog(seconds, errors, style, label=scheme.replace("_", " "), markersize=4)
    axes.set(xlabel="seconds per solve", ylabel="largest error")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(sys.argv[2], dpi=100)


if __name__ == "__main__":
    main()
