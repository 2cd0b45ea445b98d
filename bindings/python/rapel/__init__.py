"""Rapid elliptic solvers: laplacian(u) + lam u = f on a structured grid.

`solve` is one call; a `Solver` is planned once and used at every time step.
"""

from ._base import Solution
from ._blocks import BlockSolver
from ._errors import (
    ConvergenceError,
    DeviceError,
    Error,
    IgnoredWarning,
    InputError,
    OutOfMemoryError,
    SingularError,
    UnsupportedError,
)
from ._grid import Axis, Robin
from ._library import Device, devices, version
from ._options import Options
from ._plan import Info
from ._solver import Solver, estimate, solve

__version__ = version()

__all__ = [
    "Axis",
    "BlockSolver",
    "ConvergenceError",
    "Device",
    "DeviceError",
    "Error",
    "IgnoredWarning",
    "Info",
    "InputError",
    "Options",
    "OutOfMemoryError",
    "Robin",
    "SingularError",
    "Solution",
    "Solver",
    "UnsupportedError",
    "devices",
    "estimate",
    "solve",
]
