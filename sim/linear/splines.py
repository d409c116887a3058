"""Cubic splines on a curve's grid."""

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves

FEWEST_KNOTS = 5


def require_knots(points: int) -> None:
    if points < FEWEST_KNOTS:
        raise InputError(f"A smoothing spline needs curves of {FEWEST_KNOTS} points or more; there are {points}.")


def smoothed(functions: Array, curves: Curves, penalty: float) -> Array:
    """The smoothing splines (k, J). `penalty` weighs ∫ (x″)² against the mean squared error, on the grid [0, 1]."""
    from scipy.interpolate import make_smoothing_spline

    knots = (curves.grid - curves.grid[0]) / np.ptp(curves.grid)
    return make_smoothing_spline(knots, functions.T, curves.weights / curves.weights.sum(), penalty)(knots).T


def b_splines(count: int, points: int) -> Array:
    """(J, count), with equally many points between the knots. With no more points than splines, the identity."""
    from scipy.interpolate import BSpline

    if points <= count:
        return np.eye(points)
    degree = min(3, count - 1)
    knots = np.pad(np.linspace(0, 1, count - degree + 1), degree, "edge")
    return BSpline.design_matrix(np.linspace(0, 1, points), knots, degree).toarray()
