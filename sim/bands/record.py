"""Bands from a record of past errors and their scales, and how such bands did on that record."""

import math
from bisect import insort
from dataclasses import dataclass

import numpy as np

from sim.bands.scales import floored
from sim.curves.series import Array

FEWEST_ERRORS = 5
_MOST_POINTS = 200  # that enter a quantile over all points
_EVEN_SKEW = 100  # from so many errors, half of their skew is believed
_RENEWAL = 1.3  # the quantiles behind a track record are renewed when the errors have grown by this factor


@dataclass(frozen=True, eq=False)
class Track:
    """For each level and past curve, the share of `points` that its band held, and whether it was held `whole`.

    Both are (levels, m), and NaN for the first curves, which had no band.
    """

    points: Array
    whole: Array


@dataclass(frozen=True, eq=False)
class ErrorRecord:
    """`errors` (m, J) made `horizon` steps ahead, and `scales` (m + 1, J), of which the last is today's."""

    errors: Array
    scales: Array
    horizon: int

    def intervals(self, levels: Array) -> tuple[Array, Array]:
        """Today's pointwise ends (levels, J) around the forecast."""
        below, above = _pooled_quantiles(self._scaled(), levels, self.horizon)
        return np.outer(below, self.scales[-1]), np.outer(above, self.scales[-1])

    def points_held(self, levels: Array) -> Array:
        """The share of each past curve's points that the intervals of its day held (levels, m)."""
        scaled = self._scaled()
        held = np.full((len(levels), len(scaled)), np.nan)
        known = FEWEST_ERRORS
        while (start := known + self.horizon - 1) < len(scaled):
            below, above = _pooled_quantiles(scaled[:known], levels, self.horizon)
            known = math.ceil(_RENEWAL * known)
            rows = slice(start, known + self.horizon - 1)
            is_inside = (below[:, None, None] <= scaled[rows]) & (scaled[rows] <= above[:, None, None])
            counted = np.sum(~np.isnan(scaled[rows]), axis=1)
            held[:, rows] = np.where(counted > 0, is_inside.sum(axis=2) / np.maximum(counted, 1), 1)
        return held

    def _scaled(self) -> Array:
        return np.divide(
            self.errors, self.scales[:-1], out=np.full_like(self.errors, np.nan), where=self.scales[:-1] > 0
        )

    def band(self, levels: Array, learning_rate: float) -> tuple[Array, Array]:
        """Today's half-widths (levels, J), and whether the band of its day held each past curve."""
        scales = floored(self.scales)
        sizes = np.divide(np.abs(self.errors), scales[:-1], out=np.zeros_like(self.errors), where=scales[:-1] > 0)
        found = [self._multiple(sizes.max(axis=1), level, learning_rate) for level in levels.tolist()]
        multiples, held = zip(*found, strict=True)
        return np.outer(multiples, scales[-1] * (self.scales[-1] > 0)), np.array(held)

    def _multiple(self, suprema: Array, level: float, learning_rate: float) -> tuple[float, Array]:
        """The level aimed at rises after a miss and falls after a hit, once that is known (Gibbs and Candès)."""
        lowest = level / 2
        highest = 1 - (1 - level) / 10
        sizes = suprema.tolist()
        held = np.full(len(sizes), np.nan)
        aims = [float(level)] * (len(sizes) + 1)  # by the number of errors known
        ordered = sorted(sizes[: FEWEST_ERRORS - 1])
        for t in range(FEWEST_ERRORS + self.horizon - 1, len(sizes)):
            known = t - self.horizon + 1
            insort(ordered, sizes[known - 1])
            is_held = held[t] = sizes[t] <= _upper_bound(ordered, aims[known])
            aims[t + 1] = min(max(aims[t] + learning_rate / self.horizon * (level - is_held), lowest), highest)
        return _upper_bound(sorted(sizes), aims[-1]), held


def _upper_bound(ordered: list[float], level: float) -> float:
    """What a further size stays below with this probability. Beyond the largest, the tail is taken as exponential."""
    count = len(ordered)
    rank = level * (count + 1) - 1
    if rank <= count - 1:
        below = max(int(rank), 0)
        gap = ordered[min(below + 1, count - 1)] - ordered[below]
        return ordered[below] + max(rank - below, 0) * gap
    lowest, *top = ordered[-max(count // 4, 3) :]
    mean_excess = sum(top) / len(top) - lowest
    return ordered[-1] + mean_excess * math.log(1 / ((1 - level) * (count + 1)))


def _pooled_quantiles(scaled: Array, levels: Array, horizon: int) -> tuple[Array, Array]:
    """Over all points that have a scale, widened for the few distinct curves behind them."""
    thinned = scaled[:, :: scaled.shape[1] // _MOST_POINTS + 1]
    pooled = thinned[~np.isnan(thinned)]
    if not len(pooled):
        return np.zeros(len(levels)), np.zeros(len(levels))
    distinct = len(scaled) / horizon
    tails = (1 - levels) / 2 * distinct / (distinct + 1)
    pooled.sort()
    below, above = np.interp(np.array([tails, 1 - tails]) * (len(pooled) - 1), np.arange(len(pooled)), pooled)
    half_width = (above - below) / 2 * (1 + 1 / len(scaled))
    middle = (above + below) / 2 * distinct / (distinct + _EVEN_SKEW)
    return middle - half_width, middle + half_width
