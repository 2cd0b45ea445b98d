"""Two small array libraries in the CUDA emulator's memory, one for each protocol.

The emulator runs a stream only when it is waited for, so a missing wait gives a wrong answer.
"""

import ctypes
import os
import sys
from ctypes import byref, c_size_t, c_void_p
from pathlib import Path

import numpy as np

runtime = ctypes.CDLL(str(Path(os.environ["RAPEL_CUDA_MODULE"]).with_name("libcuda_emulator.so")))
UP, DOWN, NON_BLOCKING = 1, 2, 1


def cuda(name, *arguments):
    assert getattr(runtime, name)(*arguments) == 0, name


def new_handle(name):
    handle = c_void_p()
    cuda(name, byref(handle), NON_BLOCKING if "Stream" in name else 2)
    return handle


def new_stream():
    return new_handle("cudaStreamCreateWithFlags").value


class Array:
    """A view of device memory. Its upload stays queued on its stream."""

    def __init__(self, values, stream=None):
        self.stream = stream or new_stream()
        self._mirror = np.array(values)
        self.shape, self.dtype = self._mirror.shape, self._mirror.dtype
        self.device = 0
        self._memory = c_void_p()
        cuda("cudaMalloc", byref(self._memory), c_size_t(self._mirror.nbytes))
        self._copy(self._memory, c_void_p(self._mirror.ctypes.data), UP)

    def _copy(self, to, source, direction):
        size = c_size_t(self._mirror.nbytes)
        cuda("cudaMemcpyAsync", to, source, size, direction, c_void_p(self.stream))

    def __getitem__(self, index):
        return type(self)(self.get()[index], self.stream)

    def reshape(self, shape):
        return type(self)(self.get().reshape(shape), self.stream)

    def __setitem__(self, index, values):
        raise NotImplementedError

    def __array_namespace__(self):
        return Library(type(self), self.stream)

    def get(self):
        """Waits only for its own stream, as its library's next operation would."""
        self._copy(c_void_p(self._mirror.ctypes.data), self._memory, DOWN)
        cuda("cudaStreamSynchronize", c_void_p(self.stream))
        return self._mirror.copy()


class Library:
    __name__ = "emulated"

    def __init__(self, kind, stream):
        self._kind, self._stream = kind, stream

    def asarray(self, values, device):
        return self._kind(values, self._stream)

    def empty_like(self, array):
        return self._kind(np.full(array.shape, np.nan, array.dtype), self._stream)


class InterfaceArray(Array):
    @property
    def __cuda_array_interface__(self):
        return {
            "version": 3,
            "shape": self.shape,
            "typestr": self.dtype.str,
            "data": (self._memory.value, False),
            "strides": None if self._mirror.flags.c_contiguous else self._mirror.strides,
            "stream": self.stream,
        }


class DlpackArray(Array):
    def __dlpack_device__(self):
        return 2, 0

    def __dlpack__(self, *, stream):
        event = new_handle("cudaEventCreateWithFlags")
        cuda("cudaEventRecord", event, c_void_p(self.stream))
        cuda("cudaStreamWaitEvent", c_void_p(stream), event, 0)
        # NumPy describes the mirror; then the address and the device are exchanged.
        capsule = self._mirror.__dlpack__()
        pointer_of = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, ctypes.c_char_p)
        tensor = pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, b"dltensor")
        ctypes.memmove(tensor, bytes(self._memory) + (2).to_bytes(4, sys.byteorder), 12)
        return capsule
