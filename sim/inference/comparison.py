"""Test which forecasts differ in their expected loss."""

import math
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sim.checks import InputError, require_count, require_flag, require_number
from sim.curves.series import Array
from sim.inference.variance import contrasts, degrees_of_freedom, error_of_mean, persistence

_DRAWS = 8000  # draws of the largest t statistic; its 90% quantile is then accurate to about 1%
_MANY_DEGREES = 120  # beyond this the distribution hardly changes, and fewer degrees of freedom are conservative
_CHUNK_NUMBERS = 2_000_000  # simulated values that are held in memory at once
_ROUNDING = 1e-12  # a smaller spread, where the largest loss is one, is rounding error


class LossTest(NamedTuple):
    """A t `statistic`, positive where the first losses are larger, and its two-sided `p_value`."""

    statistic: float
    p_value: float


def diebold_mariano(first: ArrayLike, second: ArrayLike, horizon: int = 1, dependent: bool = True) -> LossTest:
    """Test whether two forecasts have the same expected loss.

    Parameters
    ----------
    first, second : array_like, shape (n,)
        The losses of the two forecasts on the same targets, in the order of time.
    horizon : int, default 1
        How many steps ahead the forecasts were made. Their errors overlap by that much.
    dependent : bool, default True
        True for the origins of one series, False for the replications of a simulation.

    Returns
    -------
    LossTest
        The named tuple (`statistic`, `p_value`). The statistic is positive where `first` has the larger losses.

    Notes
    -----
    The mean difference is divided by its equal-weighted cosine standard error, from ν = max(3, 0.4·n^⅔) cosines but
    at most n/(2·horizon), and compared with Student's t on ν degrees of freedom. Each cosine is corrected for the
    lag-1 autocorrelation, which is our addition. Independent losses get the paired t test.

    References
    ----------
    Diebold and Mariano (1995); Lazarus, Lewis, Stock and Watson (2018).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> losses = np.random.default_rng(0).chisquare(3, size=(2, 60))
    >>> ftslab.diebold_mariano(losses[0] + 3, losses[1]).p_value < 0.05
    True
    """
    require_count("horizon", horizon)
    require_flag("dependent", dependent)
    first = _checked_losses("first", first, dimensions=1)
    second = _checked_losses("second", second, dimensions=1)
    if len(first) != len(second):
        raise InputError(f"first has {len(first)} losses and second {len(second)}. They must be of the same targets.")
    if degrees_of_freedom(len(first), dependent, horizon) < 1:
        raise InputError(f"A test at horizon={horizon} needs at least {horizon + 1} losses; there are {len(first)}.")
    return zero_mean_test(first - second, dependent, horizon)


def zero_mean_test(differences: Array, dependent: bool, horizon: int = 1) -> LossTest:
    """Apply `diebold_mariano` to paired differences (n,). Both values are NaN if there are too few."""
    from scipy.special import stdtr

    error, degrees = error_of_mean(differences, dependent, horizon)
    if degrees < 1:
        return LossTest(math.nan, math.nan)
    mean = float(differences.mean())
    if not error > 0:  # all differences are equal, so only the sign test applies
        if mean == 0:
            return LossTest(0.0, 1.0)
        independent = len(differences) // horizon if dependent else len(differences)
        return LossTest(math.copysign(math.inf, mean), 2.0 ** (1 - independent))
    statistic = mean / error
    return LossTest(statistic, float(2 * stdtr(degrees, -abs(statistic))))


