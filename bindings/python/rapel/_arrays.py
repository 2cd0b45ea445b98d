"""Arrays of any library, as addresses and strides."""

import itertools
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _device
from ._errors import InputError


@dataclass(frozen=True)
class View:
    pointer: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]  # in elements
    dtype: np.dtype[Any]
    device: int | None  # None: the host
    owner: Any  # keeps the memory alive
    stream: int | None = None  # on which its library may still be working

    @property
    def real_dtype(self) -> np.dtype[Any]:
        return np.dtype(self.dtype.char.lower())

    def part(self, imaginary: int) -> "View":
        if self.dtype.kind != "c":
            return self
        return replace(
            self,
            pointer=self.pointer + imaginary * self.real_dtype.itemsize,
            strides=tuple(2 * step for step in self.strides),
            dtype=self.real_dtype,
        )

    def address(self, index: tuple[int, ...]) -> int:
        steps = zip(index, self.strides, strict=False)
        return self.pointer + self.dtype.itemsize * sum(i * step for i, step in steps)

    def merged_stride(self, first: int, end: int) -> int | None:
        """The one stride that steps through these axes in C order, if there is one."""
        axes = [axis for axis in range(first, end) if self.shape[axis] > 1]
        for outer, inner in itertools.pairwise(axes):
            if self.strides[outer] != self.strides[inner] * self.shape[inner]:
                return None
        return self.strides[axes[-1]] if axes else 0

    def is_packed(self, slowest_first: list[int]) -> bool:
        steps = packed_strides(tuple(self.shape[axis] for axis in slowest_first))
        pairs = zip(slowest_first, steps, strict=True)
        return all(self.shape[axis] == 1 or self.strides[axis] == step for axis, step in pairs)


def packed_strides(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(math.prod(shape[axis + 1 :]) for axis in range(len(shape)))


def compacted(view: View) -> View:
    strides = list(view.strides)
    step = 1
    for axis in sorted(range(len(strides)), key=lambda axis: abs(view.strides[axis])):
        strides[axis] = step
        step *= view.shape[axis]
    return replace(view, strides=tuple(strides))


def as_numpy(values: Any, name: str) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        raise InputError(f"{name}: is a masked array; for an irregular region, pass mask=")
    if _device.is_on_device(values):
        raise InputError(f"{name}: is on a device, but must be on the host here")
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and hasattr(values, "__dlpack__"):
            array = np.from_dlpack(values)
    except (ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"{name}: cannot be read as an array: {error}") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name}: must hold numbers, not {array.dtype}")
    return array


def as_reals(values: Any, name: str, dtype: Any = np.float64) -> NDArray[Any]:
    array = as_numpy(values, name)
    if array.dtype.kind == "c":
        raise InputError(f"{name}: must be real")
    return array.astype(dtype, copy=False)


def working_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.kind == "c":
        return np.dtype(np.complex64 if dtype.itemsize == 8 else np.complex128)
    return np.dtype(np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64)


def _is_usable(array: NDArray[Any], dtype: np.dtype[Any]) -> bool:
    steps = [step for step, n in zip(array.strides, array.shape, strict=True) if n > 1]
    whole = all(step != 0 and step % array.itemsize == 0 for step in steps)
    return array.dtype == dtype and array.flags.aligned and whole


