"""The calls that take face fields: one array for each axis, with face i below cell i."""

from collections.abc import Sequence
from ctypes import byref
from typing import Any, Literal

import numpy as np

from . import _arrays, _device, _structs
from ._arrays import View
from ._base import Call, Extras, Solution, SolverBase, is_complex
from ._errors import InputError
from ._grid import Axis
from ._library import sized
from ._operands import Operands, sides_of


def _call_project(call: Call) -> None:
    call.plan.call("project_sized", *map(byref, call.vectors), call.u, *sized(call.args))


class StaggeredSolver(SolverBase):
    axes: tuple[Axis, ...]

    @property
    def face_shapes(self) -> list[tuple[int, ...]]:
        """Of a face field: n + 1 values along each component's own axis, or n if it is periodic."""
        shape = self.grid_shape
        walls = [str(axis.sides[0]).lower() != "periodic" for axis in self.axes]
        return [(*shape[:i], shape[i] + wall, *shape[i + 1 :]) for i, wall in enumerate(walls)]

    def _components(self, field: Any, name: str) -> list[Any]:
        dims = len(self.axes)
        if not hasattr(field, "__len__") or len(field) != dims:
            raise InputError(f"{name}: must be {dims} arrays, one for each axis")
        return list(field)

    def _read_faces(self, v: Any, data: Any, stream: Any) -> tuple[Operands, list[View]]:
        components = self._components(v, "v")
        operands = Operands(components[0], stream, self._order)
        dtype = None
        if not operands.on_device:
            types = [_arrays.as_numpy(each, f"v[{i}]").dtype for i, each in enumerate(components)]
            if any(map(is_complex, sides_of(data, len(self.axes)).values())):
                types.append(np.dtype(np.complex64))
            dtype = np.result_type(*map(_arrays.working_dtype, types))
        views = [operands.read(each, f"v[{i}]", dtype) for i, each in enumerate(components)]
        leading = views[0].shape[: -len(self.axes)]
        for number, (view, shape) in enumerate(zip(views, self.face_shapes, strict=True)):
            _arrays.require_alike(view, f"v[{number}]", views[0], leading + shape)
        return operands, views

    def _cells(self, operands: Operands, out: Any, name: str, face: View) -> tuple[Any, View]:
        return operands.output(out, face, name, face.shape[: -len(self.axes)] + self.grid_shape)

    def _vector(
        self, operands: Operands, out: Any, models: list[View], shapes: Sequence[tuple[int, ...]]
    ) -> tuple[Any, list[View]]:
        given = [None] * len(shapes) if out is None else self._components(out, "out")
        made = [
            operands.output(each, model, f"out[{i}]", model.shape[: -len(self.axes)] + shape)
            for i, (each, model, shape) in enumerate(zip(given, models, shapes, strict=True))
        ]
        return [array for array, _ in made], [view for _, view in made]

    @staticmethod
    def _returned(operands: Operands, out: Any, array: Any) -> Any:
        is_ours = out is None and not _device.is_on_device(array)
        return _arrays.like(operands.model, array) if is_ours else array

    def _returned_vector(self, operands: Operands, out: Any, arrays: list[Any]) -> Any:
        return [self._returned(operands, out, each) for each in arrays] if out is None else out

    def divergence(self, v: Any, *, out: Any = None, stream: Any = None) -> Any:
        """Of a face field, at the cells. It is zero outside a region."""
        operands, views = self._read_faces(v, None, stream)
        result, target = self._cells(operands, out, "out", views[0])

        def run(call: Call) -> None:
            call.plan.call("divergence_sized", byref(call.vectors[0]), call.f, *sized(call.args))

        self._run(operands, target, target, None, run, [views])
        return self._returned(operands, out, result)

    def gradient(
        self,
        u: Any,
        data: Any = None,
        *,
        at: Literal["faces", "points"] = "faces",
        times_k: bool = False,
        out: Any = None,
        stream: Any = None,
    ) -> Any:
        """Returns one array for each axis. It is zero on closed faces and those of solids.

        Args:
            data: the boundary data that u was solved with.
            at: "faces" for a face field, or "points" for arrays of u's shape.
            times_k: on faces, gives the flux k grad u, which is what `project` takes off.
        """
        if at not in ("faces", "points") or (times_k and at == "points"):
            raise InputError(f"at: is {at!r}, but must be 'faces', or without times_k 'points'")
        name = "flux" if times_k else "at_points" if at == "points" else "on_faces"
        kind = _structs.number_of("gradient_kind", name)
        operands = Operands(u, stream, self._order)
        source = self._read_with_data(operands, u, "u", data)
        shapes = self.face_shapes if at == "faces" else [self.grid_shape] * len(self.axes)
        arrays, views = self._vector(operands, out, [source] * len(shapes), shapes)

        def run(call: Call) -> None:
            call.plan.call(
                "gradient_sized", call.u, byref(call.vectors[0]), kind, *sized(call.args)
            )

        self._run(operands, source, source, data, run, [views])
        return self._returned_vector(operands, out, arrays)

    def _project(
        self, v: Any, out: Any, phi: Any, stream: Any, extras: Extras
    ) -> tuple[Any, Solution]:
        operands, views = self._read_faces(v, extras.data, stream)
        arrays, targets = self._vector(operands, out, views, self.face_shapes)
        result, cells = self._cells(operands, phi, "phi", views[0])
        solution = self._run_solve(operands, cells, cells, extras, _call_project, [views, targets])
        potential = self._returned(operands, phi, result)
        return self._returned_vector(operands, out, arrays), solution._replace(u=potential)

    def project(
        self,
        v: Any,
        out: Any = None,
        *,
        phi: Any = None,
        data: Any = None,
        guess: Any = None,
        stream: Any = None,
        workspace: Any = None,
    ) -> tuple[Any, Any]:
        """Solves div(k grad phi) = div v, and returns v - k grad phi and phi.

        The velocity on Neumann sides, closed faces and the faces of solids stays as it is.

        Args:
            out: receives the face field, and may be v.
            phi: receives phi, and may be the guess. The rest are as in `solve`.
        """
        field, solution = self._project(v, out, phi, stream, Extras(data, guess, workspace, False))
        return field, solution.u

    def project_and_report(
        self,
        v: Any,
        out: Any = None,
        *,
        phi: Any = None,
        data: Any = None,
        guess: Any = None,
        stream: Any = None,
        workspace: Any = None,
    ) -> tuple[Any, Solution]:
        """The same, with phi as a solution's u. Its offset is the divergence that a net inflow
        leaves in a closed box."""
        return self._project(v, out, phi, stream, Extras(data, guess, workspace, True))
