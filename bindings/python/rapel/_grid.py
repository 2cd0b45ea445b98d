"""Grids in NumPy's order of axes, and their translation into the C API's."""

import re
from collections.abc import Sequence
from ctypes import byref, c_int64, c_void_p
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs
from ._arrays import as_reals
from ._errors import InputError, warn_ignored
from ._library import call, sized
from ._options import whole_number


class Robin(NamedTuple):
    """A side whose data is alpha u + beta du/dn."""

    alpha: float
    beta: float


Side = Literal["dirichlet", "neumann", "periodic", "pole", "free"] | Robin
Sides = Side | tuple[Side, Side]
Centering = Literal["cells", "nodes"]


class _DefaultNumber(float):
    """Shows that the caller did not choose this value."""


class _DefaultName(str):
    """The same for a name."""


def _is_default(value: object) -> bool:
    return isinstance(value, _DefaultNumber | _DefaultName)


_DEFAULTS: dict[str, Any] = {
    "spacing": _DefaultNumber(1),
    "origin": _DefaultNumber(0),
    "boundary": _DefaultName("dirichlet"),
    "centering": _DefaultName("cells"),
}


@dataclass(frozen=True, eq=False)
class Axis:
    """One axis in full. Its term of the equation is a u'' + b u' + c u, or (k u')' + c u."""

    n: int
    lo: float = _DEFAULTS["origin"]
    hi: float = _DEFAULTS["spacing"]
    centering: Centering = _DEFAULTS["centering"]
    boundary: Sides = _DEFAULTS["boundary"]  # one kind, or those at lo and hi
    # In place of lo and hi: n nodes or n + 1 faces; if periodic, n + 1 of either.
    coordinates: ArrayLike | None = field(default=None, repr=False)
    a: ArrayLike | None = field(default=None, repr=False)
    b: ArrayLike | None = field(default=None, repr=False)
    c: ArrayLike | None = field(default=None, repr=False)
    k: ArrayLike | None = field(default=None, repr=False)  # on the n + 1 faces

    def __post_init__(self) -> None:
        whole_number("n", self.n, 64)
        for name in ("coordinates", "a", "b", "c", "k"):
            if getattr(self, name) is None:
                continue
            count = {"coordinates": self._intervals() + 1, "k": self.n + 1}.get(name, self.n)
            values = as_reals(getattr(self, name), name)
            if values.shape != (count,) and (values.ndim > 0 or name == "coordinates"):
                raise InputError(f"{name}: has shape {values.shape}, but needs {count} values")
            object.__setattr__(self, name, np.array(np.broadcast_to(values, count)))
        for name, end in (("lo", 0), ("hi", -1)) if self.coordinates is not None else ():
            given, used = getattr(self, name), np.asarray(self.coordinates)[end]
            if not _is_default(given) and not np.isclose(given, used):
                warn_ignored(f"{name}: {given} is ignored, since the coordinates end at {used}")

    @property
    def sides(self) -> tuple[Side, Side]:
        if isinstance(self.boundary, str | Robin):
            return self.boundary, self.boundary
        if not isinstance(self.boundary, Sequence) or len(self.boundary) != 2:
            raise InputError(f"boundary: {self.boundary!r} is neither a kind nor a pair of them")
        low, high = cast("tuple[Side, Side]", self.boundary)
        return low, high

    def points(self) -> NDArray[np.float64]:
        """The coordinates of the n points."""
        points = np.empty(max(self.n, 0))
        call("axis_points_sized", *sized(struct_of(self)), c_void_p(points.ctypes.data))
        return points

    def fast_size(self) -> int:
        """The smallest n, at or above this one, whose transform is fast."""
        n = c_int64()
        call("axis_fast_size_sized", *sized(struct_of(self)), byref(n))
        return n.value

    def _intervals(self) -> int:
        nodes = _structs.number_of("centering", self.centering)
        return self.n - (nodes and str(self.sides[0]).lower() != "periodic")


def struct_of(axis: Axis) -> _structs.Axis:
    """It points into the axis."""
    struct = _structs.Axis(
        axis.n, axis.lo, axis.hi, _structs.number_of("centering", axis.centering)
    )
    for end, side in enumerate(axis.sides):
        if str(side).lower() == "robin":
            raise InputError("boundary: a Robin side is given as rapel.Robin(alpha, beta)")
        struct.boundary[end] = _structs.number_of(
            "boundary", "robin" if isinstance(side, Robin) else side
        )
        if isinstance(side, Robin):
            struct.robin[end] = _structs.RobinWeights(*side)
    for name in ("coordinates", "a", "b", "c", "k"):
        if getattr(axis, name) is not None:
            setattr(struct, name, getattr(axis, name).ctypes.data)
    return struct


