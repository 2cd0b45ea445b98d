"""The types of <rapel.h>. Enumerations are their names in order, without the prefix."""

from ctypes import (
    CFUNCTYPE,
    Structure,
    c_char,
    c_double,
    c_int,
    c_int64,
    c_size_t,
    c_ssize_t,
    c_void_p,
)
from typing import Any

from ._errors import BY_STATUS, InputError

ENUMS = {
    "status": ("ok", *BY_STATUS),
    "centering": ("cells", "nodes"),
    "boundary": ("dirichlet", "neumann", "periodic", "robin", "pole", "free"),
    "geometry": ("cartesian", "cylindrical", "axisymmetric", "spherical", "sphere"),
    "stencil": ("auto", "compact", "wide", "spectral"),
    "mask_kind": ("fixed", "solid"),
    "precision": ("f64", "f32"),
    "method": ("auto", "fourier", "buneman", "buneman_compact", "facr", "schur", "hoskins"),
    "approach": ("auto", "separable", "capacitance", "conjugate_gradients"),
    "preconditioner": ("auto", "fast_solver", "multigrid"),
    "gradient_kind": ("on_faces", "at_points", "flux"),
    "backend": ("auto", "cpu", "cuda"),
    "memory": ("host", "device"),
    "isa": ("auto", "baseline", "avx2", "avx512"),
    "tridiagonal_solver": ("auto", "cusparse"),
    "transform_engine": ("auto", "cufft", "on_chip"),
}


def number_of(enum: str, name: object) -> int:
    if not isinstance(name, str) or name.lower() not in ENUMS[enum]:
        raise InputError(f"{enum}: is {name!r}, but must be one of {', '.join(ENUMS[enum])}")
    return ENUMS[enum].index(name.lower())


def _fields(*groups: tuple[str, Any]) -> list[tuple[str, Any]]:
    return [(name, kind) for names, kind in groups for name in names.split()]


ProgressCallback = CFUNCTYPE(c_int, c_double, c_void_p)


class RobinWeights(Structure):
    _fields_ = _fields(("alpha beta", c_double))


class Axis(Structure):
    _fields_ = _fields(
        ("n", c_int64),
        ("lo hi", c_double),
        ("centering", c_int),
        ("boundary", c_int * 2),
        ("coordinates a b c k", c_void_p),
        ("robin", RobinWeights * 2),
    )


class Problem(Structure):
    _fields_ = _fields(
        ("dims", c_int),
        ("axis", Axis * 3),
        ("lambda", c_double),
        ("order geometry", c_int),
        ("mask k c", c_void_p),
        ("mask_kind stencil f_is_corrected wall_points", c_int),
        ("k_faces", c_void_p * 3),
        ("level_set", c_void_p),
    )


class Tridiagonal(Structure):
    _fields_ = _fields(("lower diagonal upper", c_void_p))


class BlockSystem(Structure):
    _fields_ = _fields(
        ("n blocks", c_int64), ("a t", Tridiagonal), ("boundary", c_int * 2), ("cyclic", c_int64)
    )


class Layout(Structure):
    _fields_ = _fields(("stride", c_ssize_t * 3), ("batch_stride", c_ssize_t))


class VectorField(Structure):
    _fields_ = _fields(("component", c_void_p * 3), ("layout", Layout * 3))


class Options(Structure):
    _fields_ = _fields(
        ("precision method backend memory threads", c_int),
        ("batch", c_int64),
        ("f_layout u_layout", Layout),
        ("isa check_finite levels device tridiagonal_solver callers_workspace", c_int),
        ("max_iterations approach", c_int),
        ("tolerance", c_double),
        ("progress", ProgressCallback),
        ("progress_context", c_void_p),
        ("transform_engine preconditioner", c_int),
        ("expected_solves", c_int64),
    )


class SolveArgs(Structure):
    _fields_ = _fields(
        ("boundary", c_void_p * 2 * 3),
        ("offset stream workspace guess iterations residuals level_set_data", c_void_p),
    )


class PlanInfo(Structure):
    _fields_ = _fields(
        ("method backend isa threads sweep_axis singular", c_int),
        ("host_bytes", c_size_t),
        ("levels device", c_int),
        ("device_bytes workspace_bytes", c_size_t),
        ("approach border_points transform_engine on_chip_failed", c_int),
        ("preconditioner multigrid_levels", c_int),
    )


class DeviceInfo(Structure):
    _fields_ = _fields(("name", c_char * 256), ("memory_bytes", c_size_t), ("major minor", c_int))
