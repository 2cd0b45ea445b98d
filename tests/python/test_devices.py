"""Device arrays, under the CUDA emulator."""

import contextlib
import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import rapel
from reference import assert_close, laplacian

if "emulated" not in os.environ.get("RAPEL_CUDA_MODULE", ""):
    pytest.skip("RAPEL_CUDA_MODULE does not name the emulated module", allow_module_level=True)

from emulated import DlpackArray, InterfaceArray, new_stream

each_protocol = pytest.mark.parametrize("kind", [InterfaceArray, DlpackArray])


@each_protocol
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex128])
@pytest.mark.parametrize("order", "CF")
def test_the_result_is_ready_on_the_arrays_stream(random, kind, dtype, order):
    exact = (random.random((2, 6, 7)) * (1 + 2j if dtype == np.complex128 else 1)).astype(dtype)
    u = rapel.solve(kind(np.array(laplacian(exact, dims=2), order=order)), dims=2)
    assert type(u) is kind
    assert_close(u.get(), exact, 100 * np.finfo(dtype).eps)


@each_protocol
def test_arrays_on_several_streams(random, kind):
    exact = random.random((6, 7))
    f = laplacian(exact)
    f[0] += 2
    f[:, -1] += 4
    out = InterfaceArray(np.zeros((6, 7)))
    data = {(0, 0): InterfaceArray(np.ones(7)), (1, 1): 2}
    solver = rapel.Solver((6, 7))
    assert solver.solve(kind(f), data=data, out=out) is out
    assert_close(out.get(), exact)
    assert solver.info.backend == "cuda" and "cuda:0" in repr(solver)


@each_protocol
def test_a_projection_with_face_coefficients(random, kind):
    k_faces = [1 + random.random((7, 7)), 1 + random.random((6, 8))]
    exact = random.random((6, 7))
    halo = np.pad(exact, 1) - np.pad(exact, 1, "edge") + np.pad(exact, 1)
    flux = [k_faces[0] * np.diff(halo[:, 1:-1], axis=0), k_faces[1] * np.diff(halo[1:-1], axis=1)]
    solver = rapel.Solver((6, 7), k_faces=[kind(each) for each in k_faces], like=kind(exact))
    projected, phi = solver.project([kind(each) for each in flux])
    assert type(phi) is kind and solver.info.backend == "cuda"
    assert_close(phi.get(), exact, 1e-10)
    assert max(abs(each.get()).max() for each in projected) < 1e-10


@pytest.mark.parametrize(("named", "used"), [("auto", "on_chip"), ("cufft", "cufft")])
def test_the_transform_engine_is_named_and_reported(random, named, used):
    exact = random.random((6, 7))
    solver = rapel.Solver((6, 7), backend="cuda", transform_engine=named)
    assert_close(solver.solve(laplacian(exact)), exact)
    assert (solver.info.transform_engine, solver.info.on_chip_failed) == (used, False)
    assert used in repr(solver.info) and len(solver.info) == 13
    assert rapel.Solver((6, 7)).info.transform_engine is None


def test_a_named_stream_is_not_waited_for(random):
    exact = random.random((6, 7))
    f = DlpackArray(laplacian(exact))
    solver = rapel.Solver((6, 7), like=f)
    stream = new_stream()
    solver.solve(f, out=f, stream=stream)
    assert_close(f.get(), laplacian(exact), 0)
    f.stream = stream
    assert_close(f.get(), exact)


@each_protocol
def test_coefficients_reports_and_the_operator(random, kind):
    k, f = 1 + random.random((2, 6, 7))
    host = rapel.Solver((6, 7), boundary="neumann", k=k).solve_and_report(f)
    solver = rapel.Solver((6, 7), boundary="neumann", k=kind(2 * k), like=kind(f))
    solver.set_coefficients(kind(k))
    u = solver.solve(kind(f))
    assert_close(u.get(), host.u, 1e-11)
    assert_close(solver.apply(u).get(), f - host.offset, 1e-11)
    assert solver.residual(kind(f), u) < 1e-12
    result = solver.solve_and_report(kind(f), guess=u)
    assert result.iterations == 0
    assert_close(result.offset.get(), host.offset)


@pytest.mark.parametrize(("engine", "needs_some"), [("cufft", True), ("on_chip", False)])
def test_the_callers_workspace(random, engine, needs_some):
    exact = random.random((6, 7))
    f = InterfaceArray(laplacian(exact))
    solver = rapel.Solver((6, 7), like=f, callers_workspace=True, transform_engine=engine)
    assert (solver.info.workspace_bytes > 0) == needs_some
    room = InterfaceArray(np.zeros(solver.info.workspace_bytes, np.uint8))
    assert_close(solver.solve(f, workspace=room).get(), exact)
    if needs_some:
        with pytest.raises(rapel.InputError, match="workspace: needs"):
            solver.solve(f, workspace=InterfaceArray(np.zeros(1)))


def test_host_arrays_on_a_named_device(random):
    exact = random.random((6, 7))
    solver = rapel.Solver((6, 7), backend="cuda", device=1)
    assert_close(solver(laplacian(exact)), exact)
    assert solver.info.device == 1 and len(rapel.devices()) == 2


@each_protocol
def test_mistakes_are_named(kind):
    f = kind(np.zeros((3, 4)))
    with pytest.raises(rapel.InputError, match="float32 or float64, not int64"):
        rapel.solve(kind(np.zeros((3, 4), int)))
    with pytest.raises(rapel.InputError, match="out: must be on the device"):
        rapel.solve(f, out=np.zeros((3, 4)))
    with pytest.raises(rapel.InputError, match=r"k: on a device it must be .* in C order"):
        rapel.solve(f, k=kind(np.ones((4, 3)).T))
    with pytest.raises(rapel.InputError, match="NaN"):
        rapel.solve(kind(np.full(3, np.nan)), check_finite=True)


def test_a_tensor_is_exported_under_its_own_device(monkeypatch, random):
    current = []

    class Tensor(DlpackArray):
        def __dlpack__(self, *, stream):
            if current != [self.device]:
                raise BufferError("Can't export tensors on a different CUDA device index")
            return super().__dlpack__(stream=stream)

    @contextlib.contextmanager
    def device(number):
        current.append(number)
        yield
        current.pop()

    f = random.random((5, 6))
    with pytest.raises(rapel.InputError, match="f: its Tensor cannot be read: Can't export"):
        rapel.solve(Tensor(f))
    torch = SimpleNamespace(
        Tensor=Tensor,
        cuda=SimpleNamespace(device=device),
        autograd=SimpleNamespace(graph=SimpleNamespace(increment_version=id)),
    )
    monkeypatch.setitem(sys.modules, "torch", torch)
    assert_close(rapel.solve(Tensor(f)).get(), rapel.solve(f))
