"""How well a band did against the curve that came."""

import numpy as np

from sim.bands.result import Bands, checked_bands
from sim.curves import Array
from sim.longrun import bartlett_sum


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


def dependent_standard_error(values: Array) -> float:
    """Of a series' mean, by Bartlett's kernel with Andrews' bandwidth; never below that of independent values."""
    n, centred = len(values), values - values.mean()
    if n < 2 or not centred.any():
        return 0.0 if n > 1 else np.nan
    slope = np.clip(centred[1:] @ centred[:-1] / (centred @ centred), 0, 0.97)
    bandwidth = min(1.1447 * (4 * slope**2 * n / (1 - slope**2) ** 2) ** (1 / 3), n / 2)
    long_run = bartlett_sum(centred[:, None], max(bandwidth, 1))[0, 0] * n / (n - max(bandwidth, 1))
    return float(np.sqrt(max(long_run, centred.var(ddof=1)) / n))
