"""Estimates of cells' means and of their paired differences, with confidence bounds at any tail probability.

A finding about hundreds of cells needs bounds far out in the tail, where Student's t fails for skewed values. So every
bound here allows for more skewness than the sample shows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import betaincinv, ndtr, stdtrit

from sim.curves.series import Array
from sim.inference.variance import error_of_mean
from studies.findings.cells import CellValues

# A sample that has missed the long tail of its distribution has too low a mean, spread and skewness all at once. So
# the skewness that a bound allows for is a multiple of the sample's, plus some of its standard errors, √(6 / count).
# With these values the bounds hold for 20 lognormal replications, which the audit checks.
_SKEWNESS_MULTIPLE = 2.0
_SKEWNESS_ERRORS = 3.0
_LARGEST_EXPONENT = 5.0  # beyond it a bound lies over a hundred standard errors away, and so says nothing
_FEWEST_REPLICATIONS = 5  # fewer show too little of their distribution for any bound but the exact one of a rate
_FEWEST_FOR_CONSTANT = 10  # fewer equal values do not show that a criterion is constant
_ROUNDING = 1e-12  # the relative error that floating-point arithmetic may leave in a sum of estimates
_MIXTURE_REPLICATIONS = 20  # makes a confidence sequence tightest at 100 to 200 replications


class Bounded(Protocol):
    """A quantity with an estimate from `count` replications, and confidence bounds."""

    @property
    def value(self) -> float: ...

    @property
    def count(self) -> int: ...

    @property
    def standard_error(self) -> float: ...

    def lower(self, tail: float) -> float:
        """Return a bound that lies above the true value with a probability of at most `tail`."""

    def upper(self, tail: float) -> float:
        """Return a bound that lies below the true value with a probability of at most `tail`."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """The mean of a cell, or a weighted sum of the means of several.

    Attributes
    ----------
    value : float
        The estimate.
    reps : ndarray, shape (rows,)
        The replications that enter it.
    errors : ndarray, shape (rows,)
        What each of them adds to its error. For one mean, that is (value of the replication − mean) / count.
    count : int
        The fewest replications behind any of the means.
    unseen_variance : float
        An allowance for events of a rate that have not come up yet.
    has_exact_bounds : bool
        Whether it is one rate, to which the bounds of Clopper and Pearson apply.
    is_unbounded : bool
        Whether one of the statistics cannot be bounded from so few replications, as a far quantile cannot.
    overlap : int, optional
        The forecast horizon, if successive replications depend on each other.
    lowest, highest : float
        What the true value is known to lie between, such as 0 and 1 for a probability.
    """

    value: float
    reps: Array
    errors: Array
    count: int
    unseen_variance: float = 0.0
    has_exact_bounds: bool = False
    is_unbounded: bool = False
    overlap: int | None = None
    lowest: float = -math.inf
    highest: float = math.inf

    @property
    def standard_error(self) -> float:
        return self._error_and_degrees[0]

    def lower(self, tail: float) -> float:
        if self.has_exact_bounds:
            return 1 - _rate_upper_bound(1 - self.value, self.count, tail)
        return max(self.value - self._reach(tail, -self._skewness), self.lowest)

    def upper(self, tail: float) -> float:
        if self.has_exact_bounds:
            return _rate_upper_bound(self.value, self.count, tail)
        return min(self.value + self._reach(tail, self._skewness), self.highest)

    def _reach(self, tail: float, skewness: float) -> float:
        """Return the distance to a bound, where `skewness` is positive if the long tail lies on the bound's side."""
        error, degrees = self._error_and_degrees
        if self.is_unbounded or degrees < 1 or self.count < _FEWEST_REPLICATIONS:
            return math.inf
        if error == 0:
            return 0.0 if self.count >= _FEWEST_FOR_CONSTANT else math.inf
        return error * critical_value(tail, degrees, self.count, skewness)

    @cached_property
    def _error_and_degrees(self) -> tuple[float, int]:
        if self.count < 2:
            return math.inf, 0
        variance = float(self.errors @ self.errors) * self.count / (self.count - 1)
        degrees = self.count - 1
        if self.overlap is not None and variance > 0:
            error, degrees = error_of_mean(self.errors * len(self.errors), True, self.overlap)
            variance = error**2
        return math.sqrt(variance + self.unseen_variance), degrees

    @cached_property
    def _skewness(self) -> float:
        """The skewness of one replication's value."""
        squares = self.errors**2
        if not squares.any():
            return 0.0
        return float(squares @ self.errors / squares.sum() ** 1.5) * math.sqrt(self.count)


def critical_value(tail: float, degrees: int, count: int, skewness: float) -> float:
    """Return how many standard errors above the mean its upper confidence bound lies.

    With Student's quantile t and the skewness γ that is allowed for, this is

        (exp(κ t) − 1) / κ + γ / (6 √count),   where κ = 2γ / (3 √count).

    To first order that is the Cornish–Fisher quantile of a t statistic, t + γ (2t² + 1) / (6 √count). The exponential
    form widens further in the far tail, as an interval on a logarithmic scale does. It is never below t.
    """
    quantile = -float(stdtrit(degrees, tail))
    allowed = _SKEWNESS_MULTIPLE * skewness + _SKEWNESS_ERRORS * math.sqrt(6 / count)
    if allowed <= 0:
        return quantile
    skewness_of_mean = allowed / math.sqrt(count)
    rate = 2 * skewness_of_mean / 3
    if rate * quantile > _LARGEST_EXPONENT:
        return math.inf
    return math.expm1(rate * quantile) / rate + skewness_of_mean / 6


