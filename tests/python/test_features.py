"""Each feature of the C API arrives with the meaning that it has there."""

import numpy as np
import pytest
import rapel
import scipy.sparse.linalg
from reference import assert_close, laplacian


def test_sides_and_their_data():
    sides = [("neumann", rapel.Robin(2, 3)), "dirichlet"]
    solver = rapel.Solver((9, 11), (0.25, 0.1), origin=(1, 0), centering="nodes", boundary=sides)
    y, x = solver.points()
    exact = x**2 + 2 * y**2 + x * y
    slope = 4 * y + x
    data = {(0, 0): -slope[0], (0, -1): 2 * exact[-1] + 3 * slope[-1]}
    data |= {(1, 0): exact[:, 0], (-1, 1): exact[:, -1]}
    u = solver.solve(np.full((9, 11), 6), data=data)
    assert_close(u, exact)
    assert_close(solver.apply(u, data=data)[:, 1:-1], np.full((9, 9), 6.0))
    assert solver.residual(np.full((9, 11), 6), u, data=data) < 1e-13
    assert solver.residual(np.full((9, 11), 7), u, data=data) > 1e-3


def test_a_side_in_three_dimensions(random):
    wall = random.random((4, 6))
    u = rapel.solve(np.zeros((4, 5, 6)), centering="nodes", data={(1, 1): wall})
    assert_close(u[1:-1, -1, 1:-1], wall[1:-1, 1:-1], 0)


def test_a_singular_problem_reports_its_offset(random):
    solver = rapel.Solver((6, 7), boundary=("neumann", "periodic"))
    f = random.random((3, 6, 7)) + 1j
    result = solver.solve_and_report(f)
    assert solver.info.singular and "singular" in repr(solver)
    assert_close(result.offset, f.mean((1, 2)))
    assert abs(result.u.mean()) < 1e-14 and not result.iterations.any()


def test_lam_changes_for_every_precision(random):
    exact = random.random((6, 7))
    solver = rapel.Solver((6, 7))
    solver(exact.astype(np.float32))
    solver.lam = -3
    for dtype in (np.float32, np.float64):
        f = (laplacian(exact) - 3 * exact).astype(dtype)
        assert_close(solver(f), exact, 20 * np.finfo(dtype).eps)
    with pytest.raises(rapel.SingularError, match="lam"):
        solver.lam = 4 * np.sin(np.pi / 12) ** 2 + 4 * np.sin(np.pi / 14) ** 2
    assert solver.lam == -3


def test_curved_axes_come_in_their_own_order():
    radius = rapel.Axis(
        40, coordinates=np.linspace(0, 1, 41) ** 1.2, boundary=("pole", "dirichlet")
    )
    angle = rapel.Axis(48, hi=2 * np.pi, boundary="periodic")
    solver = rapel.Solver([radius, angle, 5], boundary="neumann", geometry="cylindrical")
    r, theta, z = solver.points()
    exact = r * np.cos(theta) + 0 * z
    assert_close(solver(0 * exact, data={(0, 1): np.cos(theta)[0]}), exact, 1e-3)


def test_coefficients_of_an_axis():
    x = rapel.Axis(50).points()
    axis = rapel.Axis(50, a=2, b=x, c=-1)
    exact = np.sin(np.pi * x)
    f = -(2 * np.pi**2 + 1) * exact + x * np.pi * np.cos(np.pi * x)
    assert_close(rapel.solve(f, grid=axis), exact, 1e-3)
    with pytest.raises(rapel.InputError, match="k: has shape"):
        rapel.Axis(50, k=x)
    assert rapel.Axis(1021).fast_size() == 1024


@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({}, 1e-2),
        ({"order": 4}, 1e-4),
        ({"order": 8, "method": "hoskins"}, 1e-7),
        ({"stencil": "spectral"}, 1e-13),
    ],
)
def test_orders(keywords, error):
    solver = rapel.Solver((17, 17), 1 / 16, centering="nodes", **keywords)
    y, x = solver.points()
    exact = np.sin(np.pi * x) * np.sin(np.pi * y)
    assert_close(solver(-2 * np.pi**2 * exact), exact, error)


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray])
def test_a_mask(random, layout):
    exact = random.random((8, 11))
    mask = random.random((8, 11)) < 0.7
    solver = rapel.Solver((8, 11), mask=layout(mask))
    assert_close(solver(layout(np.where(mask, laplacian(exact), exact))), exact)
    assert solver.info.approach == "capacitance" and "capacitance" in repr(solver)


def test_varying_coefficients(random):
    exact = random.random((8, 11))
    c = -random.random((8, 11))
    solver = rapel.Solver((8, 11), k=2, c=c, tolerance=1e-10)
    f = 2 * laplacian(exact) + c * exact
    cold = solver.solve_and_report(f)
    assert_close(cold.u, exact, 1e-8)
    assert cold.iterations > 1 and 0 < cold.residual <= 1e-10
    out = np.zeros((8, 22))[::-1, ::2]
    assert solver.solve_and_report(f, guess=cold.u.tolist(), out=out).iterations == 0
    solver.set_coefficients(k=3)
    assert_close(solver(3 * laplacian(exact)), exact, 1e-8)
    assert_close(solver(np.asfortranarray([3 * laplacian(exact)] * 2))[1], exact, 1e-8)
    with pytest.raises(rapel.ConvergenceError, match="iterations"):
        rapel.solve(f, c=c, max_iterations=1)
    with pytest.raises(rapel.UnsupportedError, match="without either"):
        rapel.Solver(3).set_coefficients(k=2)


def test_options_reach_the_plan():
    keywords = {"method": "facr", "levels": 2, "threads": 1, "isa": "baseline", "backend": "cpu"}
    solver = rapel.Solver((64, 48), **keywords)
    assert keywords.items() <= solver.info._asdict().items()
    assert rapel.estimate((64, 48), **keywords) == solver.info
    assert rapel.estimate((4096,) * 3).host_bytes > 2**25
    assert repr(solver) == (
        "<rapel.Solver 64 dirichlet cells x 48 dirichlet cells, lam=0: "
        "facr on cpu (baseline, threads=1)>"
    )
    assert np.isnan(rapel.solve([np.nan], check_finite=False)).all()


def test_a_block_system(random):
    exact = random.random((6, 7))
    solver = rapel.BlockSolver((6, 7), (1, -4, np.ones(7)))
    padded = np.pad(exact, 1)
    y = padded[:-2, 1:-1] + padded[2:, 1:-1] + padded[1:-1, :-2] + padded[1:-1, 2:] - 4 * exact
    for layout in (np.ascontiguousarray, np.asfortranarray):
        assert_close(solver(layout(y)), exact)


@pytest.mark.parametrize("method", [scipy.sparse.linalg.cg, scipy.sparse.linalg.gmres])
def test_as_a_preconditioner_in_scipy(random, method):
    exact = random.random((40, 50))
    c = -1e-2 * random.random((40, 50))

    def product(x):
        return (laplacian(x.reshape(40, 50)) + c * x.reshape(40, 50)).ravel()

    solver = rapel.Solver((40, 50))
    matrix = scipy.sparse.linalg.LinearOperator(solver.shape, product, dtype=float)
    x, failed = method(matrix, product(exact), M=solver, rtol=1e-12, maxiter=15)
    assert not failed
    assert_close(x, exact.ravel(), 1e-8)
