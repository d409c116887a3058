"""Score a band against the curve that was then observed."""

from collections.abc import Sequence

import numpy as np

from sim.bands.result import checked_bands
from sim.checks import InputError
from sim.curves.series import Array
from sim.results.bands import EDGES, Bands


def interval_score(lower: Array, upper: Array, actual: Array, level: Array | float) -> Array:
    """The interval score at each point.

    Parameters
    ----------
    lower : ndarray
        The lower ends of the intervals.
    upper : ndarray
        The upper ends of the intervals.
    actual : ndarray
        The observed values.
    level : float or ndarray
        The nominal coverage 1 − α.

    Returns
    -------
    ndarray
        The scores, in the shape that the arguments broadcast to.

    Notes
    -----
    The score is (upper − lower) + (2/α)·(lower − actual)₊ + (2/α)·(actual − upper)₊.

    References
    ----------
    Gneiting and Raftery (2007).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.interval_score(np.zeros(2), np.ones(2), np.array([0.5, 2.0]), level=0.5).tolist()
    [1.0, 5.0]
    """
    levels = np.ravel(level).tolist()
    if not all(0 <= each < 1 for each in levels):
        raise InputError(f"level={level} must lie between 0 and 1, such as 0.95 for a 95% interval.")
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return upper - lower + 2 / (1 - level) * outside


def covered(lower: Array, upper: Array, actual: Array) -> Array:
    """Say at each point whether the observed value lies in the interval."""
    return (lower <= actual) & (actual <= upper)


def score_bands(bands: Bands, actual: Array) -> dict[str, Array]:
    """Score bands against the curve that was then observed.

    Parameters
    ----------
    bands : Bands
        The bands, at L levels.
    actual : ndarray, shape (J,)
        The whole curve.

    Returns
    -------
    dict of ndarray, shape (L,)
        `coverage_pointwise`, `interval_score` and `width` of the intervals, `coverage_uniform` and `width_uniform` of
        the band, and the `mse` of the forecast.

    References
    ----------
    Gneiting and Raftery (2007).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> bands = ftslab.AueBands().bands(curves.head(59), ftslab.FAR(), levels=[0.8, 0.95])
    >>> ftslab.score_bands(bands, curves.values[59])["interval_score"].round(1).tolist()
    [2.3, 2.7]
    """
    bands = checked_bands(bands, bands.levels, len(actual))
    edges = [getattr(bands, name) for name in EDGES]
    return scores_of_edges(bands.levels, bands.forecast, edges, actual[bands.support])


def scores_of_edges(
    levels: Sequence[float], forecast: Array, edges: Sequence[Array], actual: Array
) -> dict[str, Array]:
    """Compute `score_bands` for any number of origins at once.

    The forecasts and the actual curves are (..., J), each of the four `EDGES` is (..., L, J), and a score is (..., L).
    """
    pointwise_lower, pointwise_upper, lower, upper = edges
    squared_error = np.mean((actual - forecast) ** 2, axis=-1, keepdims=True)
    actual = actual[..., None, :]
    # At a constant point a band has no width, and rounding must not make it miss.
    slack = 1e-12 * np.abs(actual).max(axis=-1, keepdims=True)
    scores = interval_score(pointwise_lower, pointwise_upper, actual, np.array(levels)[:, None])
    return {
        "coverage_pointwise": covered(pointwise_lower - slack, pointwise_upper + slack, actual).mean(axis=-1),
        "coverage_uniform": covered(lower - slack, upper + slack, actual).all(axis=-1).astype(float),
        "interval_score": scores.mean(axis=-1),
        "width": (pointwise_upper - pointwise_lower).mean(axis=-1),
        "width_uniform": (upper - lower).mean(axis=-1),
        "mse": np.repeat(squared_error, len(levels), axis=-1),
    }


def coverage_difference(coverage: Array, level: float) -> Array:
    """Return the coverage probability difference (CPD), the distance of a coverage from the nominal one."""
    return np.abs(coverage - level)
