"""Which curves are typical, and which are outlying."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_curves, require_number
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.robust import NORMAL_MAD, spherical_components

_FAR_OUT = 3.0  # a log residual norm is outlying beyond this many interquartile ranges above the third quartile


def outlying_curves(data: CurvesLike, alpha: float = 0.01) -> Array:
    """Find outlying curves.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    alpha : float, default 0.01
        The probability of any false outlier in a whole series of Gaussian curves.

    Returns
    -------
    ndarray of int
        The positions of the outlying curves, the most outlying first.

    Notes
    -----
    A curve is outlying if its first two robust scores are, or if what those components leave of it is far larger than
    for the others.

    References
    ----------
    Hyndman and Shang (2010).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.outlying_curves(curves.values + 10 * (np.arange(60) == 7)[:, None]).tolist()
    [7]
    """
    require_number("alpha", alpha, 0, 1)
    curves = as_curves(data)
    require_curves("A search for outliers", 8, len(curves))
    rank = fpca(curves).rank
    centred, functions = spherical_components(curves, 2)
    scores = centred * curves.weights @ functions.T

    # `excess` is each curve's squared distance over its limit, so an outlier has more than one.
    deviations = np.abs(scores - np.median(scores, axis=0))
    spreads = np.maximum(np.median(deviations, axis=0) / NORMAL_MAD, 0.3 * deviations.mean(axis=0))
    limit = 2 * np.log(len(curves) / alpha) * (1 + 40 / len(curves))  # χ²₂, widened as the spreads are estimated
    excess = np.sum((deviations / spreads.clip(1e-300)) ** 2, axis=1) / limit
    residual_norms = curves.norm(centred - scores @ functions)
    if rank > 2 and np.median(residual_norms) > 0:
        logs = np.log(np.maximum(residual_norms, 1e-3 * np.median(residual_norms)))
        lower, upper = np.quantile(logs, [0.25, 0.75])
        interquartile_range = max(upper - lower, 0.1)
        beyond_fence = logs - upper - _FAR_OUT * interquartile_range
        excess = np.maximum(excess, np.exp(2 * beyond_fence))
    return np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > 1)]


@dataclass(frozen=True, eq=False)
class Boxplot:
    """The parts of a functional boxplot, as `boxplot` returns them.

    Parameters
    ----------
    median : ndarray, shape (J,)
        The deepest curve.
    box : ndarray, shape (2, J)
        The envelope of the deeper half.
    whiskers : ndarray, shape (2, J)
        The envelope of all but the outliers.
    outliers : ndarray of int
        The positions of the outlying curves.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.boxplot(curves).box.shape
    (2, 32)
    """

    median: Array
    box: Array
    whiskers: Array
    outliers: Array

    def __repr__(self) -> str:
        return f"Boxplot({len(self.median)} points, {len(self.outliers)} outliers)"


def _envelope(values: Array) -> Array:
    """Return the pointwise minimum and maximum (2, J) of some curves."""
    return np.array([values.min(axis=0), values.max(axis=0)])


def _pairs_on_one_side(values: Array) -> Array:
    """Count, for each value (n, J), the ordered pairs of curves that lie both below it or both above it.

    These are the bands that miss the curve at this point, so a curve with fewer of them is deeper.
    """
    ordered = np.sort(values, axis=0)
    below = np.empty(values.shape, dtype=int)
    above = np.empty(values.shape, dtype=int)
    for point in range(values.shape[1]):
        below[:, point] = np.searchsorted(ordered[:, point], values[:, point], side="left")
        above[:, point] = len(values) - np.searchsorted(ordered[:, point], values[:, point], side="right")
    return below * (below - 1) + above * (above - 1)


def boxplot(data: CurvesLike) -> Boxplot:
    """The functional boxplot, by modified band depth.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.

    Returns
    -------
    Boxplot

    Notes
    -----
    An outlier leaves the envelope of the deeper half by 1.5 times its height.

    References
    ----------
    Sun and Genton (2011).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.boxplot(curves.values + 10 * (np.arange(60) == 7)[:, None]).outliers[:1].tolist()
    [7]
    """
    curves = as_curves(data)
    values = curves.values
    n = len(curves)
    require_curves("A boxplot", 4, n)
    outlyingness = _pairs_on_one_side(values) @ curves.weights
    deepest = values[np.argsort(outlyingness, kind="stable")]
    box = _envelope(deepest[: (n + 1) // 2])
    reach = 1.5 * (box[1] - box[0])
    is_out = ((values < box[0] - reach) | (values > box[1] + reach)).any(axis=1)
    return Boxplot(deepest[0], box, _envelope(values[~is_out]), np.flatnonzero(is_out))
