"""An interval for the date of one change."""

import math

import numpy as np

from sim.changepoint.cusum import cusum
from sim.checks import require_curves, require_number
from sim.curves.series import CurvesLike, as_curves
from sim.fpca.components import require_variation
from sim.inference.variance import dependent_standard_error

_SMALL_SAMPLE_BIAS = 20  # a variance around a fitted step is too small and noisy, so it is raised by 1 + this/n
_SHORTEST_SIDE = 4  # no separate variance is estimated on a side of the change with fewer curves


def change_interval(data: CurvesLike, level: float = 0.95) -> tuple[int, int]:
    """A confidence interval for the number of curves before one change in the mean.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        A series with one change.
    level : float, default 0.95
        The probability that the interval holds the true date.

    Returns
    -------
    first, last : int
        Both ends belong to the interval, as does the estimate of `cusum`.

    Notes
    -----
    A step after k curves explains the sum of squares G(k) = k(n − k)/n·‖X̄_after − X̄_before‖². The interval spans
    the k with max G − G(k) ≤ −2·log(1 − √level)·σ². Here σ² is the long-run variance along the change on its noisier
    side, raised by the factor 1 + 20/n since it is estimated.

    References
    ----------
    Siegmund (1988); Aue, Rice and Sönmez (2018).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.change_interval(np.random.default_rng(0).normal(size=(40, 5)) + 9 * (np.arange(40) >= 15)[:, None])
    (15, 15)
    """
    require_number("level", level, 0, 1)
    curves = as_curves(data)
    n = len(curves)
    require_curves("An interval for the date", 8, n)
    require_variation(curves)
    estimate = cusum(curves)
    before = np.arange(1, n)
    explained = estimate.norms**2 * n**2 / (before * (n - before))  # G(k)

    is_before = np.arange(n)[:, None] < estimate.index
    residuals = curves.values - np.where(is_before, estimate.mean_before, estimate.mean_after)
    along = residuals @ (estimate.change * curves.weights) / curves.norm(estimate.change)
    long_run_variance = n * dependent_standard_error(along) ** 2 * (1 + _SMALL_SAMPLE_BIAS / n)
    sides = [side for side in np.split(along, [estimate.index]) if len(side) >= _SHORTEST_SIDE]
    if along.any():
        variance_ratios = [side.var() / along.var() for side in sides]
        long_run_variance *= max(1, *variance_ratios)
    bound = -2 * math.log(1 - math.sqrt(level)) * long_run_variance
    plausible = [estimate.index, *before[explained >= explained.max() - bound]]
    return int(min(plausible)), int(max(plausible))
