"""The 95% interval of a criterion, and the interval and p-value of a paired difference."""

import math
from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array
from sim.inference.comparison import zero_mean_test
from sim.inference.intervals import LEVEL, UNBOUNDED, Interval, mean_interval, paired_interval, share_interval
from studies.experiments.base import Outcome


@dataclass(frozen=True)
class Dependence:
    """How successive replications depend on each other, and the intervals and tests that allow for it.

    Attributes
    ----------
    dependent
        True for the origins of one series, and False for the replications of a simulation.
    horizon
        The number of steps by which the forecast errors of successive origins overlap.
    """

    dependent: bool = False
    horizon: int = 1

    def interval(self, outcome: Outcome) -> Interval:
        """Return the 95% interval of an outcome's estimate."""
        if not len(outcome.values) or not np.isfinite(outcome.values).all():
            return UNBOUNDED
        if outcome.interval:
            return outcome.interval(self.dependent, self.horizon)
        rule = share_interval if _is_share(outcome) else mean_interval
        return rule(outcome.values.astype(float), self.dependent, self.horizon)

    def compare(self, first: Outcome, second: Outcome) -> tuple[Interval, float]:
        """Return the 95% interval and the p-value of `first` minus `second`, which have the same replications."""
        differences = np.subtract(first.values, second.values, dtype=float)
        if not len(differences) or not np.isfinite(differences).all():
            return UNBOUNDED, math.nan
        if first.interval:
            return _from_two_intervals(first, second, self.interval(first), self.interval(second))
        are_shares = _is_share(first) and _is_share(second)
        if not are_shares and not self.dependent and np.ptp(differences) > 0:
            return paired_interval(differences)
        interval = mean_interval(differences, self.dependent, self.horizon)
        p_value = zero_mean_test(differences, self.dependent, self.horizon).p_value
        if not are_shares:
            return interval, p_value
        if first.kind == "rate" and not self.dependent:
            p_value = _sign_test(differences)
        return self._for_two_shares(interval, differences), p_value

    def _for_two_shares(self, interval: Interval, differences: Array) -> Interval:
        """Cut the interval of a difference of two shares to [-1, 1], and give it ends if all differences are equal.

        Equal differences have no spread to go by. Other values can then still occur as often as an event that has not
        been seen in so many replications, and each lies at most 1 + |mean| from the mean.
        """
        mean = differences.mean()
        half_width = 0.0
        if math.isnan(interval.lower):
            unseen_share = share_interval(np.zeros(len(differences)), self.dependent, self.horizon).upper
            half_width = unseen_share * (1 + abs(mean))
        lower = np.fmin(interval.lower, mean - half_width)
        upper = np.fmax(interval.upper, mean + half_width)
        return Interval(max(lower, -1), min(upper, 1))


def _is_share(outcome: Outcome) -> bool:
    """Whether an outcome is a share. A user's values of 0 and 1 are one even without that kind, if both occur."""
    return outcome.kind != "score" or set(np.unique(outcome.values)) == {0, 1}


def _sign_test(differences: Array) -> float:
    """Return the p-value of McNemar's exact test, which counts the replications in which two rates disagree."""
    from scipy.special import bdtr

    wins = int(np.count_nonzero(differences > 0))
    losses = int(np.count_nonzero(differences < 0))
    return min(2 * float(bdtr(min(wins, losses), wins + losses, 0.5)), 1.0)


def _from_two_intervals(
    first: Outcome, second: Outcome, of_first: Interval, of_second: Interval
) -> tuple[Interval, float]:
    """Combine two asymmetric intervals into that of the difference, as by Zou and Donner (2008).

    Each end lies √(a² + b² − 2·r·a·b) from the difference. Here a and b are how far the two intervals reach in the
    directions that move the difference to that end, and r is the correlation of the two estimates.
    """
    from scipy.special import ndtr, ndtri

    has_spread = np.ptp(first.values) > 0 and np.ptp(second.values) > 0
    correlation = np.corrcoef(first.values, second.values)[0, 1] if has_spread else 0.0
    correlation *= 1 - 1 / math.sqrt(len(first.values))  # a few extreme values can make it look perfect

    def combined(a: float, b: float) -> float:
        return math.sqrt(a**2 + b**2 - 2 * correlation * a * b)

    estimate = first.values.mean()
    baseline = second.values.mean()
    below = combined(estimate - of_first.lower, of_second.upper - baseline)
    above = combined(of_first.upper - estimate, baseline - of_second.lower)
    difference = estimate - baseline
    towards_zero = below if difference > 0 else above
    # The p-value takes the interval's reach towards zero as 1.96 standard errors, so that the two always agree.
    z = math.nan
    if towards_zero > 0:
        z = ndtri((1 + LEVEL) / 2) * abs(difference) / towards_zero
    return Interval(difference - below, difference + above), float(2 * ndtr(-z))
