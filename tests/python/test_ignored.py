"""What has no effect says so, and what a user would expect to be independent is."""

import copy
import multiprocessing
import sys
import types

import dask.array
import numpy as np
import pytest
import rapel
from rapel import Axis

FACES = np.linspace(0, 1, 9) ** 2


@pytest.mark.parametrize(
    ("grid", "keywords"),
    [
        ((6, Axis(8, coordinates=FACES)), {"boundary": "neumann"}),
        ((6, Axis(8)), {"centering": "nodes"}),
        ((6, Axis(8)), {"spacing": 0.1}),
        ((6, Axis(8)), {"origin": -1}),
        ((6, Axis(8, 0, 2)), {"spacing": (0.1, 0.5)}),
        ((6, Axis(8, boundary="periodic")), {"boundary": ["neumann", "dirichlet"]}),
        ((Axis(6, 0, 1), Axis(8, 0, 1)), {"spacing": 0.1}),
    ],
)
def test_a_keyword_that_an_axis_drops_warns_and_changes_nothing(grid, keywords):
    with pytest.warns(rapel.IgnoredWarning, match=f"{next(iter(keywords))}: .* on axis") as caught:
        solver = rapel.Solver(grid, **keywords)
    assert solver.axes[1] is grid[1]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("grid", "keywords"),
    [
        ((6, Axis(8, coordinates=FACES)), {"spacing": 0.1, "origin": 3}),
        ((6, Axis(8, boundary="dirichlet")), {"boundary": "neumann"}),
        ((6, Axis(8, 0, 2, boundary="neumann")), {"spacing": (1, 0.25), "boundary": "NEUMANN"}),
        ((6, Axis(8)), {"boundary": ["periodic", None]}),
    ],
)
def test_a_keyword_for_the_other_axes_is_no_mistake(grid, keywords, recwarn):
    rapel.Solver(grid, **keywords)
    assert not recwarn


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"dtype": "f4"}, "dtype: float32 is ignored"),
        ({"dims": 1, "grid": (4, 6)}, "dims"),
        ({"device": 1}, "device"),
        ({"data": {(1, 0): 2}}, r"data\[1, 0\]: .* periodic"),
    ],
)
def test_other_ignored_arguments(keywords, words, random):
    f, sides = random.random((4, 6)), ["dirichlet", "periodic"]
    with pytest.warns(rapel.IgnoredWarning, match=words):
        u = rapel.solve(f, boundary=sides, **keywords)
    assert np.array_equal(u, rapel.solve(f, boundary=sides, dtype=float))


def test_ends_beside_coordinates():
    with pytest.warns(rapel.IgnoredWarning, match="hi: 2 is ignored"):
        Axis(8, 0, 2, coordinates=FACES)


@pytest.mark.parametrize("name", ["spacing", "lamda", "axes", "dtype"])
def test_setting_an_attribute(name):
    with pytest.warns(rapel.IgnoredWarning, match=f"{name}: setting it"):
        setattr(rapel.Solver(8), name, 2)


def test_a_copy_is_independent(random):
    f, k = random.random((2, 6, 8)) + 1
    solver = rapel.Solver(f.shape, k=k)
    before = solver(f)
    twin = copy.copy(solver)
    twin.lam = -5
    twin.set_coefficients(2 * k)
    assert solver.lam == 0
    assert np.array_equal(solver(f), before)
    assert np.allclose(twin(f), rapel.solve(f, k=2 * k, lam=-5), rtol=1e-10, atol=0)


def test_a_lazy_array_cannot_receive_the_answer():
    with pytest.raises(rapel.InputError, match=r"out: .* cannot be written in place"):
        rapel.solve(np.ones((4, 6)), out=dask.array.zeros((4, 6), chunks=2))


def test_autograd_learns_of_a_write(monkeypatch):
    class Tensor(np.ndarray):
        pass

    written = []
    graph = types.SimpleNamespace(increment_version=written.append)
    torch = types.SimpleNamespace(Tensor=Tensor, autograd=types.SimpleNamespace(graph=graph))
    monkeypatch.setitem(sys.modules, "torch", torch)
    x = np.ones(5).view(Tensor)
    rapel.solve(x)
    assert not written
    rapel.solve(x, out=x)
    assert written[0] is x


def test_a_message_names_the_field_of_an_axis():
    with pytest.raises(rapel.InputError, match=r"^n of axis 0: is 2147483648, but must be"):
        rapel.Solver((2**31, 4))


def corner(scale):
    return rapel.solve(scale * np.ones((256, 256)), threads=2)[0, 0]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_pool():
    first = corner(1)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(corner, [1, 2]).get(120) == pytest.approx([first, 2 * first])
