from collections.abc import Mapping, Sequence
from ctypes import c_void_p
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _device, _structs
from ._base import Call, Solution, is_complex
from ._errors import ConvergenceError, InputError, UnsupportedError, warn_ignored
from ._grid import Axis, Centering, Order, Sides, make_axes, struct_of
from ._library import call, size, sized
from ._operands import LEVEL_SET, Operands, sides_of
from ._options import Options, whole_number
from ._plan import Info, info_of
from ._staggered import StaggeredSolver

if TYPE_CHECKING:
    from typing_extensions import Unpack

Grid = int | Axis | Sequence[int | Axis]


def _kept(values: Any, name: str) -> Any:
    """For later plans. An array on a device is not copied."""
    if values is None or _device.is_on_device(values):
        return values
    return np.array(_arrays.as_reals(values, name))


class Solver(StaggeredSolver):
    """Solves div(k grad u) + (c + lam) u = f again and again. Threads may share one.

    Args:
        grid: the shape of f without its batch axes. An `Axis` may stand for any size, and then
            replaces the next four arguments, each of which is one value or one for each axis.
        spacing, origin: the distance between points, and the position of the low wall.
        boundary: the boundary condition: "dirichlet", "neumann", "periodic", "pole", "free" or
            `Robin(alpha, beta)`; for an axis, also a pair of them.
        centering: "cells", or "nodes", which include the walls.
        geometry: its axes come in the order of its coordinates, as in `f[r, theta, z]`.
        order, stencil, f_is_corrected, wall_points: the discretisation.
        mask: the region is where it is true. Elsewhere u takes f's value, or with
            mask_kind="solid" no flux enters.
        level_set: in place of the mask. The region is where it is negative, and its wall, of
            mask_kind, is where it is zero.
        k, c: coefficients at the points.
        k_faces: in place of k, as a face field. Zero closes a face.
        dtype, like: what to plan for at once: a precision, by default float64, or an array like
            those to come. Other arrays get their plans when they first arrive.
        options: see `Options`.
    """

    def __init__(
        self,
        grid: Grid,
        spacing: ArrayLike = 1.0,
        *,
        origin: ArrayLike = 0.0,
        boundary: Sides | Sequence[Sides] = "dirichlet",
        centering: Centering | Sequence[Centering] = "cells",
        lam: float = 0.0,
        geometry: Literal[
            "cartesian", "cylindrical", "axisymmetric", "spherical", "sphere"
        ] = "cartesian",
        order: int = 0,
        stencil: Literal["auto", "compact", "wide", "spectral"] = "auto",
        f_is_corrected: bool = False,
        wall_points: int = 0,
        mask: ArrayLike | None = None,
        mask_kind: Literal["fixed", "solid"] = "fixed",
        k: Any = None,
        c: Any = None,
        k_faces: Sequence[Any] | None = None,
        level_set: ArrayLike | None = None,
        dtype: DTypeLike | None = None,
        like: Any = None,
        **options: "Unpack[Options]",
    ) -> None:
        self.axes = make_axes(grid, spacing, origin, boundary, centering)
        problem = self._problem = _structs.Problem(
            dims=len(self.axes),
            order=whole_number("order", order),
            geometry=_structs.number_of("geometry", geometry),
            mask_kind=_structs.number_of("mask_kind", mask_kind),
            stencil=_structs.number_of("stencil", stencil),
            f_is_corrected=bool(f_is_corrected),
            wall_points=whole_number("wall_points", wall_points),
        )
        shape = tuple(int(axis.n) for axis in self.axes)
        super().__init__(shape, Order(problem.dims, problem.geometry == 0), options)
        for number, axis in enumerate(self.axes):
            problem.axis[self._order.other(number)] = struct_of(axis)
        self._take_cover(self._packed(mask, "mask"), self._packed(level_set, "level_set"))
        self._coefficients = self._kept_coefficients(k, c, k_faces)
        self.lam = lam
        self._start(dtype, like)

    def _packed(self, values: ArrayLike | None, name: str) -> NDArray[Any] | None:
        """A copy of a mask or a level set, as the C API takes it."""
        if values is None:
            return None
        array = (
            _arrays.as_numpy(values, name) != 0
            if name == "mask"
            else _arrays.as_reals(values, name)
        )
        if array.shape != self.grid_shape:
            raise InputError(f"{name}: has shape {array.shape}, but the grid has {self.grid_shape}")
        return np.array(array.transpose(self._order.packing(0, array.ndim)), order="C")

    def _take_cover(self, mask: NDArray[Any] | None, level_set: NDArray[Any] | None) -> None:
        self._cover = mask, level_set
        addresses = (None if each is None else each.ctypes.data for each in self._cover)
        self._problem.mask, self._problem.level_set = addresses

    def _kept_coefficients(self, k: Any, c: Any, k_faces: Any) -> tuple[Any, ...]:
        """k, c, and any components of k_faces."""
        if k is not None and k_faces is not None:
            raise InputError("k_faces: takes the place of k; give only one of them")
        faces = [] if k_faces is None else self._components(k_faces, "k_faces")
        return _kept(k, "k"), _kept(c, "c"), *(_kept(each, "k_faces") for each in faces)

    def _detach(self) -> Any:
        self._problem = _structs.Problem.from_buffer_copy(self._problem)
        return next((each for each in self._coefficients if _device.is_on_device(each)), None)

    def _read_with_data(
        self, operands: Operands, values: Any, name: str, data: Any
    ) -> _arrays.View:
        """One number is for the sides that take data, but a side that is named should be one."""
        named = sides_of(data, len(self.axes)) if isinstance(data, Mapping) else {}
        named.pop(LEVEL_SET, None)
        for (axis, end), given in named.items():
            kind = str(self.axes[axis].sides[end]).lower()
            if kind in ("periodic", "pole", "free") and (
                _device.is_on_device(given) or _arrays.as_numpy(given, "data").any()
            ):
                warn_ignored(f"data[{axis}, {end}]: is ignored, since a {kind} side takes none")
        return super()._read_with_data(operands, values, name, data)

    def _addresses(
        self, coefficients: tuple[Any, ...], operands: Operands, dtype: np.dtype[Any]
    ) -> tuple[c_void_p, c_void_p, Any]:
        """Of k, c, and the components of k_faces in the C API's order."""
        names = ["k", "c", *(f"k_faces[{axis}]" for axis in range(len(self.axes)))]
        shapes = [self.grid_shape, self.grid_shape, *self.face_shapes]
        k, c, *faces = (
            c_void_p(None if values is None else operands.packed(values, name, shape, 0, dtype))
            for values, name, shape in zip(coefficients, names, shapes, strict=False)
        )
        return k, c, (c_void_p * 3)(*(faces[self._order.other(i)] for i in range(len(faces))))

    def _described(self, operands: Operands, dtype: np.dtype[Any]) -> tuple[Any, ...]:
        problem = self._problem
        problem.k, problem.c, problem.k_faces = self._addresses(self._coefficients, operands, dtype)
        return *sized(self._problem), size(_structs.Axis)

    def _create(
        self, handle: Any, options: _structs.Options, operands: Operands, dtype: np.dtype[Any]
    ) -> None:
        own = Operands(operands.model, 0, self._order)
        problem = self._described(own, dtype)
        own.before()
        call("plan_create_sized", handle, *problem, *sized(options), reword=self._order.reword)

    @property
    def lam(self) -> float:
        """Can be set, as an implicit time step does, for about the cost of a solve."""
        return float(getattr(self._problem, "lambda"))

    @lam.setter
    def lam(self, value: float) -> None:
        number = _arrays.as_reals(value, "lam")
        if number.ndim > 0:
            raise InputError("lam: must be one number; for a field, pass c=")
        with self._lock:
            if self._plans:
                self._latest.set_lambda(float(number))
                self._keep_latest()
            setattr(self._problem, "lambda", float(number))

    def _keep_latest(self) -> tuple[Any, ...]:
        """The other plans are made again if they are needed."""
        key = next(key for key, plan in self._plans.items() if plan is self._latest)
        self._plans = {key: self._latest}
        return key

    def set_coefficients(
        self, k: Any = None, c: Any = None, *, k_faces: Any = None, stream: Any = None
    ) -> None:
        """Replaces them all: k is 1 and c is 0 unless given. The solver must have had one."""
        with self._lock:
            if all(values is None for values in self._coefficients):
                raise UnsupportedError("k, c: this solver was made without either")
            has_none = k is None and c is None and k_faces is None
            coefficients = self._kept_coefficients(1 if has_none else k, c, k_faces)
            dtype, device = self._keep_latest()
            given = [values for values in coefficients if _device.is_on_device(values)]
            if device is not None and not given:
                raise InputError("k, c: must be on the device, as the latest f was")
            operands = Operands(None if device is None else given[0], stream, self._order)
            k, c, faces = self._addresses(coefficients, operands, dtype)
            name = "plan_set_coefficients" if k_faces is None else "plan_set_face_coefficients"
            operands.before()
            self._latest.call(name, k if k_faces is None else faces, c, c_void_p(operands.stream))
            self._coefficients = coefficients

    def _set_cover(self, values: ArrayLike, name: str) -> None:
        packed = self._packed(values, name)
        with self._lock:
            self._latest.call(
                f"plan_set_{name}", c_void_p(None if packed is None else packed.ctypes.data)
            )
            self._keep_latest()
            self._take_cover(*((packed, None) if name == "mask" else (None, packed)))

    def set_mask(self, mask: ArrayLike) -> None:
        """For a body that moves. The solver must have had a mask or a level set."""
        self._set_cover(mask, "mask")

    def set_level_set(self, level_set: ArrayLike) -> None:
        """The same with a level set."""
        self._set_cover(level_set, "level_set")

    def solve(
        self,
        f: Any,
        *,
        data: Any = None,
        out: Any = None,
        guess: Any = None,
        stream: Any = None,
        workspace: Any = None,
    ) -> Any:
        """Returns u, as the kind of array that f is. Leading axes of f are a batch.

        Args:
            data: boundary data: one number for all sides, or a dict from (axis, end) to values that
                broadcast to f's shape without that axis. Neumann data is the outward derivative.
                The key "level_set" takes values at all points, to be interpolated on a fixed wall.
            out: receives u, and may be f.
            guess: where an iteration starts.
            stream: for device arrays: work there, and return without waiting.
            workspace: a device array, if the solver has callers_workspace=True.
        """
        return self._solve(f, data, out, guess, stream, workspace, False).u

    __call__ = solve

    def solve_and_report(
        self,
        f: Any,
        *,
        data: Any = None,
        out: Any = None,
        guess: Any = None,
        stream: Any = None,
        workspace: Any = None,
    ) -> Solution:
        """The same, with the offset and an iteration's count and residual."""
        return self._solve(f, data, out, guess, stream, workspace, True)

    def apply(self, u: Any, *, data: Any = None, out: Any = None, stream: Any = None) -> Any:
        """The reverse of a solve: returns f."""
        operands = Operands(u, stream, self._order)
        source = self._read_with_data(operands, u, "u", data)
        result, target = operands.output(out, source)

        def run(each: Call) -> None:
            each.plan.call("apply_sized", each.u, each.f, *sized(each.args))

        self._run(operands, target, source, data, run)
        return _arrays.like(u, result) if out is None and not operands.on_device else result

    def residual(self, f: Any, u: Any, *, data: Any = None, stream: Any = None) -> Any:
        """Each member's residual norm over its right side's; if complex, the worse part's."""
        operands = Operands(f, stream, self._order)
        right = self._read_with_data(operands, f, "f", data)
        solved = operands.read(u, "u", right.dtype)
        _arrays.require_alike(solved, "u", right)
        norms = np.zeros((2, *right.shape[: len(right.shape) - len(self.axes)]))

        def run(each: Call) -> None:
            at = _arrays.host_view(norms.reshape(2, -1)).address((each.part, each.first))
            each.plan.call("residual_sized", each.f, each.u, *sized(each.args), c_void_p(at))

        self._run(operands, right, solved, data, run)
        return norms.max(0)

    def points(self) -> list[Any]:
        """The coordinates along each axis, shaped to broadcast against each other."""
        return list(np.meshgrid(*(axis.points() for axis in self.axes), indexing="ij", sparse=True))

    def __repr__(self) -> str:
        def text(axis: Axis) -> str:
            sides = "/".join(dict.fromkeys(map(str, axis.sides)))
            return f"{axis.n} {sides} {axis.centering}"

        info = self.info
        inner = "multigrid" if info.preconditioner == "multigrid" else info.method
        how = inner if info.approach == "separable" else f"{info.approach} over {inner}"
        where = (
            f"cuda:{info.device}"
            if info.backend == "cuda"
            else f"cpu ({info.isa}, threads={info.threads})"
        )
        singular = ", singular" if info.singular else ""
        grid = " x ".join(map(text, self.axes))
        return f"<rapel.Solver {grid}, lam={self.lam:g}{singular}: {how} on {where}>"


