"""The arrays of one call, and the rules for their streams.

Arrays that name a stream are worked on there, and the call returns at once, as it does for a
stream that the caller names. Otherwise the work goes to the default stream and is waited for.
"""

from collections.abc import Mapping
from ctypes import c_void_p
from typing import Any

import numpy as np

from . import _arrays, _device
from ._arrays import View
from ._errors import InputError
from ._grid import Order
from ._library import call


def _handle_of(stream: Any) -> int:
    if hasattr(stream, "__cuda_stream__"):
        stream = stream.__cuda_stream__()[1]
    handle = getattr(stream, "cuda_stream", getattr(stream, "ptr", stream))
    if not isinstance(handle, int):
        raise InputError(f"stream: {stream!r} is neither a stream nor the address of one")
    return handle or _device.LEGACY_STREAM


class Operands:
    def __init__(self, model: Any, stream: Any, order: Order) -> None:
        named = _device.own_stream(model) if stream is None else _handle_of(stream)
        self.model = model
        self.stream = named or _device.LEGACY_STREAM
        self.on_device = _device.is_on_device(model)
        self._order = order
        self._waits = named is None
        self._views: list[View] = []

    def keep(self, view: View) -> View:
        self._views.append(view)
        return view

    def read(self, values: Any, name: str, dtype: np.dtype[Any] | None = None) -> View:
        view = self.keep(_arrays.view_of(values, name, self.stream, dtype))
        if view.dtype != _arrays.working_dtype(view.dtype):
            raise InputError(f"{name}: on a device it must be float32 or float64, not {view.dtype}")
        if any(
            step == 0 and n > 1 for step, n in zip(view.strides, view.shape, strict=True)
        ) and all(view.shape):
            raise InputError(f"{name}: on a device it must not be broadcast; copy it")
        return view

    def output(
        self, out: Any, source: View, name: str = "out", shape: tuple[int, ...] | None = None
    ) -> tuple[Any, View]:
        """An array like `source`, or like it but for its shape."""
        if out is None:
            out, view = _arrays.empty_like(self.model, source, self.stream, name, shape)
        else:
            view = _arrays.output_view(out, name, self.stream)
        _arrays.require_alike(view, name, source, shape)
        _arrays.note_write(out)
        return out, self.keep(view)

    def placed(self, values: np.ndarray[Any, Any]) -> tuple[Any, View]:
        """A contiguous array of ours, where the model is."""
        if not self.on_device:
            return values, self.keep(_arrays.host_view(values))
        # Its library may reuse the memory as soon as this call returns.
        self._waits = True
        copy = _arrays.like(self.model, values)
        return copy, self.keep(_arrays.view_of(copy, "array", self.stream))

    def packed(
        self, values: Any, name: str, shape: tuple[int, ...], leading: int, dtype: np.dtype[Any]
    ) -> int:
        """The address of values for a grid or a side, as the C API packs them."""
        axes = self._order.packing(leading, len(shape) - leading)
        if self.on_device and _device.is_on_device(values):
            view = self.read(values, name)
            if view.shape != shape or view.dtype != dtype or not view.is_packed(axes):
                order = "C order" if self._order.reversed else "Fortran order within each member"
                raise InputError(
                    f"{name}: on a device it must be {dtype} of shape {shape}, in {order}"
                )
            return view.pointer
        array = _arrays.as_reals(values, name, dtype)
        try:
            array = np.broadcast_to(array, shape)
        except ValueError:
            raise InputError(f"{name}: has shape {array.shape}, but needs {shape}") from None
        return self.placed(np.array(array.transpose(axes), order="C").reshape(-1))[1].pointer

    def _wait(self, stream: int | None) -> None:
        devices = [view.device for view in self._views if view.device is not None]
        call("device_wait", max(devices, default=-1), c_void_p(stream))

    def before(self) -> None:
        for stream in {view.stream for view in self._views} - {None, self.stream}:
            self._waits = True
            self._wait(stream)

    def after(self) -> None:
        if self.on_device and self._waits:
            self._wait(self.stream)


LEVEL_SET = (3, 0)  # stands among the sides for a level set's wall


def sides_of(data: Any, dims: int) -> dict[tuple[int, int], Any]:
    """By axis and end."""
    if data is None:
        return {}
    if isinstance(data, int | float | complex | np.number):
        return {(axis, end): data for axis in range(dims) for end in range(2)}
    if not isinstance(data, Mapping):
        raise InputError(
            "data: must be one number, or a dict from (axis, end) to that side's values"
        )
    sides = {}
    for key, values in data.items():
        if key != "level_set" and not (
            isinstance(key, tuple)
            and len(key) == 2
            and key[0] in range(-dims, dims)
            and key[1] in (0, 1, -1)
        ):
            raise InputError(
                f"data: {key!r} is no (axis, end), with an axis below {dims} and an end of 0 or "
                "1, nor 'level_set'"
            )
        if values is not None:
            sides[LEVEL_SET if key == "level_set" else (key[0] % dims, key[1] % 2)] = values
    return sides
