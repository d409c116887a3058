"""Semi-metrics between curves, as sums of Euclidean distances between linear features."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves
from sim.fpca.analysis import fpca
from sim.predictors import wavelets

SEMIMETRICS = ("l2", "pca", "derivative", "wavelet")
Features: TypeAlias = Callable[[Array], list[Array]]


def feature_map(name: str, curves: Curves, components: int, derivative: int, wavelet: str) -> Features:
    """Return the function that turns centred curves (n, J) into this semi-metric's blocks of features (n, size)."""
    root_weights = np.sqrt(curves.weights)
    if name == "l2":
        return lambda values: [values * root_weights]
    if name == "pca":
        loadings = (fpca(curves).functions[:components] * curves.weights).T
        return lambda values: [values @ loadings]
    if curves.points < 2:
        raise InputError(f"semimetric={name} needs curves of at least two points.")
    unit_grid = (curves.grid - curves.grid[0]) / np.ptp(curves.grid)

    def derivatives(values: Array) -> list[Array]:
        for _ in range(derivative):
            values = np.gradient(values, unit_grid, axis=1)
        return [values * root_weights]

    def details(values: Array) -> list[Array]:
        """Return the wavelet details, where level j has the weight 2^(−j/2), as in (35) of Álvarez-Liébana."""
        levels = wavelets.decompose(values, unit_grid, wavelet, coarsest=0)[1:]
        return [detail * 2 ** (-j / 2) for j, detail in enumerate(levels)]

    return derivatives if name == "derivative" else details


def distances(left: list[Array], right: list[Array]) -> Array:
    """Return the distances between all curves of two sets, each a sum of Euclidean distances over the blocks."""
    total = 0.0
    for a, b in zip(left, right, strict=True):
        squares = np.einsum("ij,ij->i", a, a)[:, None] + np.einsum("ij,ij->i", b, b) - 2 * a @ b.T
        total = total + np.sqrt(np.maximum(squares, 0))
    return np.asarray(total)
