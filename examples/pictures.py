"""Draws the README's pictures, each of a problem whose answer is known.

usage: pictures.py [file]
"""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import rapel
from matplotlib.patches import Circle


def require(name: str, value: float, exact: float, allowed: float) -> None:
    print(f"{name}: {value:.4f}; exactly {exact:.4f}")
    if not abs(value - exact) < allowed * abs(exact):
        sys.exit(f"{name} is wrong")


def charges(plot: Any) -> None:
    """Three clouds of charge in unbounded space. Outside each, it acts as a point."""
    solver = rapel.Solver((256, 256), 1 / 128, origin=-1, boundary="free")
    y, x = solver.points()
    clouds = [(-0.45, -0.25, 1.0), (0.45, -0.3, -1.6), (0.05, 0.45, 1.0)]
    width = 0.06
    f = sum(
        -q * np.exp(-((x - a) ** 2 + (y - b) ** 2) / width**2) / (np.pi * width**2)
        for a, b, q in clouds
    )
    u = solver.solve(f)
    far = sum(-q * np.log(np.hypot(x[0, 0] - a, y[0, 0] - b)) / (2 * np.pi) for a, b, q in clouds)
    require("Potential in a corner", u[0, 0], far, 1e-4)
    plot.contourf(x[0], y[:, 0], u, np.linspace(-0.8, 0.8, 41), cmap="RdBu_r", extend="both")
    plot.contour(x[0], y[:, 0], u, np.linspace(-0.8, 0.8, 21), colors="k", linewidths=0.3)
    plot.set_title("Charges in free space")


def obstacle(plot: Any) -> None:
    """Ideal flow past a solid cylinder, driven by the exact inflow through the walls."""
    n, radius = 256, 0.35
    axis = rapel.Axis(n, -1, 1, boundary="neumann")
    s = axis.points()
    z = s[None, :] + 1j * s[:, None]
    fluid = abs(z) > radius

    def velocity(at: Any) -> Any:
        return np.conj(1 - radius**2 / at**2)

    data = {(0, end): sign * velocity(s + 1j * sign).imag for end, sign in enumerate((-1, 1))}
    data |= {(1, end): sign * velocity(sign + 1j * s).real for end, sign in enumerate((-1, 1))}
    potential = rapel.solve(
        np.zeros((n, n)), grid=[axis, axis], mask=fluid, mask_kind="solid", data=data
    )
    exact = (z + radius**2 / z).real
    # The circle is a staircase, which is an error of first order.
    require("Potential at the outlet", potential[n // 2, -1], exact[n // 2, -1], 1 / n)
    v, u = np.gradient(np.where(fluid, potential, np.nan), 2 / n)
    plot.imshow(np.hypot(u, v), extent=(-1, 1, -1, 1), origin="lower", cmap="GnBu", vmin=0, vmax=2)
    inlets = [(s[0], height) for height in np.linspace(-0.9, 0.9, 20)]
    plot.streamplot(
        s,
        s,
        u,
        v,
        start_points=inlets,
        color="k",
        linewidth=0.5,
        arrowsize=0.6,
        broken_streamlines=False,
    )
    plot.add_patch(Circle((0, 0), radius + 3 / n, color="0.3"))
    plot.set_title("Flow past a solid mask")


def drum(plot: Any) -> None:
    """A disc driven off centre, close to a resonance."""
    radius = rapel.Axis(192, boundary=("pole", "dirichlet"))
    angle = rapel.Axis(256, hi=2 * np.pi, boundary="periodic")
    solver = rapel.Solver([radius, angle], geometry="cylindrical", lam=1)
    r, theta = solver.points()
    u = solver.solve(np.ones(solver.grid_shape))
    bessel_j0_of_1 = 0.7651976866
    require("Centre of a uniformly driven disc", u[0, 0], 1 - 1 / bessel_j0_of_1, 1e-4)
    solver.lam = 15.6**2
    u = solver.solve(np.exp(-((r * np.cos(theta) - 0.55) ** 2 + (r * np.sin(theta)) ** 2) / 0.003))
    edges, turns = np.meshgrid(
        np.linspace(0, 1, 193), np.linspace(0, 2 * np.pi, 257), indexing="ij"
    )
    top = abs(u).max()
    plot.pcolormesh(
        edges * np.cos(turns), edges * np.sin(turns), u, cmap="PuOr", vmin=-top, vmax=top
    )
    plot.set_title("Helmholtz on a polar grid")


def main() -> None:
    figure, plots = plt.subplots(1, 3, figsize=(10.5, 3.8), layout="constrained")
    for draw, plot in zip((charges, obstacle, drum), plots, strict=True):
        draw(plot)
        plot.set(aspect=1, xlim=(-1, 1), ylim=(-1, 1))
        plot.axis("off")
    figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "pictures.png", dpi=90)


if __name__ == "__main__":
    main()
