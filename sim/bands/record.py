"""Bands from past errors and their scales, and the coverage that such bands would have had in the past."""

import math
from bisect import insort
from dataclasses import dataclass

import numpy as np

from sim.bands.scales import floored
from sim.curves.series import Array

FEWEST_ERRORS = 5  # no quantile is estimated from fewer errors
_MOST_POINTS = 200  # a quantile over all points is taken from at most this many, for speed
_ASYMMETRY_PRIOR = 100  # an interval's centre is shrunk to the forecast, and by half when there are this many errors
_UPDATE_GROWTH = 1.3  # past intervals are recomputed only when the number of errors has grown by this factor


@dataclass(frozen=True, eq=False)
class Track:
    """The coverage of past curves by the bands that would have been made for them.

    `points` is the share of a curve's points that the intervals covered, and `whole` says whether the band covered all
    of it. Both are (levels, m), and NaN for the first curves, which had no band.
    """

    points: Array
    whole: Array


@dataclass(frozen=True, eq=False)
class ErrorRecord:
    """Past `errors` (m, J) of forecasts `horizon` steps ahead, with their expected sizes `scales` (m + 1, J).

    The last scale is that of the forecast for which a band is wanted.
    """

    errors: Array
    scales: Array
    horizon: int

    def intervals(self, levels: Array) -> tuple[Array, Array]:
        """Return the lower and the upper ends (levels, J) of the pointwise intervals, less the forecast."""
        below, above = _pooled_quantiles(self._scaled(), levels, self.horizon)
        return np.outer(below, self.scales[-1]), np.outer(above, self.scales[-1])

    def points_held(self, levels: Array) -> Array:
        """Return the share (levels, m) of each past curve's points that the intervals made for it covered."""
        scaled = self._scaled()
        held = np.full((len(levels), len(scaled)), np.nan)
        known = FEWEST_ERRORS
        start = known + self.horizon - 1  # the first curve whose forecast was made with `known` errors
        while start < len(scaled):
            below, above = _pooled_quantiles(scaled[:known], levels, self.horizon)
            known = math.ceil(_UPDATE_GROWTH * known)
            stop = known + self.horizon - 1
            ratios = scaled[start:stop]
            is_inside = (below[:, None, None] <= ratios) & (ratios <= above[:, None, None])
            counted = np.sum(~np.isnan(ratios), axis=1)
            held[:, start:stop] = np.where(counted > 0, is_inside.sum(axis=2) / np.maximum(counted, 1), 1)
            start = stop
        return held

    def _scaled(self) -> Array:
        """Divide the errors by their scales. The ratio is NaN where the scale is zero."""
        scales = self.scales[:-1]
        return np.divide(self.errors, scales, out=np.full_like(self.errors, np.nan), where=scales > 0)

    def band(self, levels: Array, learning_rate: float) -> tuple[Array, Array]:
        """Return the band's half-widths (levels, J), and whether the band made for each past curve covered it."""
        scales = floored(self.scales)
        sizes = np.divide(np.abs(self.errors), scales[:-1], out=np.zeros_like(self.errors), where=scales[:-1] > 0)
        suprema = sizes.max(axis=1)
        by_level = [self._multiple(suprema, level, learning_rate) for level in levels.tolist()]
        multiples, held = zip(*by_level, strict=True)
        current_scale = np.where(self.scales[-1] > 0, scales[-1], 0)
        return np.outer(multiples, current_scale), np.array(held)

    def _multiple(self, suprema: Array, level: float, learning_rate: float) -> tuple[float, Array]:
        """Return the multiple of the scale that makes the band, and whether each past curve was covered.

        The multiple is a quantile of the past `suprema` at a working level, which adapts as in Gibbs and Candès (2021):
        it rises by γ·level after a miss and falls by γ·(1 − level) after a hit, with γ = `learning_rate`/horizon. It
        stays between half the nominal level and the level with a tenth of the nominal misses.
        """
        lowest = level / 2
        highest = 1 - (1 - level) / 10
        sizes = suprema.tolist()
        held = np.full(len(sizes), np.nan)
        working_levels = [float(level)] * (len(sizes) + 1)  # by the number of errors known
        ordered = sorted(sizes[: FEWEST_ERRORS - 1])
        for t in range(FEWEST_ERRORS + self.horizon - 1, len(sizes)):
            known = t - self.horizon + 1
            insort(ordered, sizes[known - 1])
            is_held = sizes[t] <= _upper_bound(ordered, working_levels[known])
            held[t] = is_held
            shortfall = level - 1 if is_held else level
            adapted = working_levels[t] + learning_rate / self.horizon * shortfall
            working_levels[t + 1] = min(max(adapted, lowest), highest)
        return _upper_bound(sorted(sizes), working_levels[-1]), held


def _upper_bound(ordered: list[float], level: float) -> float:
    """Return the value that a further size stays below with the probability `level`.

    It is the order statistic of rank level·(count + 1), interpolated. Beyond the largest size the tail is taken to be
    exponential, with the mean excess of the top quarter.
    """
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
    """Return the lower and the upper quantiles of the scaled errors, pooled over all points that have a scale.

    They are widened, since only m/horizon of the m curves behind them count as independent.
    """
    stride = scaled.shape[1] // _MOST_POINTS + 1
    thinned = scaled[:, ::stride]
    pooled = thinned[~np.isnan(thinned)]
    if not len(pooled):
        return np.zeros(len(levels)), np.zeros(len(levels))
    distinct = len(scaled) / horizon
    tails = (1 - levels) / 2 * distinct / (distinct + 1)
    pooled.sort()
    ranks = np.array([tails, 1 - tails]) * (len(pooled) - 1)
    below, above = np.interp(ranks, np.arange(len(pooled)), pooled)
    half_width = (above - below) / 2 * (1 + 1 / len(scaled))
    middle = (above + below) / 2 * distinct / (distinct + _ASYMMETRY_PRIOR)
    return middle - half_width, middle + half_width
