"""Cubic splines on a curve's grid."""

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves

FEWEST_KNOTS = 5  # SciPy's smoothing spline needs this many points


def require_knots(points: int) -> None:
    """Refuse curves that have too few points for a smoothing spline."""
    if points < FEWEST_KNOTS:
        raise InputError(f"A smoothing spline needs curves of {FEWEST_KNOTS} points or more; there are {points}.")


def smoothed(functions: Array, curves: Curves, penalty: float) -> Array:
    """Return the cubic smoothing splines (k, J) of the `functions`, on the grid of the `curves`.

    `penalty` is the weight of ∫ (x″)² against the mean squared error, with the grid scaled to [0, 1].
    """
    from scipy.interpolate import make_smoothing_spline

    knots = (curves.grid - curves.grid[0]) / np.ptp(curves.grid)
    return make_smoothing_spline(knots, functions.T, curves.weights / curves.weights.sum(), penalty)(knots).T


def b_splines(count: int, points: int) -> Array:
    """Return a B-spline basis (J, count), with equally many points between its knots.

    If there are no more points than splines, the basis is the identity.
    """
    if points <= count:
        return np.eye(points)
    return b_splines_at(count, np.linspace(0, 1, points))


def b_splines_at(count: int, unit_grid: Array) -> Array:
    """Evaluate `count` B-splines with equally spaced knots at points of [0, 1], as (J, count).

    They are cubic if there are at least four of them.
    """
    from scipy.interpolate import BSpline

    degree = min(3, count - 1)
    knots = np.pad(np.linspace(0, 1, count - degree + 1), degree, "edge")
    return BSpline.design_matrix(unit_grid, knots, degree).toarray()
