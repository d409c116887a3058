"""Orthonormal functions on a grid, by name or from an array."""

import numpy as np
from numpy.typing import ArrayLike

from sim.checks import InputError, require_choice
from sim.curves.series import Array
from sim.linear.splines import b_splines_at

BASES = ("fourier", "legendre", "bspline", "brownian")


def orthonormal_basis(basis: str | ArrayLike, count: int, grid: Array, weights: Array) -> Array:
    """Return the first `count` functions (count, J) of a basis, orthonormalised in order by Gram–Schmidt."""
    if count > len(grid):
        raise InputError(f"{count} scores need at least as many points; there are {len(grid)}. Raise points.")
    functions = _named_basis(basis, count, grid) if isinstance(basis, str) else as_functions(basis)
    if len(functions) < count or functions.shape[1] != len(grid):
        raise InputError(
            f"basis needs a row for each of the {count} scores and a column for each of the {len(grid)} points; "
            f"its shape is {functions.shape}."
        )
    columns = (functions[:count] * np.sqrt(weights)).T
    orthonormal, triangle = np.linalg.qr(columns)
    lengths = np.diagonal(triangle)
    norms = np.maximum(np.linalg.norm(columns, axis=0), 1e-3 * np.abs(lengths).max())
    is_dependent = np.abs(lengths) <= 1e-9 * norms  # Gram–Schmidt has left only rounding error of the function
    if is_dependent.any():
        number = int(is_dependent.argmax()) + 1
        raise InputError(
            f"On this grid, function {number} of the basis is a combination of those before it. "
            "Use more points, fewer scores or another basis."
        )
    return np.ascontiguousarray((orthonormal * np.sign(lengths)).T / np.sqrt(weights))


def as_functions(basis: ArrayLike) -> Array:
    """Convert a user's basis to an array with a row for each function."""
    try:
        functions = np.array(basis, dtype=float)
    except (TypeError, ValueError):
        functions = np.empty(0)
    if functions.ndim != 2 or not np.isfinite(functions).all():
        raise InputError(f"basis must be {', '.join(BASES)}, or finite numbers with a row for each function.")
    return functions


def fourier_functions(count: int, unit_grid: Array) -> Array:
    """Return the first `count` of the functions 1, √2·sin(2πu), √2·cos(2πu), √2·sin(4πu), …"""
    index = np.arange(1, count + 1)[:, None]
    angles = 2 * np.pi * (index // 2 * unit_grid)
    functions = np.sqrt(2) * np.where(index % 2, np.cos(angles), np.sin(angles))
    functions[0] = 1
    return functions


def _named_basis(name: str, count: int, grid: Array) -> Array:
    """Evaluate the first functions (count, J) of one of the `BASES`, before they are made orthonormal."""
    require_choice("basis", name, BASES)
    unit_grid = (grid - grid[0]) / np.ptp(grid)
    if name == "fourier":
        return fourier_functions(count, unit_grid)
    if name == "legendre":
        return np.polynomial.legendre.legvander(2 * unit_grid - 1, count - 1).T
    if name == "brownian":
        return np.sin(np.pi * np.outer(np.arange(count) + 0.5, unit_grid))
    return b_splines_at(count, unit_grid).T
