import numpy as np


def laplacian(u, spacing=1.0, dims=None):
    """On cells with zero Dirichlet walls, over the last `dims` axes."""
    dims = dims or u.ndim
    total = np.zeros_like(u)
    for axis, step in zip(range(-dims, 0), np.broadcast_to(spacing, dims), strict=True):
        ghosted = np.concatenate([-u.take([0], axis), u, -u.take([-1], axis)], axis)
        total += np.diff(ghosted, 2, axis) / float(step) ** 2
    return total


def assert_close(got, exact, tolerance=1e-12):
    assert np.shape(got) == np.shape(exact)
    assert np.max(np.abs(got - exact)) <= tolerance * np.max(np.abs(exact))
