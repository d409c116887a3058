"""How well a band did against the curve that came."""

import numpy as np

from sim.bands.result import Bands, checked_bands
from sim.curves import Array


def interval_score(lower: Array, upper: Array, actual: Array, level: Array | float) -> Array:
    """Gneiting and Raftery's score at each point: the width plus 2/α times the distance outside.

    >>> float(interval_score(np.array(0.0), np.array(1.0), np.array(2.0), 0.5))
    5.0
    """
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return upper - lower + 2 / (1 - level) * outside


def covered(lower: Array, upper: Array, actual: Array) -> Array:
    return (lower <= actual) & (actual <= upper)


def score_bands(bands: Bands, actual: Array) -> dict[str, Array]:
    """Coverage, interval score and width, one value for each level, against a whole curve (J,).

    The score and `width` belong to the pointwise intervals, the `uniform` criteria to the band.
    """
    bands = checked_bands(bands, bands.levels, len(actual))
    actual = actual[bands.support]
    lower, upper = bands.pointwise_lower, bands.pointwise_upper
    slack = 1e-12 * np.abs(actual).max()  # where no curve varies a band has no width, and rounding must not miss
    scores = {
        "coverage_pointwise": covered(lower - slack, upper + slack, actual).mean(axis=1),
        "coverage_uniform": covered(bands.lower - slack, bands.upper + slack, actual).all(axis=1).astype(float),
        "interval_score": interval_score(lower, upper, actual, np.array(bands.levels)[:, None]).mean(axis=1),
        "width": (upper - lower).mean(axis=1),
        "width_uniform": (bands.upper - bands.lower).mean(axis=1),
    }
    return scores | {"mse": np.full(len(bands.levels), np.mean((actual - bands.forecast) ** 2))}


def coverage_difference(coverage: Array, level: float) -> Array:
    """The CPD: the distance of an empirical coverage from the nominal one."""
    return np.abs(coverage - level)
