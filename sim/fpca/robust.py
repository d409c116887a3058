"""A centre and principal components that are robust against outlying curves."""

import numpy as np

from sim.curves.series import Array, Curves
from sim.fpca.components import decompose

NORMAL_MAD = 0.6745  # the median absolute deviation of the standard normal distribution


def spatial_median(curves: Curves) -> Array:
    """The curve (J,) with the least sum of distances to all, by Weiszfeld's iteration."""
    centre = curves.mean
    for _ in range(200):
        distances = curves.norm(curves.values - centre)
        if not distances.any():
            break
        shares = 1 / np.maximum(distances, 1e-9 * distances.mean())
        before = centre
        centre = shares @ curves.values / shares.sum()
        if curves.norm(centre - before) <= 1e-9 * np.median(distances):
            break
    return centre


def spherical_components(curves: Curves, count: int) -> tuple[Array, Array]:
    """Return the curves less their spatial median (n, J), and the principal components (k, J) of their signs.

    The sign of a centred curve is that curve divided by its norm.
    """
    centred = curves.values - spatial_median(curves)
    sizes = curves.norm(centred)
    directions = curves.with_values(centred / np.maximum(sizes, 1e-6 * sizes.mean())[:, None])
    return centred, decompose(directions, center=False).functions[:count]
