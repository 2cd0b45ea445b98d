import sys
import warnings
from types import FrameType


class Error(Exception):
    """Any failure that rapel reports."""


class InputError(Error, ValueError):
    """An argument is invalid, or holds NaN or infinity."""


class UnsupportedError(Error, ValueError):
    """The request is valid, but not available in this combination."""


class SingularError(Error, ValueError):
    """`lam` is at a resonance, so there is no unique solution."""


class ConvergenceError(Error, RuntimeError):
    """An iteration did not reach its tolerance."""


class DeviceError(Error, RuntimeError):
    """CUDA cannot be used, or a call to it failed."""


class OutOfMemoryError(Error, MemoryError):
    """Memory on the host or the device does not suffice."""


class IgnoredWarning(UserWarning):
    """An argument or an assignment has no effect."""


def warn_ignored(message: str) -> None:
    """Points at the caller's line, however deep in this package the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, IgnoredWarning, stacklevel=level)


BY_STATUS: dict[str, type[Error]] = {
    "argument": InputError,
    "unsupported": UnsupportedError,
    "singular": SingularError,
    "memory": OutOfMemoryError,
    "no_device": DeviceError,
    "device": DeviceError,
    "not_finite": InputError,
    "not_converged": ConvergenceError,
    "cancelled": Error,
    "mpi": Error,
}