def host_view(array: NDArray[Any]) -> View:
    strides = tuple(step // array.itemsize for step in array.strides)
    return View(array.ctypes.data, array.shape, strides, array.dtype, None, array)


def _device_view(values: Any, name: str, stream: int, written: bool) -> View:
    given = _device.export(values, name, stream)
    size = given.dtype.itemsize
    if written and given.read_only:
        raise InputError(f"{name}: is read-only")
    if given.strides and any(step % size for step in given.strides):
        raise InputError(f"{name}: its strides are not whole elements")
    steps = tuple(step // size for step in given.strides or ()) or packed_strides(given.shape)
    return View(
        given.pointer, given.shape, steps, given.dtype, given.device, given.owner, given.stream
    )


def view_of(values: Any, name: str, stream: int, dtype: np.dtype[Any] | None = None) -> View:
    """For reading. A host array is copied only if the library cannot take it as it is."""
    if _device.is_on_device(values):
        return _device_view(values, name, stream, False)
    array = as_numpy(values, name)
    dtype = working_dtype(array.dtype) if dtype is None else dtype
    if array.dtype.kind == "c" and dtype.kind != "c":
        raise InputError(f"{name}: must be real, as f is")
    return host_view(array if _is_usable(array, dtype) else np.array(array, dtype, order="C"))


def output_view(values: Any, name: str, stream: int) -> View:
    if _device.is_on_device(values):
        return _device_view(values, name, stream, True)
    array = as_numpy(values, name)
    if isinstance(values, list | tuple) or not array.flags.writeable:
        raise InputError(f"{name}: is read-only, or not an array")
    # A lazy array makes a new copy each time that it is read.
    if (
        array is not values
        and array.size > 0
        and not np.may_share_memory(array, as_numpy(values, name))
    ):
        raise InputError(f"{name}: a {type(values).__name__} cannot be written in place")
    if not _is_usable(array, working_dtype(array.dtype)):
        raise InputError(f"{name}: must be aligned, of native floats, and without repeated points")
    return host_view(array)


def note_write(array: Any) -> None:
    """PyTorch must know, so that it refuses a gradient which needs the former values."""
    torch = sys.modules.get("torch")
    if torch and isinstance(array, torch.Tensor):
        getattr(torch.autograd.graph, "increment_version", lambda tensor: tensor.add_(0))(array)


def require_alike(view: View, name: str, model: View, shape: tuple[int, ...] | None = None) -> None:
    for what, needed in ("shape", shape or model.shape), ("dtype", model.dtype):
        if getattr(view, what) != needed:
            raise InputError(f"{name}: has {what} {getattr(view, what)}, but needs {needed}")
    if (view.device is None) != (model.device is None):
        raise InputError(f"{name}: must be on the {'host' if model.device is None else 'device'}")


def library_of(array: Any) -> Any:
    if hasattr(array, "__array_namespace__"):
        return array.__array_namespace__()
    return sys.modules.get(type(array).__module__.partition(".")[0])


def like(model: Any, values: NDArray[Any]) -> Any:
    """`values` as the kind of array that `model` is, and in the same place."""
    library = library_of(model)
    if not _device.is_on_device(model):
        is_foreign = hasattr(model, "__dlpack__") and not isinstance(model, np.ndarray)
        return library.asarray(values) if is_foreign and hasattr(library, "asarray") else values
    if not hasattr(library, "asarray"):
        raise InputError(
            f"{type(model).__name__}: its library cannot make arrays; pass all on the device"
        )
    if library.__name__ == "cupy":
        with model.device:
            return library.asarray(values)
    return library.asarray(values, device=model.device)


def _empty_on_device(model: Any, view: View, name: str, shape: tuple[int, ...] | None) -> Any:
    library = library_of(model)
    if not hasattr(library, "empty_like"):
        raise InputError(f"{name}: is needed, since {type(model).__name__} has no empty_like")
    if shape is None:
        return library.empty_like(model)
    if not hasattr(library, "empty"):
        return like(model, np.empty(shape, view.dtype))
    if library.__name__ == "cupy":
        with model.device:
            return library.empty(shape, dtype=model.dtype)
    return library.empty(shape, dtype=model.dtype, device=model.device)


def empty_like(
    model: Any, view: View, stream: int, name: str, shape: tuple[int, ...] | None
) -> tuple[Any, View]:
    if view.device is None:
        array = np.empty_like(view.owner, subok=False, shape=shape)
        return array, host_view(array)
    # Nothing else has seen it yet, so it may be written even if its library's arrays are constant.
    fresh = _empty_on_device(model, view, name, shape)
    return fresh, _device_view(fresh, name, stream, False)


def batches(views: list[View], dims: int) -> tuple[int, list[int], Iterator[tuple[int, ...]]]:
    """Cuts the batch into calls: the members of each, their strides, and where each starts."""
    leading = views[0].shape[: len(views[0].shape) - dims]
    first = 0
    while any(view.merged_stride(first, len(leading)) is None for view in views):
        first += 1
    strides = [view.merged_stride(first, len(leading)) or 0 for view in views]
    return math.prod(leading[first:]), strides, np.ndindex(leading[:first])
