"""Whatever form f has, the answer is that of a clean array."""

import tracemalloc

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import rapel
from reference import assert_close, laplacian


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def sliced(array):
    room = np.full([2 * n + 2 for n in array.shape], np.nan, array.dtype)
    part = room[(slice(1, -1, 2),) * array.ndim]
    part[...] = array
    return part


def unaligned(array):
    records = np.zeros(array.shape, [("flag", "u1"), ("value", array.dtype)])
    records["value"] = array
    return records["value"]


VIEWS = {
    "c_order": np.ascontiguousarray,
    "fortran_order": np.asfortranarray,
    "sliced": sliced,
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "middle_first": lambda a: a.swapaxes(-1, -2).copy().swapaxes(-1, -2),
    "read_only": read_only,
}
CONVERTED = {
    "list": np.ndarray.tolist,
    "integers": lambda a: a.astype(np.int16),
    "big_endian": lambda a: a.astype(">f8"),
    "long_double": lambda a: a.astype(np.longdouble),
    "unaligned": unaligned,
}


@pytest.mark.parametrize("shape", [(9,), (6, 7), (1, 5), (4, 5, 6)])
def test_every_form_gives_the_same(random, shape):
    exact = random.integers(-9, 9, shape).astype(float)
    for name, form in (VIEWS | CONVERTED).items():
        if name == "middle_first" and len(shape) == 1:
            continue
        u = rapel.solve(form(laplacian(exact)))
        assert type(u) is np.ndarray and u.dtype == np.float64, name
        assert_close(u, exact)


def test_broadcast_arrays(random):
    for seed in (np.float64(2), random.random(7), random.random((6, 1))):
        f = np.broadcast_to(seed, (3, 6, 7))
        assert_close(laplacian(rapel.solve(f, dims=2), dims=2), f)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("name", VIEWS)
def test_floats_are_not_copied(random, dtype, name):
    exact = random.integers(-9, 9, (200, 300)).astype(dtype)
    f = VIEWS[name](laplacian(exact))
    out = sliced(np.zeros_like(exact))
    solver = rapel.Solver(exact.shape)
    tracemalloc.start()
    assert solver.solve(f, out=out) is out
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < f.nbytes / 4
    assert_close(out, exact, 300 * np.finfo(dtype).eps)


def test_axes_are_in_numpys_order(random):
    exact = random.random((5, 6, 7))
    assert_close(rapel.solve(laplacian(exact, (1, 2, 3)), spacing=(1, 2, 3)), exact)


@pytest.mark.parametrize("name", VIEWS)
def test_leading_axes_are_a_batch(random, name):
    exact = random.random((2, 3, 5, 4))
    lifts = random.random((2, 3, 1))
    f = laplacian(exact, dims=2)
    f[..., 0, :] += 2 * lifts
    solver = rapel.Solver((5, 4))
    assert_close(solver(VIEWS[name](f), data={(0, 0): lifts}), exact)
    assert_close(solver(laplacian(exact[1, 2])), exact[1, 2])
    assert solver(np.zeros((0, 5, 4))).shape == (0, 5, 4)


def test_in_place(random):
    exact = random.random((6, 7))
    f = sliced(laplacian(exact))
    rapel.solve(f, out=f)
    assert_close(f, exact)


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_complex_is_solved_by_parts(random, dtype):
    exact = random.random((2, 6, 7)) + 1j * random.random((2, 6, 7))
    u = rapel.solve(laplacian(exact, dims=2).astype(dtype), dims=2, data=2 - 1j)
    assert u.dtype == dtype
    assert_close(u, exact + 2 - 1j, 30 * np.finfo(dtype).eps)
    assert_close(rapel.solve(np.zeros((3, 4)), data=1j), np.full((3, 4), 1j))


def test_tensors_of_another_library_come_back_as_such(random):
    exact = random.integers(-9, 9, (6, 7)).astype(np.float32)
    u = rapel.solve(jnp.asarray(laplacian(exact)))
    assert isinstance(u, jax.Array) and u.dtype == np.float32
    assert_close(np.asarray(u), exact, 1e-5)
    with pytest.raises(rapel.InputError, match="out: is read-only"):
        rapel.solve(u, out=u)


def test_a_tensor_that_only_speaks_dlpack(random):
    exact = random.random((3, 4))
    f = laplacian(exact)

    class Tensor:
        __dlpack__ = staticmethod(f.__dlpack__)
        __dlpack_device__ = staticmethod(f.__dlpack_device__)

    assert_close(rapel.solve(Tensor()), exact)


GOOD = np.zeros((4, 5))
HOLED = np.where(np.arange(20).reshape(4, 5) == 13, np.nan, 0)


@pytest.mark.parametrize(
    ("f", "keywords", "words"),
    [
        (HOLED, {}, r"f: NaN or infinity at \(2, 3\)"),
        (HOLED.T, {}, r"f: NaN or infinity at \(3, 2\)"),
        (GOOD, {"data": {(0, 1): np.inf}}, r"data\[0, 1\]: NaN"),
        (np.ma.masked_invalid(HOLED), {}, "f: is a masked array"),
        ([[1, 2], [3]], {}, "f: cannot be read"),
        (["a"], {}, "f: must hold numbers"),
        (1.0, {}, r"f: has shape \(\)"),
        (np.zeros((2, 2, 2, 2)), {}, "dims="),
        (np.zeros((0, 3)), {}, "axis 0"),
        (GOOD, {"grid": (5, 4)}, r"must end in the grid's \(5, 4\)"),
        (GOOD, {"spacing": (1, 2, 3)}, "spacing: has 3 entries"),
        (GOOD, {"spacing": -1}, "spacing: is -1"),
        (GOOD, {"boundary": "nuemann"}, "boundary: is 'nuemann'"),
        (GOOD, {"boundary": "robin"}, r"Robin\(alpha, beta\)"),
        (GOOD, {"boundary": [("periodic", "neumann"), "neumann"]}, "axis 0: a periodic side"),
        (GOOD, {"data": {(0, 0): np.ones(4)}}, r"has shape \(4,\), but needs \(5,\)"),
        (GOOD, {"data": {(2, 0): 1}}, "no .axis, end."),
        (GOOD, {"data": np.ones(5)}, "data: must be one number, or a dict"),
        (GOOD, {"out": np.zeros((5, 4))}, "out: has shape"),
        (GOOD, {"out": np.zeros((4, 5), np.float32)}, "out: has dtype float32"),
        (GOOD, {"out": GOOD[::-1]}, "out: overlaps f"),
        (GOOD, {"mask": np.ones(5)}, "mask: has shape"),
        (GOOD, {"k": HOLED + 1}, r"k: must be positive and finite, and is not at \(2, 3\)"),
        (GOOD, {"lam": 1j}, "lam: must be real"),
        (GOOD, {"threads": 2**32 + 1}, "threads"),
    ],
)
def test_mistakes_are_named(f, keywords, words):
    with pytest.raises(ValueError, match=words) as caught:
        rapel.solve(f, **keywords)
    assert isinstance(caught.value, rapel.Error)


def test_an_unknown_keyword():
    with pytest.raises(TypeError, match="boundry"):
        rapel.solve(GOOD, boundry="neumann")
