"""What all solvers do: keep a plan for each precision and place, and run it on arrays."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from ctypes import c_void_p
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _arrays, _device, _structs
from ._arrays import View
from ._errors import InputError, warn_ignored
from ._grid import Order
from ._library import sized
from ._operands import LEVEL_SET, Operands, sides_of
from ._options import Options, options_struct
from ._plan import Info, Plan, layout_of
from ._progress import reporting


class Solution(NamedTuple):
    """All but `u` have one value for each batch member."""

    u: Any
    offset: Any  # the constant that was taken off a singular problem's f
    iterations: Any  # this and the residual are zero for a direct solve
    residual: Any


class Call(NamedTuple):
    """One call of the C API: one part of complex arrays, and members that one stride reaches."""

    plan: Plan
    f: c_void_p
    u: c_void_p
    args: _structs.SolveArgs
    part: int
    first: int
    vectors: list[_structs.VectorField]


class Extras(NamedTuple):
    """What a solve takes besides its two arrays."""

    data: Any
    guess: Any
    workspace: Any
    reports: bool


def _call_solve(call: Call) -> None:
    call.plan.call("solve_sized", call.f, call.u, *sized(call.args))


def is_complex(values: Any) -> bool:
    return not _device.is_on_device(values) and _arrays.as_numpy(values, "data").dtype.kind == "c"


class SolverBase(ABC):
    def __init__(self, grid_shape: tuple[int, ...], order: Order, options: Options) -> None:
        self.grid_shape = grid_shape
        self._order = order
        self._options = options
        self._lock = threading.RLock()
        self._plans: dict[tuple[Any, ...], Plan] = {}

    def __setattr__(self, name: str, value: Any) -> None:
        """A subclass may have attributes of its own."""
        is_ours = type(self).__module__.startswith(f"{__package__}.")
        is_planned = "_latest" in self.__dict__
        if is_ours and is_planned and name[0] != "_" and not hasattr(type(self), name):
            warn_ignored(f"{name}: setting it does not change the solver; make a new one")
        super().__setattr__(name, value)

    def __copy__(self) -> "SolverBase":
        """Plans anew, so that a change to either solver leaves the other alone."""
        twin = object.__new__(type(self))
        with self._lock:
            twin.__dict__.update(self.__dict__, _lock=threading.RLock(), _plans={})
            del twin._latest
            twin._start(self.dtype, twin._detach())
        return twin

    def _detach(self) -> Any:
        """Stops sharing what can change. Returns an array to plan for, or None."""
        return None

    @abstractmethod
    def _create(
        self, handle: Any, options: _structs.Options, operands: Operands, dtype: np.dtype[Any]
    ) -> None: ...

    def _key(self, view: View, options: _structs.Options) -> tuple[Any, ...]:
        return view.real_dtype, view.device

    def _model(self, dtype: DTypeLike | None, like: Any) -> tuple[Operands, View]:
        operands = Operands(like, None, self._order)
        if like is None:
            strides = _arrays.packed_strides(self.grid_shape)
            view = View(
                0, self.grid_shape, strides, _arrays.working_dtype(np.dtype(dtype)), None, None
            )
        else:
            view = self._read(operands, like, "f")
            wanted = None if dtype is None else _arrays.working_dtype(np.dtype(dtype))
            if wanted is not None and wanted.char.lower() != view.real_dtype.char:
                warn_ignored(
                    f"dtype: {np.dtype(dtype)} is ignored, since f is {view.dtype}; convert f"
                )
        return operands, view.part(0)

    def _start(self, dtype: DTypeLike | None, like: Any) -> None:
        """Plans at once, so that a bad description fails here and not in the first solve."""
        operands, view = self._model(dtype, like)
        self.dtype = view.dtype
        count, steps, _ = _arrays.batches([view], self._order.dims)
        # The result of a sliced or reversed array has the same order of axes, and no gaps.
        result = _arrays.compacted(view)
        steps.append(result.merged_stride(0, len(view.shape) - self._order.dims) or 0)
        self._latest = self._plan_for(operands, count if steps[1] else 1, [view, result], steps)
        if "device" in self._options and self._options["device"] != self.info.device:
            warn_ignored(
                "device: is ignored; host arrays go there only with backend='cuda', and device "
                "arrays stay where they are"
            )

    def _options_for(self, view: View) -> _structs.Options:
        options = options_struct(self._options, view.device)
        options.precision = view.real_dtype == np.float32
        return options

    def _plan_for(
        self, operands: Operands, count: int, views: list[View], steps: list[int]
    ) -> Plan:
        options = self._options_for(views[0])
        options.batch = count
        options.f_layout = layout_of(views[0], steps[0], self._order)
        options.u_layout = layout_of(views[1], steps[1], self._order)
        key = self._key(views[0], options)
        if key in self._plans:
            self._plans[key].set_layouts(count, options.f_layout, options.u_layout)
            return self._plans[key]
        with reporting(self._options.get("progress")) as options.progress:
            plan = Plan(self._order, lambda at: self._create(at, options, operands, views[0].dtype))
        self._plans[key] = plan
        return plan

    def _read(self, operands: Operands, values: Any, name: str, dtype: Any = None) -> View:
        view = operands.read(values, name, dtype)
        if view.shape[-self._order.dims :] != self.grid_shape:
            raise InputError(
                f"{name}: has shape {view.shape}, which must end in the grid's {self.grid_shape}"
            )
        return view

    def _read_with_data(self, operands: Operands, values: Any, name: str, data: Any) -> View:
        view = self._read(operands, values, name)
        if view.dtype.kind == "c" or not any(
            map(is_complex, sides_of(data, self._order.dims).values())
        ):
            return view
        if view.device is not None:
            raise InputError(f"data: is complex, so {name} must be too")
        return self._read(operands, values, name, np.result_type(view.dtype, np.complex64))

    def _side_addresses(
        self, operands: Operands, data: Any, view: View, part: int
    ) -> dict[tuple[int, int], int]:
        leading = len(view.shape) - self._order.dims
        addresses = {}
        for (axis, end), values in sides_of(data, self._order.dims).items():
            if is_complex(values):
                values = (np.real, np.imag)[part](values)
            elif part == 1:
                continue
            shape = view.shape[: leading + axis] + view.shape[leading + axis + 1 :]
            name = "data['level_set']" if (axis, end) == LEVEL_SET else f"data[{axis}, {end}]"
            addresses[axis, end] = operands.packed(values, name, shape, leading, view.dtype)
        return addresses

    def _run(
        self,
        operands: Operands,
        f: View,
        u: View,
        data: Any,
        run: Callable[[Call], None],
        vectors: Sequence[Sequence[View]] = (),
    ) -> None:
        if 0 in f.shape:
            return
        parts = range(2 if f.dtype.kind == "c" else 1)
        sides = [self._side_addresses(operands, data, f.part(part), part) for part in parts]
        views = [f, u, *(component for vector in vectors for component in vector)]
        with self._lock:
            first = [view.part(0) for view in views]
            count, steps, _ = _arrays.batches(first, self._order.dims)
            plan = self._latest = self._plan_for(operands, count, first, steps)
            operands.before()
            try:
                for part in parts:
                    own = [view.part(part) for view in views]
                    for call in self._calls(plan, own, sides[part], part):
                        call.args.stream = operands.stream if operands.on_device else None
                        run(call)
            finally:
                operands.after()

    def _calls(
        self, plan: Plan, views: list[View], sides: dict[tuple[int, int], int], part: int
    ) -> Iterator[Call]:
        """`views` are f, u, and the components of any vector fields."""
        dims = self._order.dims
        count, steps, starts = _arrays.batches(views, dims)
        for number, index in enumerate(starts):
            args = _structs.SolveArgs()
            skipped = number * count * math.prod(self.grid_shape) * views[0].dtype.itemsize
            for (axis, end), address in sides.items():
                if (axis, end) == LEVEL_SET:
                    args.level_set_data = address + skipped
                else:
                    args.boundary[self._order.other(axis)][end] = (
                        address + skipped // self.grid_shape[axis]
                    )
            vectors = [_structs.VectorField() for _ in views[2::dims]]
            for place, view in enumerate(views[2:]):
                vector, axis = vectors[place // dims], self._order.other(place % dims)
                vector.component[axis] = view.address(index)
                vector.layout[axis] = layout_of(view, steps[2 + place], self._order)
            f, u = (c_void_p(view.address(index)) for view in views[:2])
            yield Call(plan, f, u, args, part, number * count, vectors)

    def _solve(
        self, f: Any, data: Any, out: Any, guess: Any, stream: Any, workspace: Any, reports: bool
    ) -> Solution:
        operands = Operands(f, stream, self._order)
        source = self._read_with_data(operands, f, "f", data)
        result, target = operands.output(out, source)
        extras = Extras(data, guess, workspace, reports)
        solution = self._run_solve(operands, source, target, extras, _call_solve)
        is_ours = out is None and not operands.on_device
        return solution._replace(u=_arrays.like(f, result) if is_ours else result)

    def _run_solve(
        self,
        operands: Operands,
        source: View,
        target: View,
        extras: Extras,
        solve: Callable[[Call], None],
        vectors: Sequence[Sequence[View]] = (),
    ) -> Solution:
        """Returns all but u."""
        data, guess, workspace, reports = extras
        start = None if guess is None else self._guess(operands, guess, target)
        scratch = (
            None
            if workspace is None
            else operands.keep(_arrays.output_view(workspace, "workspace", operands.stream))
        )
        leading = source.shape[: len(source.shape) - self._order.dims]
        shape = (2, math.prod(leading))
        steps, residuals = np.zeros(shape, np.intc), np.zeros(shape)
        offsets, kept = (
            operands.placed(np.zeros(shape, source.real_dtype)) if reports else (None, None)
        )

        def run(call: Call) -> None:
            at = (call.part, call.first)
            if kept:
                call.args.offset = kept.address(at)
                call.args.iterations = _arrays.host_view(steps).address(at)
                call.args.residuals = _arrays.host_view(residuals).address(at)
            if start:
                call.args.guess = (call.u.value or 0) - target.pointer + start.pointer
            if scratch:
                if (
                    math.prod(scratch.shape) * scratch.dtype.itemsize
                    < call.plan.info().workspace_bytes
                ):
                    raise InputError(f"workspace: needs {call.plan.info().workspace_bytes} bytes")
                call.args.workspace = scratch.pointer
            solve(call)

        self._run(operands, source, target, data, run, vectors)
        if offsets is None:
            return Solution(None, None, None, None)
        offset = offsets[0] + 1j * offsets[1] if source.dtype.kind == "c" else offsets[0]
        return Solution(
            None,
            *(each.reshape(leading)[()] for each in (offset, steps.max(0), residuals.max(0))),
        )

    def _guess(self, operands: Operands, guess: Any, target: View) -> View:
        """The C API wants it laid out like u."""
        view = operands.read(guess, "guess", target.dtype)
        _arrays.require_alike(view, "guess", target)
        if view.strides == target.strides:
            return view
        if view.device is not None:
            raise InputError("guess: on a device it needs the strides of the result")
        reach = [(n - 1) * step for n, step in zip(target.shape, target.strides, strict=True)]
        room = np.empty(sum(map(abs, reach)) + 1, target.dtype)
        first = -sum(span for span in reach if span < 0) * room.itemsize
        copy: NDArray[Any] = np.ndarray(
            target.shape, target.dtype, room, first, target.owner.strides
        )
        copy[...] = view.owner
        return _arrays.host_view(copy)

    @property
    def info(self) -> Info:
        """What the plan of the latest call chose."""
        return self._latest.info()

    @property
    def shape(self) -> tuple[int, int]:
        """As a matrix, for SciPy. The arrays' shape is `grid_shape`."""
        return math.prod(self.grid_shape), math.prod(self.grid_shape)

    def matvec(self, x: Any) -> Any:
        """Solves for a flat vector, so that a solver serves as `M=` in `scipy.sparse.linalg`."""
        f = np.reshape(x, self.grid_shape)
        return self._solve(f, None, None, None, None, None, False).u.reshape(np.shape(x))
