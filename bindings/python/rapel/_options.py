import operator
from collections.abc import Callable
from typing import Literal, TypedDict

from . import _structs
from ._errors import InputError


class Options(TypedDict, total=False):
    """How to solve: the keywords that every solver takes. They mean what they do in the C API."""

    method: Literal["auto", "fourier", "buneman", "buneman_compact", "facr", "schur", "hoskins"]
    approach: Literal["auto", "separable", "capacitance", "conjugate_gradients"]
    preconditioner: Literal["auto", "fast_solver", "multigrid"]
    backend: Literal["auto", "cpu", "cuda"]
    isa: Literal["auto", "baseline", "avx2", "avx512"]
    tridiagonal_solver: Literal["auto", "cusparse"]
    transform_engine: Literal["auto", "cufft", "on_chip"]
    threads: int
    levels: int
    max_iterations: int
    tolerance: float
    expected_solves: int  # so that planning takes no longer than it saves; by default many
    device: int  # for host arrays on the "cuda" backend; device arrays bring their own
    callers_workspace: bool
    check_finite: bool  # by default for host arrays; on a device it would make every solve wait
    progress: bool | Callable[[float], object]  # by default, long planning reports on stderr


def whole_number(name: str, value: object, bits: int = 32) -> int:
    """ctypes would wrap a large one around without a word."""
    try:
        number = operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        raise InputError(f"{name}: is {value!r}, but must be a whole number") from None
    if abs(number) >= 2 ** (bits - 1) - 1:
        raise InputError(f"{name}: {number} is out of range")
    return number


def options_struct(options: Options, device: int | None) -> _structs.Options:
    """`device` is that of the arrays, or None for the host."""
    struct = _structs.Options(check_finite=device is None)
    for name, value in options.items():
        if name not in Options.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if name in _structs.ENUMS:
            setattr(struct, name, _structs.number_of(name, value))
        elif name in ("check_finite", "callers_workspace"):
            setattr(struct, name, bool(value))
        elif name == "tolerance":
            struct.tolerance = value
        elif name != "progress":
            setattr(struct, name, whole_number(name, value) + (name == "device"))
    if device is not None:
        struct.memory = _structs.number_of("memory", "device")
        if device >= 0:
            struct.device = device + 1
    return struct
