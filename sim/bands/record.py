"""Bands from a record of past errors and their scales, and how such bands did on that record."""

import math
from dataclasses import dataclass

import numpy as np

from sim.bands.scales import floored
from sim.curves import Array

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

    def intervals(self, levels: Array) -> tuple[Array, Array, Array]:
        """Today's pointwise ends (levels, J) around the forecast, and the shares of points held in the past."""
        has_scale = self.scales[:-1] > 0
        scaled = np.divide(self.errors, self.scales[:-1], out=np.full_like(self.errors, np.nan), where=has_scale)
        held = np.full((len(levels), len(scaled)), np.nan)
        known = FEWEST_ERRORS
        while (start := known + self.horizon - 1) < len(scaled):
            below, above = _pooled_quantiles(scaled[:known], levels, self.horizon)
            is_inside = (below[:, None, None] <= scaled[start:]) & (scaled[start:] <= above[:, None, None])
            held[:, start:] = is_inside.sum(axis=2) / np.maximum(has_scale[start:].sum(axis=1), 1)
            held[:, start:][:, ~has_scale[start:].any(axis=1)] = 1
            known = math.ceil(_RENEWAL * known)
        below, above = _pooled_quantiles(scaled, levels, self.horizon)
        return np.outer(below, self.scales[-1]), np.outer(above, self.scales[-1]), held

    def band(self, levels: Array, learning_rate: float) -> tuple[Array, Array]:
        """Today's half-widths (levels, J), and whether the band of its day held each past curve."""
        scales = floored(self.scales)
        sizes = np.divide(np.abs(self.errors), scales[:-1], out=np.zeros_like(self.errors), where=scales[:-1] > 0)
        found = [self._multiple(sizes.max(axis=1), level, learning_rate) for level in levels]
        multiples, held = zip(*found, strict=True)
        return np.outer(multiples, scales[-1] * (self.scales[-1] > 0)), np.array(held)

    def _multiple(self, suprema: Array, level: float, learning_rate: float) -> tuple[float, Array]:
        """The level aimed at rises after a miss and falls after a hit, once that is known (Gibbs and Candès)."""
        lowest = level / 2
        highest = 1 - (1 - level) / 10
        held = np.full(len(suprema), np.nan)
        aims = np.full(len(suprema) + 1, level)  # by the number of errors known
        for t in range(FEWEST_ERRORS + self.horizon - 1, len(suprema)):
            known = t - self.horizon + 1
            held[t] = suprema[t] <= _upper_bound(suprema[:known], aims[known])
            aims[t + 1] = min(max(aims[t] + learning_rate / self.horizon * (level - held[t]), lowest), highest)
        return _upper_bound(suprema, aims[-1]), held


def _upper_bound(sizes: Array, level: float) -> float:
    """What a further size stays below with this probability. Beyond the largest, the tail is taken as exponential."""
    ordered = np.sort(sizes)
    rank = level * (len(sizes) + 1) - 1
    if rank <= len(sizes) - 1:
        below = max(int(rank), 0)
        gap = ordered[min(below + 1, len(sizes) - 1)] - ordered[below]
        return ordered[below] + max(rank - below, 0) * gap
    top = ordered[-max(len(sizes) // 4, 3) :]
    mean_excess = top[1:].mean() - top[0]
    return ordered[-1] + mean_excess * math.log(1 / ((1 - level) * (len(sizes) + 1)))


def _pooled_quantiles(scaled: Array, levels: Array, horizon: int) -> tuple[Array, Array]:
    """Over all points that have a scale, widened for the few distinct curves behind them."""
    thinned = scaled[:, :: scaled.shape[1] // _MOST_POINTS + 1]
    pooled = thinned[~np.isnan(thinned)]
    if not len(pooled):
        return np.zeros(len(levels)), np.zeros(len(levels))
    distinct = len(scaled) / horizon
    tails = (1 - levels) / 2 * distinct / (distinct + 1)
    below, above = np.quantile(pooled, [tails, 1 - tails])
    half_width = (above - below) / 2 * (1 + 1 / len(scaled))
    middle = (above + below) / 2 * distinct / (distinct + _EVEN_SKEW)
    return middle - half_width, middle + half_width
