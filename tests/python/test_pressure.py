"""Staggered fields, face coefficients, level sets and multigrid, against NumPy's differences."""

import numpy as np
import pytest
import rapel
from reference import assert_close


def faces_for(solver, random, leading=()):
    return [random.random(leading + shape) for shape in solver.face_shapes]


def closed_box_flux(phi, k_faces):
    """k grad phi at unit spacing, and zero on the sides."""
    dims = len(k_faces)
    fluxes = []
    for axis, k in enumerate(k_faces, -dims):
        ends = {"prepend": phi.take([0], axis), "append": phi.take([-1], axis)}
        fluxes.append(k * np.diff(phi, axis=axis, **ends))
    return fluxes


def divergence(v):
    return sum(np.diff(each, axis=axis) for axis, each in enumerate(v, -len(v)))


def radius(n, dims):
    return np.sqrt(sum((x - 0.5) ** 2 for x in (np.indices((n,) * dims) + 0.5) / n))


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex128])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("leading", [(), (2, 3)])
def test_a_projection_takes_off_a_gradient(random, dtype, order, leading):
    shape = (5, 6, 7)
    exact = random.random(leading + shape) * (1 + 2j if dtype == np.complex128 else 1)
    exact -= exact.mean(axis=(-3, -2, -1), keepdims=True)
    drift = 0.25  # crosses the box, and is free of divergence
    v = [np.array(drift + each, dtype, order=order) for each in closed_box_flux(exact, [1] * 3)]
    solver = rapel.Solver(shape, boundary="neumann", like=np.array(exact, dtype, order=order))
    tolerance = 300 * np.finfo(dtype).eps
    assert_close(solver.divergence(v), divergence(v), tolerance)
    projected, phi = solver.project(v)
    assert phi.dtype == dtype
    assert_close(phi, exact, tolerance)
    for each, given, gradient in zip(projected, v, solver.gradient(phi), strict=True):
        assert_close(each, np.full(given.shape, drift), tolerance)
        assert_close(gradient, given - drift, tolerance)


def test_in_place_among_ghost_cells(random):
    solver = rapel.Solver((8, 6), boundary="periodic")
    padded = random.random((2, 10, 8))
    before = padded.copy()
    v = [each[1:-1, 1:-1] for each in padded]
    returned, phi = solver.project(v, v)
    assert returned is v
    for axis, each in enumerate(before):
        each[1:-1, 1:-1] -= phi - np.roll(phi, 1, axis)
    assert_close(padded, before)
    assert abs(sum(np.roll(each, -1, axis) - each for axis, each in enumerate(v))).max() < 1e-13


@pytest.mark.parametrize("preconditioner", ["fast_solver", "multigrid"])
def test_face_coefficients_can_close_a_face_and_be_replaced(random, preconditioner):
    shape = (20, 27)
    exact = random.random(shape)
    exact -= exact.mean()
    k_faces = [1 + random.random((21, 27)), 1 + random.random((20, 28))]
    solver = rapel.Solver(shape, boundary="neumann", k_faces=k_faces, preconditioner=preconditioner)
    for _ in range(2):
        flux = closed_box_flux(exact, k_faces)
        assert_close(solver.solve(divergence(flux)), exact, 1e-9)
        for own, expected in zip(solver.gradient(exact, times_k=True), flux, strict=True):
            assert_close(own, expected)
        k_faces[1][:15, 9] = 0
        solver.set_coefficients(k_faces=k_faces)
    assert solver.info.preconditioner == preconditioner


def test_the_choice_follows_the_coefficients(random):
    solver = rapel.Solver((96, 96), k=1 + 0.1 * random.random((96, 96)))
    assert solver.info.preconditioner == "fast_solver"
    solver.set_coefficients(np.where(radius(96, 2) < 0.2, 1000.0, 1.0))
    assert solver.info.preconditioner == "multigrid" and "multigrid" in repr(solver)


def test_a_fixed_level_set_converges_at_second_order():
    errors = []
    for n in 32, 128:
        y, x = (np.indices((n, n)) + 0.5) / n
        exact = np.exp(x) * np.sin(2 * y)
        solver = rapel.Solver((n, n), 1 / n, level_set=radius(n, 2) - 0.4)
        u = solver.solve(-3 * exact, data={"level_set": exact})
        assert solver.info.approach == "capacitance"
        errors.append(abs(u - exact)[radius(n, 2) < 0.4].max())
    assert errors[1] < errors[0] / 12 and errors[1] < 1e-4


