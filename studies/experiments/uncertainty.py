"""The 95% interval of a criterion, and the interval and p-value of a paired difference."""

import math
from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array
from sim.inference.comparison import zero_mean_test
from sim.inference.intervals import LEVEL, UNBOUNDED, Interval, mean_interval, share_interval
from studies.experiments.base import Outcome


@dataclass(frozen=True)
class Dependence:
    """Whether successive replications depend on each other, as the origins of one series do, and their overlap."""

    dependent: bool = False
    horizon: int = 1

    def interval(self, outcome: Outcome) -> Interval:
        if not np.isfinite(outcome.values).all():
            return UNBOUNDED
        if outcome.interval:
            return outcome.interval(self.dependent, self.horizon)
        rule = share_interval if _is_share(outcome) else mean_interval
        return rule(outcome.values.astype(float), self.dependent, self.horizon)

    def compare(self, first: Outcome, second: Outcome) -> tuple[Interval, float]:
        """Of first less second, on the same replications."""
        differences = np.subtract(first.values, second.values, dtype=float)
        if not np.isfinite(differences).all():
            return UNBOUNDED, math.nan
        if first.interval:
            return _from_two_intervals(first, second, self.interval(first), self.interval(second))
        interval = mean_interval(differences, self.dependent, self.horizon)
        p_value = zero_mean_test(differences, self.dependent, self.horizon).p_value
        if not (_is_share(first) and _is_share(second)):
            return interval, p_value
        if first.kind == "rate" and not self.dependent:
            p_value = _sign_test(differences)
        return self._within_rare_events(interval, differences), p_value

    def _within_rare_events(self, interval: Interval, differences: Array) -> Interval:
        """Two shares can differ in a way that has not come up yet, but not by more than one."""
        unseen = share_interval(np.zeros(len(differences)), self.dependent, self.horizon).upper
        mean = differences.mean()
        reach = unseen * (1 + abs(mean)) if math.isnan(interval.lower) else 0.0
        return Interval(max(np.fmin(interval.lower, mean - reach), -1), min(np.fmax(interval.upper, mean + reach), 1))


def _is_share(outcome: Outcome) -> bool:
    """A user's 0/1 outcomes need not be typed as such, but a lone constant is no rate."""
    is_binary = set(np.unique(outcome.values)) == {0, 1}
    return outcome.kind != "score" or bool(is_binary)


def _sign_test(differences: Array) -> float:
    """McNemar's exact p-value."""
    from scipy.special import bdtr

    wins = int(np.count_nonzero(differences > 0))
    losses = int(np.count_nonzero(differences < 0))
    return min(2 * float(bdtr(min(wins, losses), wins + losses, 0.5)), 1.0)


def _from_two_intervals(first: Outcome, second: Outcome, own: Interval, other: Interval) -> tuple[Interval, float]:
    """For statistics whose intervals are lopsided: Zou and Donner's (2008) recovery of a variance on each side."""
    from scipy.special import ndtr, ndtri

    has_spread = np.ptp(first.values) > 0 and np.ptp(second.values) > 0
    correlation = np.corrcoef(first.values, second.values)[0, 1] if has_spread else 0.0
    correlation *= 1 - 1 / math.sqrt(len(first.values))  # a few extreme values can make it look perfect

    def combined(one: float, another: float) -> float:
        return math.sqrt(one**2 + another**2 - 2 * correlation * one * another)

    estimate = first.values.mean()
    baseline = second.values.mean()
    below = combined(estimate - own.lower, other.upper - baseline)
    above = combined(own.upper - estimate, baseline - other.lower)
    difference = estimate - baseline
    towards_zero = below if difference > 0 else above
    z = ndtri((1 + LEVEL) / 2) * abs(difference) / towards_zero if towards_zero > 0 else math.nan
    return Interval(difference - below, difference + above), float(2 * ndtr(-z))