def confidence_set(losses: Any, level: float = 0.9, dependent: bool = True, horizon: int = 1) -> list[Hashable]:
    """The model confidence set: the methods whose expected loss cannot be told from the lowest.

    Parameters
    ----------
    losses : DataFrame, shape (n, methods)
        A column for each method, and a row for each target in the order of time. An array's columns are numbered.
    level : float, default 0.9
        The probability that all of the best methods are kept.
    dependent : bool, default True
        True for the origins of one series, False for the replications of a simulation.
    horizon : int, default 1
        How far ahead the forecasts were made.

    Returns
    -------
    list
        The names kept, in the order of the columns. With too few rows, all are kept.

    Notes
    -----
    Every pair has the t statistic of `diebold_mariano`. While the largest exceeds its `level` quantile, the worse
    method of that pair is dropped. The quantile is simulated for the same degrees of freedom, from methods that are
    equally good and equally correlated. Methods with the same losses are kept or dropped together.

    References
    ----------
    Hansen, Lunde and Nason (2011); Lazarus, Lewis, Stock and Watson (2018).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> import pandas as pd
    >>> losses = np.random.default_rng(0).normal(size=(50, 3)) + [0, 0, 2]
    >>> ftslab.confidence_set(pd.DataFrame(losses, columns=["a", "b", "c"]), dependent=False)
    ['a', 'b']
    """
    require_number("level", level, 0, 1)
    require_flag("dependent", dependent)
    require_count("horizon", horizon)
    table = _checked_losses("losses", losses, dimensions=2)
    names = list(getattr(losses, "columns", range(table.shape[1])))
    degrees = degrees_of_freedom(len(table), dependent, horizon)
    if degrees < 1 or len(names) < 2:
        return names
    largest_loss = np.abs(table).max(initial=0)
    if largest_loss > 0:
        table = table / largest_loss
    representatives = [_first_equal_column(table, column) for column in range(len(names))]
    slope = _shared_persistence(table) if dependent else 0.0
    statistics = _pairwise_t(table.mean(axis=0), contrasts(table, degrees, slope))
    kept = sorted(set(representatives))
    while len(kept) > 1:
        worst_of_each = statistics[np.ix_(kept, kept)].max(axis=1)
        null = _largest_t(len(kept), min(degrees, _MANY_DEGREES))
        if worst_of_each.max() <= np.quantile(null, level):
            break
        del kept[int(worst_of_each.argmax())]
    return [name for name, representative in zip(names, representatives, strict=True) if representative in kept]


def _shared_persistence(table: Array) -> float:
    """Return the pooled lag-1 autocorrelation of the methods' standardised gaps to each row's median loss."""
    gaps = table - np.median(table, axis=1, keepdims=True)
    return persistence(gaps / np.maximum(gaps.std(axis=0), _ROUNDING))


def _first_equal_column(table: Array, column: int) -> int:
    """Return the first column that has the same losses as this one, up to rounding."""
    gaps = np.abs(table - table[:, [column]]).max(axis=0)
    return int(np.argmax(gaps <= 1e-9 * np.abs(table[:, column]).max()))


def _pairwise_t(means: Array, deviations: Array) -> Array:
    """Return the t statistics (..., k, k) of row less column, from means (..., k) and contrasts (..., degrees, k)."""
    covariance = deviations.mT @ deviations / deviations.shape[-2]
    diagonal = np.diagonal(covariance, axis1=-2, axis2=-1)
    variances = diagonal[..., :, None] + diagonal[..., None, :] - 2 * covariance
    return (means[..., :, None] - means[..., None, :]) / np.sqrt(np.maximum(variances, _ROUNDING**2))


@lru_cache(256)
def _largest_t(methods: int, degrees: int) -> Array:
    """Draw the largest t statistic among equally good methods. The seed is fixed, as for tabulated values."""
    rng = np.random.default_rng(0)
    chunk = max(_CHUNK_NUMBERS // (methods * max(methods, degrees)), 1)
    largest = []
    for first in range(0, _DRAWS, chunk):
        normals = rng.standard_normal((min(chunk, _DRAWS - first), degrees + 1, methods))
        largest.append(_pairwise_t(normals[:, 0], normals[:, 1:]).max(axis=(1, 2)))
    return np.concatenate(largest)


def _checked_losses(name: str, losses: Any, dimensions: int) -> Array:
    """Convert the argument `name` to an array of finite numbers with so many dimensions, or refuse it."""
    try:
        array = np.asarray(losses, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers ({error}).") from None
    if array.ndim != dimensions:
        wanted = "a vector" if dimensions == 1 else "a table with a column for each method"
        raise InputError(f"{name} must be {wanted}; its shape is {array.shape}.")
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(array))[0][0] + 1
        raise InputError(f"{name} has a missing or infinite value in row {row}. Leave that target out for all.")
    return array