@pytest.mark.parametrize(
    ("n", "centre", "kind", "boundary", "outside"),
    [
        (128, (0.4, 0.5, 0.5), "fixed", "neumann", True),  # coarse points deep in the body
        (256, (0.36, 0.65), "solid", "periodic", False),  # one coarse point for all the fluid
        (48, (0.43, 0.52, 0.47), "solid", "neumann", False),  # slivers of cells
    ],
)
def test_rounding_does_not_spoil_coarse_levels(random, n, centre, kind, boundary, outside):
    points = (np.indices((n,) * len(centre)) + 0.5) / n
    distance = np.sqrt(sum((x - c) ** 2 for x, c in zip(points, centre, strict=True)))
    cover = {"mask": distance > 0.245} if outside else {"level_set": distance - 0.26}
    solver = rapel.Solver(
        distance.shape,
        1 / n,
        boundary=boundary,
        mask_kind=kind,
        preconditioner="multigrid",
        max_iterations=20,
        **cover,
    )
    exact = solver.solve(random.random(distance.shape))
    assert_close(solver.solve(solver.apply(exact)), exact, 1e-10)


@pytest.mark.parametrize("name", ["mask", "level_set"])
def test_a_body_moves(random, name):
    def body(shift):
        level_set = np.roll(0.2 - radius(32, 2), shift, 1)
        return level_set < 0 if name == "mask" else level_set

    f = random.random((32, 32))
    solver = rapel.Solver(f.shape, mask_kind="solid", preconditioner="multigrid", **{name: body(0)})
    getattr(solver, f"set_{name}")(body(5))
    direct = rapel.Solver(f.shape, mask_kind="solid", approach="capacitance", **{name: body(5)})
    assert_close(solver.solve(f), direct.solve(f), 1e-9)


def test_one_solve_does_not_pay_for_a_capacitance_matrix():
    mask = radius(64, 3) > 0.2
    assert rapel.estimate(mask.shape, mask=mask).approach == "capacitance"
    assert rapel.estimate(mask.shape, mask=mask, expected_solves=1).approach != "capacitance"
    # u = 1 on the sphere and on the sides, so it is 1 everywhere.
    sides = {(axis, end): 1 for axis in range(3) for end in range(2)}
    assert_close(rapel.solve(1.0 * ~mask, mask=mask, data=sides), np.ones(mask.shape), 1e-9)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_rows_of_very_different_scale(dtype):
    c = (-1e12 * (radius(64, 2) < 0.2)).astype(dtype)
    assert abs(rapel.solve(c, c=c)[32, 12] - 0.55475) < 1e-4


def test_the_gradient_at_nodes():
    x = np.linspace(0, 1, 9)
    solver = rapel.Solver([rapel.Axis(9, 0, 1, centering="nodes")])
    (slope,) = solver.gradient(x * x, at="points")
    assert_close(slope, 2 * x)


def test_mistakes_name_their_argument(random):
    solver = rapel.Solver((4, 5), boundary="neumann")
    v = faces_for(solver, random)
    with pytest.raises(rapel.InputError, match="v: must be 2 arrays"):
        solver.project(v[:1])
    with pytest.raises(rapel.InputError, match=r"v\[0\]"):
        solver.divergence(v[::-1])
    with pytest.raises(rapel.InputError, match="at: "):
        solver.gradient(np.ones((4, 5)), at="points", times_k=True)
    with pytest.raises(rapel.InputError, match="k_faces"):
        rapel.Solver((4, 5), k=1, k_faces=v)
    with pytest.raises(rapel.InputError, match="k_faces"):
        rapel.Solver((4, 5), k_faces=[v[0], -v[1]])
    with pytest.raises(rapel.InputError, match="level_set"):
        rapel.Solver((4, 5), level_set=np.full((4, 5), np.nan))
    with pytest.raises(rapel.UnsupportedError, match="neither a mask"):
        solver.set_mask(np.ones((4, 5)))
