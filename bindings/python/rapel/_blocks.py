from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _structs
from ._arrays import View, as_reals
from ._base import SolverBase
from ._errors import InputError
from ._grid import Axis, Order, Sides, struct_of
from ._library import call, sized
from ._operands import Operands
from ._options import Options, whole_number

if TYPE_CHECKING:
    from typing_extensions import Unpack

Bands = tuple[ArrayLike, ArrayLike, ArrayLike]


class BlockSolver(SolverBase):
    """Solves T x[j-1] + A x[j] + T x[j+1] = y[j], for arrays of `shape` (blocks, n).

    `a` and `t` are the lower, main and upper band of each matrix, as n values or one for all.
    `t` is the identity by default, and `cyclic` makes the outer bands wrap around.
    """

    def __init__(
        self,
        shape: tuple[int, int],
        a: Bands,
        t: Bands | None = None,
        *,
        boundary: Sides = "dirichlet",
        cyclic: bool = False,
        dtype: DTypeLike | None = None,
        like: Any = None,
        **options: "Unpack[Options]",
    ) -> None:
        blocks, n = (whole_number("shape", size, 64) for size in shape)
        super().__init__((blocks, n), Order(2, True), options)
        ends = struct_of(Axis(blocks, boundary=boundary)).boundary
        self._system = _structs.BlockSystem(n, blocks, boundary=ends, cyclic=bool(cyclic))
        self._bands = []
        for name, bands in (("a", a), ("t", t)):
            if bands is None:
                continue
            given = [as_reals(band, name) for band in bands]
            if len(given) != 3 or any(band.shape not in ((), (n,)) for band in given):
                raise InputError(f"{name}: must be three bands, each of {n} values or one")
            self._bands += [np.array(np.broadcast_to(band, n)) for band in given]
            setattr(
                self._system, name, _structs.Tridiagonal(*(b.ctypes.data for b in self._bands[-3:]))
            )
        self._start(dtype, like)

    def _create(
        self, handle: Any, options: _structs.Options, operands: Operands, dtype: np.dtype[Any]
    ) -> None:
        call("plan_create_blocks_sized", handle, *sized(self._system), *sized(options))

    def _key(self, view: View, options: _structs.Options) -> tuple[Any, ...]:
        """These plans cannot change their layouts, so the latest few are kept."""
        while len(self._plans) > 4:
            del self._plans[next(iter(self._plans))]
        layouts = bytes(options.f_layout), bytes(options.u_layout), options.batch
        return *super()._key(view, options), *layouts

    def solve(self, y: Any, *, out: Any = None, stream: Any = None, workspace: Any = None) -> Any:
        """Returns x. The arguments are as for `Solver.solve`."""
        return self._solve(y, None, out, None, stream, workspace, False).u

    __call__ = solve

    def __repr__(self) -> str:
        return f"<rapel.BlockSolver {self.grid_shape}: {self.info.method} on {self.info.backend}>"
