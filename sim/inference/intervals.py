"""Confidence intervals for a mean, a share, a quantile and a spread that hold with few replications.

An end that the sample cannot bound is NaN.
"""

import math
from typing import NamedTuple

import numpy as np

from sim.curves.series import Array
from sim.inference.variance import error_of_mean

LEVEL = 0.95  # the confidence level of every interval here
_TAIL = (1 - LEVEL) / 2
_FEWEST_FOR_SKEW = 8  # the skewness of a smaller sample is too noisy to be used
_SKEW_SHORTFALL = 40.0  # a sample of n heavy-tailed values shows too little skewness, by a factor near 1 + this/n
_LARGEST_SKEW = 0.7  # beyond this skewness of a mean, Hall's transformation no longer lengthens the interval


class Interval(NamedTuple):
    """A confidence interval, in which an end that could not be found is NaN."""

    lower: float
    upper: float

    def holds(self, value: float) -> bool:
        """Say whether the interval contains a value. An end that is NaN excludes nothing."""
        return not (value < self.lower or value > self.upper)


UNBOUNDED = Interval(math.nan, math.nan)


def mean_interval(values: Array, dependent: bool = False, horizon: int = 1) -> Interval:
    """Return Student's interval for a mean, lengthened towards a long tail by Hall's (1992) transformation."""
    error, degrees = error_of_mean(values, dependent, horizon)
    if not error > 0:  # equal values say nothing of how far the next may lie
        return UNBOUNDED
    return _skewed_t_interval(values.mean(), error, degrees, _skew_of_mean(values))


def paired_interval(differences: Array) -> tuple[Interval, float]:
    """The interval for the mean of independent paired `differences`, and the two-sided p-value that agrees with it.

    Two interval scores differ by nearly a constant, except at a rare miss. A sample that holds few misses then looks
    precise, and shows only a part of the skewness. So the skewness g that exceeds chance is raised, to
    |g| + (40/n)·(|g| − 2/√n)₊, before Hall's transformation is applied. The differences must not all be equal.
    """
    from scipy.special import stdtr

    n = len(differences)
    mean = float(differences.mean())
    error, degrees = error_of_mean(differences, dependent=False)
    shown = _skew_of_mean(differences)  # g/√n
    raised = abs(shown) + _SKEW_SHORTFALL / n * max(abs(shown) - 2 / n, 0)
    skew = math.copysign(min(raised, _LARGEST_SKEW), shown)

    # The interval is never shorter than Student's, so the p-value uses the lesser of t and of Hall's transform of it.
    t = mean / error
    transformed = t + skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6
    in_direction_of_t = max(math.copysign(1, t) * transformed, 0)
    evidence = min(abs(t), in_direction_of_t)
    p_value = float(2 * stdtr(degrees, -evidence))
    return _skewed_t_interval(mean, error, degrees, skew), p_value


def share_interval(values: Array, dependent: bool = False, horizon: int = 1) -> Interval:
    """Return Clopper and Pearson's interval for a mean in [0, 1], which is exact for independent 0/1 outcomes.

    Other values count as the number of such outcomes that would be as precise (Korn and Graubard 1998).
    """
    from scipy.special import betaincinv, ndtri, stdtrit

    share = float(np.clip(values.mean(), 0, 1))
    is_binary = bool(np.isin(values, (0, 1)).all())
    trials = max(len(values) / horizon, 1) if dependent else len(values)
    error, degrees = error_of_mean(values, dependent, horizon)
    if (dependent or not is_binary) and error > 0 and 0 < share < 1:
        widening = stdtrit(degrees, 1 - _TAIL) / ndtri(1 - _TAIL)
        as_precise = share * (1 - share) / (widening * error) ** 2
        trials = min(as_precise, trials) if is_binary else as_precise
    successes = share * trials
    lower = betaincinv(successes, trials - successes + 1, _TAIL) if share > 0 else 0.0
    upper = betaincinv(successes + 1, trials - successes, 1 - _TAIL) if share < 1 else 1.0
    if is_binary:
        return Interval(float(lower), float(upper))
    skewed = mean_interval(values, dependent, horizon)
    lower = float(np.fmin(lower, skewed.lower))
    upper = float(np.fmax(upper, skewed.upper))
    return Interval(max(lower, 0.0), min(upper, 1.0))


def quantile_interval(values: Array, share: float, dependent: bool = False, horizon: int = 1) -> Interval:
    """Return a distribution-free interval for a quantile, whose ends are two order statistics.

    An end is NaN if the sample is too small for it, as the upper end is for the 99% quantile of 100 values.
    """
    from scipy.special import bdtr

    n = len(values)
    ordered = np.sort(values)
    if dependent:  # Woodruff's method: the interval for the share of the values below the quantile
        is_below = values <= np.quantile(values, share)
        reach = np.array(share_interval(is_below.astype(float), dependent, horizon)) - is_below.mean()
        first = math.floor(n * (share + reach[0])) - 1
        last = math.ceil(n * (share + reach[1]))
    else:
        at_most = bdtr(np.arange(n + 1), n, share)  # the chance that so many values or fewer lie below it
        first = int(np.searchsorted(at_most, _TAIL, side="right")) - 1
        last = int(np.searchsorted(at_most, 1 - _TAIL))
    lower = ordered[first] if first >= 0 else math.nan
    upper = ordered[last] if last < n else math.nan
    return Interval(lower, upper)


def root_interval(squares: Array, dependent: bool = False, horizon: int = 1) -> Interval:
    """Return an interval for the root of the mean of `squares`, such as a standard deviation.

    Squares are skewed, and a sample that missed their tail looks precise. So the interval is taken for the logarithm
    of their mean, which reaches further up.
    """
    plain = mean_interval(squares, dependent, horizon)
    if math.isnan(plain.upper):
        return UNBOUNDED
    mean = squares.mean()
    with np.errstate(over="ignore"):
        lower, upper = mean * np.exp(np.array(plain) / mean - 1)
    if not np.isfinite(upper):
        upper = math.nan
    return Interval(math.sqrt(lower), math.sqrt(upper))


def _skewed_t_interval(mean: float, error: float, degrees: int, skew: float) -> Interval:
    """Return the interval whose ends are each the further of Student's and Hall's, for a mean with this skewness."""
    from scipy.special import stdtrit

    critical = float(stdtrit(degrees, 1 - _TAIL))
    below = max(critical, _unskewed(critical, skew))
    above = max(critical, -_unskewed(-critical, skew))
    return Interval(mean - below * error, mean + above * error)


def _skew_of_mean(values: Array) -> float:
    """Return the skewness of the sample's mean, which is that of the values over √n."""
    if len(values) < _FEWEST_FOR_SKEW:
        return 0.0
    standardised = (values - values.mean()) / values.std()
    return float(np.mean(standardised**3)) / math.sqrt(len(values))


def _unskewed(point: float, skew: float) -> float:
    """Return the t statistic that Hall's cubic t + γt²/3 + γ²t³/27 + γ/6 maps to this point."""
    if abs(skew) < 1e-6:
        return point
    return 3 * (math.cbrt(1 + skew * (point - skew / 6)) - 1) / skew
