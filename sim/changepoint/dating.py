"""An interval for the date of one change."""

import math

import numpy as np

from sim.changepoint.cusum import cusum
from sim.checks import require_curves, require_number
from sim.curves.series import CurvesLike, as_curves
from sim.fpca.components import require_variation
from sim.inference.variance import dependent_standard_error

_SHORT = 20  # a variance estimated around a fitted step is too small and noisy, by about this over n
_SHORTEST_SIDE = 4


def change_interval(data: CurvesLike, level: float = 0.95) -> tuple[int, int]:
    """The fewest and the most curves that may come before one change in the mean.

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
    found = cusum(curves)
    before = np.arange(1, n)
    explained = found.norms**2 * n**2 / (before * (n - before))

    residuals = curves.values - np.where(np.arange(n)[:, None] < found.index, found.mean_before, found.mean_after)
    along = residuals @ (found.change * curves.weights) / curves.norm(found.change)
    long_run_variance = n * dependent_standard_error(along) ** 2 * (1 + _SHORT / n)
    sides = [side for side in np.split(along, [found.index]) if len(side) >= _SHORTEST_SIDE]
    if along.any():
        long_run_variance *= max(1, *(side.var() / along.var() for side in sides))
    bound = -2 * math.log(1 - math.sqrt(level)) * long_run_variance
    plausible = [found.index, *before[explained >= explained.max() - bound]]
    return int(min(plausible)), int(max(plausible))
