"""One plan of the C API: for one precision, and arrays in one place."""

import weakref
from collections.abc import Callable
from ctypes import byref, c_double, c_int64, c_void_p
from typing import Any, NamedTuple

from . import _structs
from ._arrays import View
from ._grid import Order
from ._library import call, library, sized


class InfoTuple(NamedTuple):
    method: str
    approach: str
    backend: str
    isa: str
    threads: int
    device: int | None
    singular: bool  # solves take a constant off f, and return a u of zero mean
    sweep_axis: int | None
    levels: int
    border_points: int
    host_bytes: int
    device_bytes: int
    workspace_bytes: int


class Info(InfoTuple):
    """What a plan chose, and the memory that it holds.

    As a tuple it keeps its length, so the fields below are attributes only.
    """

    transform_engine: str | None = None  # "cufft" or "on_chip", if it uses either
    on_chip_failed: bool = False  # its trial while planning, so that cuFFT stands in
    preconditioner: str | None = None  # "fast_solver" or "multigrid", if it iterates
    multigrid_levels: int = 0

    def __repr__(self) -> str:
        fields = self._asdict() | vars(self)
        return f"Info({', '.join(f'{name}={value!r}' for name, value in fields.items())})"


def info_of(struct: _structs.PlanInfo, order: Order) -> Info:
    fields = {name: getattr(struct, name) for name in Info._fields}
    fields |= {name: _structs.ENUMS[name][fields[name]] for name in Info._fields[:4]}
    info = Info(**fields)._replace(
        device=struct.device if struct.device >= 0 else None,
        singular=bool(struct.singular),
        sweep_axis=order.other(struct.sweep_axis) if 0 <= struct.sweep_axis < order.dims else None,
    )
    if struct.transform_engine:
        info.transform_engine = _structs.ENUMS["transform_engine"][struct.transform_engine]
        info.on_chip_failed = bool(struct.on_chip_failed)
    if struct.preconditioner:
        info.preconditioner = _structs.ENUMS["preconditioner"][struct.preconditioner]
        info.multigrid_levels = struct.multigrid_levels
    return info


def layout_of(view: View, batch_stride: int, order: Order) -> _structs.Layout:
    strides = view.strides[len(view.shape) - order.dims :]
    layout = _structs.Layout(batch_stride=batch_stride)
    layout.stride[: order.dims] = [strides[order.other(axis)] for axis in range(order.dims)]
    return layout


class Plan:
    def __init__(self, order: Order, create: Callable[[Any], None]) -> None:
        self._order = order
        self._handle = c_void_p()
        # Not at exit, when a daemon thread may still be solving.
        weakref.finalize(self, library.rapel_plan_destroy, self._handle).atexit = False  # type: ignore[misc]
        create(byref(self._handle))

    def call(self, name: str, *arguments: Any) -> None:
        call(name, self._handle, *arguments, reword=self._order.reword)

    def info(self) -> Info:
        struct = _structs.PlanInfo()
        self.call("plan_get_info_sized", *sized(struct))
        return info_of(struct, self._order)

    def set_lambda(self, value: float) -> None:
        self.call("plan_set_lambda", c_double(value))

    def set_layouts(self, batch: int, f: _structs.Layout, u: _structs.Layout) -> None:
        self.call("plan_set_layouts", c_int64(batch), byref(f), byref(u))