def _per_axis(value: Any, name: str, dims: int) -> list[Any]:
    if (
        isinstance(value, str | Robin)
        or not hasattr(value, "__len__")
        or getattr(value, "ndim", 1) == 0
    ):
        return [value] * dims
    if name == "boundary" and dims == 1 and len(value) == 2:
        return [value]
    if len(value) != dims:
        raise InputError(f"{name}: has {len(value)} entries, but the grid has {dims} axes")
    return list(value)


def _agrees(axis: Axis, name: str, value: Any) -> bool:
    if name == "boundary":
        pair = [value] * 2 if isinstance(value, str | Robin) else value
        return str(tuple(pair)).lower() == str(axis.sides).lower()
    if name == "centering":
        return str(value).lower() == str(axis.centering).lower()
    marks = np.asarray([axis.lo, axis.hi] if axis.coordinates is None else axis.coordinates)
    own = marks[0] if name == "origin" else (marks[-1] - marks[0]) / max(axis._intervals(), 1)
    return bool(np.isclose(as_reals(value, name), own, rtol=1e-9, atol=0))


def _was_chosen(axis: Axis, name: str) -> bool:
    if name in ("boundary", "centering"):
        return not _is_default(getattr(axis, name))
    return axis.coordinates is not None or not (_is_default(axis.lo) and _is_default(axis.hi))


def _warn_of_dropped(entries: list[Any], name: str, given: Any, values: list[Any]) -> None:
    """One value may well be meant for the plain sizes alone, if each Axis has chosen its own."""
    for_all = values[0] is given
    if for_all and isinstance(given, str | float | int) and given == _DEFAULTS[name]:
        return
    has_other_use = for_all and not all(isinstance(entry, Axis) for entry in entries)
    for number, (entry, value) in enumerate(zip(entries, values, strict=True)):
        if not isinstance(entry, Axis) or value is None:
            continue
        if not (has_other_use and _was_chosen(entry, name)) and not _agrees(entry, name, value):
            warn_ignored(
                f"{name}: {value!r} is ignored on axis {number}, which is an Axis; set it there"
            )


def make_axes(
    grid: Any, spacing: Any, origin: Any, boundary: Any, centering: Any
) -> tuple[Axis, ...]:
    entries = list(grid) if isinstance(grid, Sequence | np.ndarray) else [grid]
    if not 1 <= len(entries) <= 3:
        raise InputError(f"grid: has {len(entries)} axes, but must have 1, 2 or 3")
    settings = {"spacing": spacing, "origin": origin, "boundary": boundary, "centering": centering}
    columns = [_per_axis(value, name, len(entries)) for name, value in settings.items()]
    for (name, given), values in zip(settings.items(), columns, strict=True):
        _warn_of_dropped(entries, name, given, values)
    axes = []
    for entry, step, lo, sides, where in zip(entries, *columns, strict=True):
        if not isinstance(entry, Axis):
            if not 0 < as_reals(step, "spacing") < np.inf:
                raise InputError(f"spacing: is {step}, but must be positive and finite")
            entry = Axis(
                whole_number("grid", entry, 64), float(lo), centering=where, boundary=sides
            )
            entry = replace(entry, hi=entry.lo + float(step) * entry._intervals())
        axes.append(entry)
    return tuple(axes)


@dataclass(frozen=True)
class Order:
    """The C API packs its axis 0 fastest, so that is NumPy's last, unless a geometry names them."""

    dims: int
    reversed: bool

    def other(self, axis: int) -> int:
        """NumPy's number of a C axis, or the other way round."""
        return self.dims - 1 - axis if self.reversed else axis

    def packing(self, leading: int, count: int) -> list[int]:
        """The axes of a packed array from slowest to fastest, after its batch axes."""
        own = range(leading, leading + count)
        return [*range(leading), *(own if self.reversed else reversed(own))]

    def reword(self, message: str) -> str:
        def place(found: re.Match[str]) -> str:
            return str(tuple(int(found[1 + self.other(axis)]) for axis in range(self.dims)))

        message = re.sub(r"(axis\[\d\])\.([\w\[\]]+)", r"\2 of \1", message)
        message = message.replace("axis[].n", "grid")
        message = re.sub(r"axis\[(\d)\]", lambda m: f"axis {self.other(int(m[1]))}", message)
        message = re.sub(
            r"boundary\[(\d)\]\[(\d)\]", lambda m: f"data[{self.other(int(m[1]))}, {m[2]}]", message
        )
        message = re.sub(
            r"\b(v|projected|gradient)\[(\d)\]",
            lambda m: f"{'v' if m[1] == 'v' else 'out'}[{self.other(int(m[2]))}]",
            message,
        )
        message = message.replace("level_set_data", "data['level_set']")
        message = re.sub(r"\((\d+), (\d+), (\d+)\)", place, message)
        message = re.sub(r"RAPEL_(?:METHOD_)?(\w+)", lambda m: repr(m[1].lower()), message)
        message = re.sub(r"^u(_layout)?:", "out:", message)
        return message.replace("lambda", "lam")
