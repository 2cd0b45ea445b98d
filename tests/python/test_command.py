"""The rapel command, as pip installs it."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

EMULATED = "emulated" in os.environ.get("RAPEL_CUDA_MODULE", "")
PLOT = Path(__file__).parents[2] / "bench" / "plot_throughput.py"
needs_emulator = pytest.mark.skipif(not EMULATED, reason="RAPEL_CUDA_MODULE names no emulator")
NO_CUDA = {"RAPEL_CUDA_MODULE": "/no/such/module.so"}


def rapel(*words, **environment):
    return subprocess.run(
        [sys.executable, "-m", "rapel", *words],
        capture_output=True,
        text=True,
        env=os.environ | environment,
        timeout=120,
    )


def bench(*words, backend="cpu"):
    result = rapel("bench", "--json", "--seconds", "0.002", "--backend", backend, *words)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_info_says_why_cuda_cannot_run_and_what_to_do():
    result = rapel("info", **NO_CUDA)
    assert result.returncode == 0 and re.search(r"cpu .*\d+ thread", result.stdout)
    assert "/no/such/module.so" in result.stdout and "nvcc" in result.stdout


def test_check_passes_without_cuda_unless_that_is_asked_for():
    result = rapel("check", **NO_CUDA)
    assert result.returncode == 0 and "Passed" in result.stdout and "Skipped: CUDA" in result.stdout
    assert "Checking cpu float" in result.stderr
    for command in "check", "bench":
        result = rapel(command, "--backend", "cuda", **NO_CUDA)
        assert result.returncode == 1 and "did not load" in result.stderr and not result.stdout


@pytest.mark.parametrize(
    ("typed", "sizes"),
    [
        ("24", ["24x24"]),
        ("24X12", ["24x12"]),
        ("24,12, 6", ["24x12x6"]),
        ("8^3", ["8x8x8"]),
        ("8\N{SUPERSCRIPT THREE}", ["8x8x8"]),
        ("24 \N{MULTIPLICATION SIGN} 12", ["24x12"]),
        ("100^1", ["100"]),
        ("8..40", ["8x8", "16x16", "32x32"]),
    ],
)
def test_sizes_are_taken_as_people_type_them(typed, sizes):
    assert [entry["size"] for entry in bench(f"--SIZE={typed}")["benchmarks"]] == sizes


@pytest.mark.parametrize(
    "words",
    [
        *(["--size", size] for size in ("0", "-4", "8x", "8^4", "2x2x2x2", "1.5", "", "16..8")),
        ["--size"],
        ["--batch", "0"],
        ["--threads", "two"],
        ["--precision", "half"],
        ["--boundary", "open"],
        ["--boundary", "neumann,periodic", "--size", "8^3"],
        ["--method", "fourier/on_chip", "--backend", "cpu"],
        ["--lambda", "nan"],
        ["--sise", "8"],
    ],
    ids=" ".join,
)
def test_a_mistake_gets_one_line_that_names_the_flag(words):
    result = rapel("bench", *words)
    assert result.returncode == 2 and not result.stdout
    assert re.fullmatch(f"rapel: {words[0]}: .*(takes|needs).*\n", result.stderr)


@pytest.mark.parametrize("size", ["100000^3", "99999999999999999999999"])
def test_a_grid_that_cannot_fit_is_refused_before_anything_runs(size):
    result = rapel("bench", "--size", "8", "--size", size)
    assert result.returncode == 1 and not result.stdout and "does not fit" in result.stderr


def test_the_help_says_which_axis_is_fastest():
    assert "FIRST axis is the fastest" in rapel("bench", "--help").stdout


def test_every_combination_is_timed_checked_and_plotted(tmp_path):
    sweep = ["--batch", "1..4", "--precision", "double,FLOAT", "--method", "All", "--threads", "1"]
    problem = ["--boundary", "periodic,dirichlet-neumann", "--centering", "nodes", "--lambda", "-1"]
    report = bench("--size", "48x33", *sweep, *problem)
    entries = report["benchmarks"]
    assert len({entry["name"] for entry in entries}) == 3 * 2 * 5
    for entry in entries:
        points = entry["points_per_second"] * entry["real_time"] * 1e-6
        assert points == pytest.approx(48 * 33 * entry["batch"]) and entry["copies"] > 0
        assert 0 < entry["error"] < (1e-5 if entry["precision"] == "float" else 1e-13)
    (tmp_path / "run.json").write_text(json.dumps(report))
    subprocess.run([sys.executable, PLOT, tmp_path / "run.json", tmp_path / "run.png"], check=True)
    assert (tmp_path / "run.png").stat().st_size > 10000


def test_comparing_goes_on_past_a_method_that_refuses():
    words = "bench", "--size", "20", "--lambda", "0.3", "--backend", "cpu", "--seconds", "0.002"
    result = rapel(*words, "--method", "all")
    assert result.returncode == 0 and result.stdout.count("not run") == 3
    assert rapel(*words, "--method", "buneman").returncode == 1


@needs_emulator
def test_emulated_runs_are_labelled_and_have_no_times():
    report = bench("--size", "128x70", "--method", "all", backend="cuda")
    entries = report["benchmarks"]
    assert report["context"]["emulated"] and len(entries) == 9 * 4
    assert {entry["mode"] for entry in entries} == {"stream", "graph", "copies", "graph_copies"}
    assert not [key for entry in entries for key in entry if re.search("time|second", key)]
    table = rapel("bench", "--size", "32", "--backend", "cuda").stdout
    assert "EMULATED" in table and not re.search(r"\d [num]?s\b|/s", table)