def sequential_tail(tail: float, count: int) -> float:
    """Return the tail probability to use after `count` replications, so that all looks together err in `tail`.

    It is that of the normal-mixture boundary of Robbins (1970). With ρ replications as its scale, the boundary lies
    √((1 + ρ / count) (log(1 + count / ρ) − 2 log(2 tail))) standard errors from the mean.
    """
    ratio = max(count, 1) / _MIXTURE_REPLICATIONS
    boundary = math.sqrt((1 + 1 / ratio) * (math.log1p(ratio) - 2 * math.log(2 * tail)))
    return float(ndtr(-boundary))


def estimate_of(cell: CellValues, is_used: Array | slice = slice(None)) -> Estimate:
    """Estimate a cell's criterion from all its replications, or from those that `is_used` selects."""
    values = cell.values[is_used]
    count = len(values)
    if not count:
        return Estimate(math.nan, cell.reps[:0], values, 0)
    mean = float(values.mean())
    is_constant = bool(np.ptp(values) == 0)
    is_rate = cell.interval is None and (cell.is_binary or (cell.is_probability and is_constant))
    return Estimate(
        value=mean,
        reps=cell.reps[is_used],
        errors=np.zeros(count) if is_constant else (values - mean) / count,
        count=count,
        unseen_variance=1 / count**2 if is_rate else 0.0,  # as if one more replication had come out the other way
        has_exact_bounds=is_rate and cell.overlap is None,
        is_unbounded=cell.interval is not None and not is_constant and bool(np.isnan(cell.interval).any()),
        overlap=cell.overlap,
        lowest=0.0 if cell.is_probability else -math.inf,
        highest=1.0 if cell.is_probability else math.inf,
    )


def paired_estimates(first: CellValues, second: CellValues) -> tuple[Estimate, Estimate]:
    """Estimate two cells from the replications that both have, or from all if they have few in common."""
    if np.array_equal(first.reps, second.reps):
        return estimate_of(first), estimate_of(second)
    shared, in_first, in_second = np.intersect1d(first.reps, second.reps, assume_unique=True, return_indices=True)
    if 2 * len(shared) < min(len(first.reps), len(second.reps)):
        return estimate_of(first), estimate_of(second)
    return estimate_of(first, in_first), estimate_of(second, in_second)


def weighted_sum(estimates: Sequence[Estimate], weights: Sequence[float], constant: float = 0.0) -> Estimate:
    """Add estimates up. Errors of one replication are added before they are squared, which respects the pairing."""
    reps = estimates[0].reps
    is_aligned = all(np.array_equal(estimate.reps, reps) for estimate in estimates[1:])
    if not is_aligned:
        reps = np.unique(np.concatenate([estimate.reps for estimate in estimates]))
    value = constant
    errors = np.zeros(len(reps))
    unseen_variance = 0.0
    size = 0.0
    lowest = constant
    highest = constant
    for estimate, weight in zip(estimates, weights, strict=True):
        rows = slice(None) if is_aligned else np.searchsorted(reps, estimate.reps)
        value += weight * estimate.value
        errors[rows] += weight * estimate.errors
        unseen_variance += weight**2 * estimate.unseen_variance
        size += abs(weight * estimate.value)
        lowest += min(weight * estimate.lowest, weight * estimate.highest)
        highest += max(weight * estimate.lowest, weight * estimate.highest)
    if abs(value) <= _ROUNDING * size:  # two cells that differ only by rounding must not be told apart
        value = 0.0
    overlaps = [estimate.overlap for estimate in estimates if estimate.overlap is not None]
    return Estimate(
        value=value,
        reps=reps,
        errors=errors,
        count=min(estimate.count for estimate in estimates),
        unseen_variance=unseen_variance,
        is_unbounded=any(estimate.is_unbounded for estimate in estimates),
        overlap=max(overlaps, default=None),
        lowest=lowest,
        highest=highest,
    )


def average(estimates: Sequence[Estimate]) -> Estimate:
    """Return the mean of several estimates, each with the same weight."""
    if len(estimates) == 1:
        return estimates[0]
    return weighted_sum(estimates, [1 / len(estimates)] * len(estimates))


def loss_difference(first: Estimate, second: Estimate, target: str | float) -> Bounded:
    """Return by how much the first is worse than the second, where `target` says what is best."""
    if target == "lowest":
        return weighted_sum([first, second], [1, -1])
    if target == "highest":
        return weighted_sum([first, second], [-1, 1])
    return DistanceDifference(first, second, float(target))


class DistanceDifference:
    """The difference |first − target| − |second − target|.

    An absolute value is the larger of two signed ones, so this is the maximum over the first's sign of the minimum over
    the second's. A bound takes the same maximum and minimum of the four linear bounds. Two of them could each be too
    narrow, so each gets half of the tail probability.
    """

    def __init__(self, first: Estimate, second: Estimate, target: float) -> None:
        self.value = abs(first.value - target) - abs(second.value - target)
        self.count = min(first.count, second.count)
        self._signed = [
            [weighted_sum([first, second], [sign, -other], (other - sign) * target) for other in (1, -1)]
            for sign in (1, -1)
        ]
        first_side = 1 if first.value < target else 0  # the position of the sign that its estimate has
        second_side = 1 if second.value < target else 0
        self.standard_error = self._signed[first_side][second_side].standard_error

    def lower(self, tail: float) -> float:
        return max(min(each.lower(tail / 2) for each in row) for row in self._signed)

    def upper(self, tail: float) -> float:
        return max(min(each.upper(tail / 2) for each in row) for row in self._signed)


def _rate_upper_bound(rate: float, count: int, tail: float) -> float:
    """Return the exact upper bound of Clopper and Pearson."""
    if rate >= 1:
        return 1.0
    events = max(rate, 0.0) * count
    return 1 - float(betaincinv(count - events, events + 1, tail))