class _Estimate(Solver):
    def _start(self, dtype: DTypeLike | None, like: Any) -> None:
        operands, view = self._model(dtype, like)
        options = self._options_for(view)
        options.batch = _arrays.batches([view], len(self.axes))[0]
        struct = _structs.PlanInfo()
        problem = self._described(operands, view.dtype)
        call(
            "plan_estimate_sized",
            *sized(struct),
            *problem,
            *sized(options),
            reword=self._order.reword,
        )
        self.result = info_of(struct, self._order)


def estimate(grid: Grid, spacing: ArrayLike = 1.0, **keywords: Any) -> Info:
    """What a `Solver` with these arguments would choose and hold, without planning it."""
    return _Estimate(grid, spacing, **keywords).result


def solve(
    f: Any,
    spacing: ArrayLike = 1.0,
    *,
    data: Any = None,
    out: Any = None,
    guess: Any = None,
    stream: Any = None,
    dims: int | None = None,
    grid: Grid | None = None,
    **keywords: Any,
) -> Any:
    """Returns the u with laplacian(u) + lam u = f; by default on cells, with u = 0 on the walls.

    The grid is f's last `dims` axes, or `grid`, and by default all. The other arguments are those
    of `Solver` and `Solver.solve`.
    """
    on_device = _device.is_on_device(f)
    shape = (
        _arrays.view_of(f, "f", _device.LEGACY_STREAM) if on_device else _arrays.as_numpy(f, "f")
    ).shape
    if grid is None:
        count = len(shape) if dims is None else whole_number("dims", dims)
        if not 1 <= count <= min(3, len(shape)):
            raise InputError(
                f"f: has shape {shape}, and a grid has 1 to 3 of its axes; dims= says how "
                "many, and the leading ones are a batch"
            )
        grid = shape[len(shape) - count :]
    solver = Solver(grid, spacing, like=f, **{"expected_solves": 1, **keywords})
    if dims not in (None, len(solver.axes)):
        warn_ignored(f"dims: {dims} is ignored, since grid has {len(solver.axes)} axes")
    try:
        return solver.solve(f, data=data, out=out, guess=guess, stream=stream)
    except ConvergenceError:
        # The direct method may have been passed over only for its cost.
        is_direct = estimate(grid, spacing, like=f, **keywords).approach == "capacitance"
        # A solve that takes several calls may have overwritten some of f.
        is_one_call = len(shape) <= len(solver.axes) + 1 and not is_complex(f)
        if not is_direct or not (out is None or is_one_call):
            raise
    return Solver(grid, spacing, like=f, **keywords).solve(f, data=data, out=out, stream=stream)
