"""Loads librapel, which lies in this package, and calls it. ctypes releases the GIL meanwhile."""

import os
from collections.abc import Callable
from ctypes import CDLL, byref, c_char_p, c_size_t, sizeof
from pathlib import Path
from typing import Any, NamedTuple

from . import _structs
from ._errors import BY_STATUS

PATH = os.environ.get("RAPEL_LIBRARY") or str(Path(__file__).with_name("librapel.so"))
library = CDLL(PATH)
library.rapel_last_error.restype = library.rapel_version.restype = c_char_p
library.rapel_plan_destroy.restype = None


def size(struct: Any) -> c_size_t:
    return c_size_t(sizeof(struct))


def sized(struct: Any) -> tuple[Any, c_size_t]:
    """A struct as the `_sized` entry points take it."""
    return byref(struct), size(struct)


def call(name: str, *arguments: Any, reword: Callable[[str], str] = str) -> None:
    status = getattr(library, f"rapel_{name}")(*arguments)
    if status != 0:
        message = library.rapel_last_error().decode(errors="replace")
        raise BY_STATUS[_structs.ENUMS["status"][status]](reword(message))


def version() -> str:
    return str(library.rapel_version().decode())


class Device(NamedTuple):
    name: str
    memory_bytes: int
    compute_capability: tuple[int, int]


def devices() -> list[Device]:
    """The GPUs that rapel can use, in the order of their numbers."""
    found = []
    for number in range(library.rapel_device_count()):
        info = _structs.DeviceInfo()
        call("device_get_info_sized", number, *sized(info))
        found.append(Device(info.name.decode(), info.memory_bytes, (info.major, info.minor)))
    return found
