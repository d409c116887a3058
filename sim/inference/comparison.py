"""Which forecasts can be told apart by their losses."""

import math
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sim.checks import InputError, require_count, require_flag, require_number
from sim.curves.series import Array
from sim.inference.variance import contrasts, degrees_of_freedom, error_of_mean, persistence

_DRAWS = 8000  # from the law of the largest t statistic; its 90% point is then good to about 1%
_MANY_DEGREES = 120  # beyond these the law hardly changes, and fewer err on the safe side
_CHUNK_NUMBERS = 2_000_000
_ROUNDING = 1e-12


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
        How far ahead they were made. Errors overlap by that much.
    dependent : bool, default True
        True for the origins of one series, False for the replications of a simulation.

    Returns
    -------
    LossTest
        The named tuple (`statistic`, `p_value`). The statistic is positive where `first` has the larger losses.

    Notes
    -----
    The mean difference is divided by its equal-weighted cosine standard error, from ν = max(3, 0.4·n^⅔) cosines but
    at most n/(2·horizon), and held against Student's law with ν degrees of freedom. Each cosine is corrected for the
    lag-1 autocorrelation, which is ours. Independent losses get the paired t test.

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
    """`diebold_mariano` on paired differences (n,). Both values are NaN where there are too few."""
    from scipy.special import stdtr

    error, degrees = error_of_mean(differences, dependent, horizon)
    if degrees < 1:
        return LossTest(math.nan, math.nan)
    mean = float(differences.mean())
    if not error > 0:  # no variance to go by, but every difference has the same sign
        independent = len(differences) // horizon if dependent else len(differences)
        return LossTest(math.copysign(math.inf, mean), 2.0 ** (1 - independent)) if mean else LossTest(0.0, 1.0)
    statistic = mean / error
    return LossTest(statistic, float(2 * stdtr(degrees, -abs(statistic))))


def confidence_set(losses: Any, level: float = 0.9, dependent: bool = True, horizon: int = 1) -> list[Hashable]:
    """The entrants that cannot be told from the best.

    Parameters
    ----------
    losses : DataFrame, shape (n, entrants)
        A column for each entrant, and a row for each target in the order of time. An array's columns are numbered.
    level : float, default 0.9
        The probability that all of the best entrants are kept.
    dependent : bool, default True
        True for the origins of one series, False for the replications of a simulation.
    horizon : int, default 1
        How far ahead the forecasts were made.

    Returns
    -------
    list
        The names kept, in the order of the columns. Too few rows exclude none.

    Notes
    -----
    Every pair has the t statistic of `diebold_mariano`. While the largest is beyond its `level` point, the worse of
    that pair is dropped. The point is simulated for the same degrees of freedom, from entrants that are equally good
    and equally correlated. Entrants with the same losses share their fate.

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
    table = table / (np.abs(table).max(initial=0) or 1)
    twins = [_first_twin(table, column) for column in range(len(names))]
    slope = _shared_persistence(table) if dependent else 0.0
    statistics = _pairwise_t(table.mean(axis=0), contrasts(table, degrees, slope))
    kept = sorted(set(twins))
    while len(kept) > 1:
        worst_of_each = statistics[np.ix_(kept, kept)].max(axis=1)
        if worst_of_each.max() <= np.quantile(_largest_t(len(kept), min(degrees, _MANY_DEGREES)), level):
            break
        del kept[int(worst_of_each.argmax())]
    return [name for name, twin in zip(names, twins, strict=True) if twin in kept]


def _shared_persistence(table: Array) -> float:
    """That of the entrants' gaps to the median loss of their row, each counting the same."""
    gaps = table - np.median(table, axis=1, keepdims=True)
    return persistence(gaps / np.maximum(gaps.std(axis=0), _ROUNDING))


def _first_twin(table: Array, column: int) -> int:
    gaps = np.abs(table - table[:, [column]]).max(axis=0)
    return int(np.argmax(gaps <= 1e-9 * np.abs(table[:, column]).max()))


def _pairwise_t(means: Array, deviations: Array) -> Array:
    """Row less column (..., k, k), from the means (..., k) and their contrasts (..., degrees, k)."""
    covariance = deviations.mT @ deviations / deviations.shape[-2]
    own = np.diagonal(covariance, axis1=-2, axis2=-1)
    variances = own[..., :, None] + own[..., None, :] - 2 * covariance
    return (means[..., :, None] - means[..., None, :]) / np.sqrt(np.maximum(variances, _ROUNDING**2))


@lru_cache(256)
def _largest_t(entrants: int, degrees: int) -> Array:
    """Draws of the largest statistic among equal entrants. The seed is fixed, as for a table of critical values."""
    rng = np.random.default_rng(0)
    chunk = max(_CHUNK_NUMBERS // (entrants * max(entrants, degrees)), 1)
    largest = []
    for first in range(0, _DRAWS, chunk):
        normals = rng.standard_normal((min(chunk, _DRAWS - first), degrees + 1, entrants))
        largest.append(_pairwise_t(normals[:, 0], normals[:, 1:]).max(axis=(1, 2)))
    return np.concatenate(largest)


def _checked_losses(name: str, losses: Any, dimensions: int) -> Array:
    try:
        array = np.asarray(losses, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers ({error}).") from None
    if array.ndim != dimensions:
        wanted = "a vector" if dimensions == 1 else "a table with a column for each entrant"
        raise InputError(f"{name} must be {wanted}; its shape is {array.shape}.")
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(array))[0][0] + 1
        raise InputError(f"{name} has a missing or infinite value in row {row}. Leave that target out for all.")
    return array
