"""Reads arrays on a GPU, through `__cuda_array_interface__` or DLPack."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from ctypes import POINTER, Structure, c_int32, c_int64, c_uint8, c_uint16, c_uint64, c_void_p
from typing import Any, NamedTuple

import numpy as np

from ._errors import InputError

LEGACY_STREAM = 1  # in both protocols; CUDA's own handle for it is the same
_CUDA, _CUDA_MANAGED = 2, 13


class Exported(NamedTuple):
    pointer: int
    shape: tuple[int, ...]
    strides: tuple[int, ...] | None  # in bytes; None: C order
    dtype: np.dtype[Any]
    device: int  # -1: the current one
    read_only: bool
    stream: int | None  # on which the producer may still be working
    owner: object


class _Tensor(Structure):
    _fields_ = (
        ("data", c_void_p),
        ("device_type", c_int32),
        ("device_id", c_int32),
        ("ndim", c_int32),
        ("code", c_uint8),
        ("bits", c_uint8),
        ("lanes", c_uint16),
        ("shape", POINTER(c_int64)),
        ("strides", POINTER(c_int64)),
        ("byte_offset", c_uint64),
    )


_capsule_pointer = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def is_on_device(array: Any) -> bool:
    if hasattr(array, "__dlpack_device__"):
        return array.__dlpack_device__()[0] in (_CUDA, _CUDA_MANAGED)
    return hasattr(array, "__cuda_array_interface__")


@contextmanager
def _refusals_of(array: Any, name: str) -> Iterator[None]:
    try:
        yield
    except (AssertionError, BufferError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{name}: its {type(array).__name__} cannot be read: {error}") from error


def _on_own_device(array: Any) -> AbstractContextManager[Any]:
    """PyTorch and CuPy export an array only while its device is the current one."""
    torch, cupy = sys.modules.get("torch"), sys.modules.get("cupy")
    scope: AbstractContextManager[Any] = nullcontext()
    if torch and isinstance(array, torch.Tensor):
        scope = torch.cuda.device(array.device)
    elif cupy and isinstance(array, cupy.ndarray):
        scope = array.device
    return scope


def _interface_of(array: Any, name: str) -> dict[str, Any] | None:
    """Before version 3 it says nothing of streams, so DLPack is the better way if there is one."""
    with _refusals_of(array, name), _on_own_device(array):
        interface: dict[str, Any] | None = getattr(array, "__cuda_array_interface__", None)
    if interface and (interface.get("stream") is not None or not hasattr(array, "__dlpack__")):
        return interface
    return None


def own_stream(array: Any) -> int | None:
    interface = _interface_of(array, "f") if is_on_device(array) else None
    return interface.get("stream") if interface else None


def export(array: Any, name: str, stream: int) -> Exported:
    """A DLPack producer makes `stream` wait for its work."""
    interface = _interface_of(array, name)
    if interface is None:
        return _from_dlpack(array, name, stream)
    if interface.get("mask") is not None:
        raise InputError(f"{name}: is a masked array; for an irregular region, pass mask=")
    strides = interface.get("strides")
    return Exported(
        interface["data"][0],
        tuple(interface["shape"]),
        tuple(strides) if strides else None,
        np.dtype(interface["typestr"]),
        int(array.__dlpack_device__()[1]) if hasattr(array, "__dlpack_device__") else -1,
        interface["data"][1],
        interface.get("stream"),
        array,
    )


def _from_dlpack(array: Any, name: str, stream: int) -> Exported:
    # The capsule is left unconsumed, so it releases the tensor when it goes.
    with _refusals_of(array, name), _on_own_device(array):
        capsule = array.__dlpack__(stream=stream)
    tensor = _Tensor.from_address(_capsule_pointer(capsule, b"dltensor"))
    kind = {0: "i", 1: "u", 2: "f", 5: "c", 6: "b"}.get(tensor.code)
    if kind is None or tensor.lanes != 1:
        raise InputError(f"{name}: on a device it must be float32 or float64")
    size = tensor.bits // 8
    return Exported(
        (tensor.data or 0) + tensor.byte_offset,
        tuple(tensor.shape[: tensor.ndim]),
        tuple(size * step for step in tensor.strides[: tensor.ndim]) if tensor.strides else None,
        np.dtype(f"{kind}{size}"),
        tensor.device_id,
        not hasattr(array, "__setitem__") or type(array).__module__.startswith("jax"),
        None,
        capsule,
    )
