import re
import runpy

import manual
import numpy as np
import pytest

program = runpy.run_path(str(manual.ROOT / "bench/fit_costs.py"))
text = program["TUNING"].read_text()
present = {name: float(value) for name, value, _ in program["COST"].findall(text)}


def test_the_fit_finds_a_planted_cost():
    """The times are the model's own, for a machine whose tridiagonal solves are twice as dear."""
    planted = np.array([value * (1 + (name == "solve")) for name, value in present.items()])
    timings = []
    for number, shape in enumerate([(100, 100), (64, 256), (200, 90), (20, 30, 40)]):
        for solver in program["candidates"](shape, program["KINDS"][0]):
            timings.append(program["Timing"](number, solver, 0))
            timings[-1].seconds = 1e-9 * timings[-1].cost(planted)
    timings = [timing for timing in timings if np.isfinite(timing.seconds)]
    start = np.array(list(present.values()))
    fitted = program["fit"](timings, start)
    before, after = (np.abs(program["misfits"](timings, each)).max() for each in (start, fitted))
    assert after < before / 2
    assert dict(zip(present, fitted, strict=True))["solve"] > 1.2 * present["solve"]


def test_the_header_is_read_whole_and_written_back_unchanged():
    assert len(present) == len(re.findall(r"^    each\(", text, re.M))
    assert program["rewritten"](text, present) == text
    changed = program["rewritten"](text, present | {"solve": 0.125})
    assert ("solve", "0.125", "\\") in program["COST"].findall(changed)


@pytest.mark.parametrize("kind", program["KINDS"])
def test_every_kind_of_problem_is_timed(kind):
    solver = next(program["candidates"]((12, 16), kind))
    f = np.ones(solver.grid_shape, solver.dtype)
    f[3, 4] = 5
    u = np.empty_like(f)
    program["best_time"](solver, f, u)
    assert np.array_equal(u, solver.solve(f))
