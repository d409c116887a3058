"""A centre and principal components that are robust against outlying curves."""

import numpy as np

from sim.curves.series import Array, Curves
from sim.fpca.components import decompose

NORMAL_MAD = 0.6745  # the median absolute deviation of the standard normal distribution
_MOST_STEPS = 200  # the limit on the iterations for the spatial median


def spatial_median(curves: Curves) -> Array:
    """The curve (J,) with the least sum of distances to all, by Weiszfeld's iteration."""
    centre = curves.mean
    for _ in range(_MOST_STEPS):
        distances = curves.norm(curves.values - centre)
        if not distances.any():
            break
        weights = 1 / np.maximum(distances, 1e-9 * distances.mean())
        before = centre
        centre = weights @ curves.values / weights.sum()
        if curves.norm(centre - before) <= 1e-9 * np.median(distances):
            break
    return centre


def spherical_components(curves: Curves, count: int) -> tuple[Array, Array]:
    """Return the curves less their spatial median (n, J), and the principal components (k, J) of their signs.

    The sign of a centred curve is that curve divided by its norm.
    """
    centred = curves.values - spatial_median(curves)
    norms = curves.norm(centred)
    signs = curves.with_values(centred / np.maximum(norms, 1e-6 * norms.mean())[:, None])
    return centred, decompose(signs, center=False).functions[:count]
