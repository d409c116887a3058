"""Forecasting at a few hundred points where the curves have many thousands.

n curves span at most n dimensions, which a few times n points can tell apart. So the forecast is made at those points,
and extended to all others by the combination of past curves that comes nearest to it there.
"""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.curves.cache import WindowCache
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.linear.ridge import ridge_solve

_FEWEST_KEPT = 200  # the least number of points that are kept
_KEPT_FOR_A_CURVE = 3  # at least this many points are kept for each curve of the series
_LEAST_GAIN = 4  # curves with fewer than so many times the kept points are left whole
_RIDGE = 1e-4  # the penalty in that combination, as a share of a curve's mean square


def kept_points(curves: Curves) -> Array | None:
    """The positions of the points to work on, or None for all. A panel's members stay whole, to stay a panel."""
    doublings = np.ceil(np.log2(max(_KEPT_FOR_A_CURVE * len(curves) / _FEWEST_KEPT, 1)))
    count = _FEWEST_KEPT * 2 ** int(doublings)
    if curves.points < _LEAST_GAIN * count or curves.panel is not None:
        return None
    kept = np.linspace(0, curves.points - 1, count).round().astype(int)
    return kept if np.ptp(curves.values[:, kept], axis=0).any() else None


def thinned(curves: Curves, kept: Array) -> Curves:
    """The curves at the `kept` points, each weighted for the points nearest to it. Windows still share their work."""
    coarse = copy.copy(curves)
    coarse.values = curves.values[:, kept]
    coarse.grid = curves.grid[kept]
    midpoints = (kept[:-1] + kept[1:] + 1) // 2
    coarse.weights = np.add.reduceat(curves.weights, np.append(0, midpoints))
    coarse._cache = curves.growing(("thinned", len(kept)), WindowCache)
    return coarse


def spread_out(coarse: Array, grid: Array, kept: Array) -> Array:
    """Interpolate rows (..., K) linearly from the kept points to the whole grid."""
    rows = [np.interp(grid, grid[kept], row) for row in coarse.reshape(-1, len(kept))]
    return np.reshape(rows, (*coarse.shape[:-1], len(grid)))


def _whole_curve(forecast: Array, past: Array, grid: Array, kept: Array) -> Array:
    """Extend a `forecast` at the kept points to a whole curve (J,).

    It is the combination of the `past` curves (n, J) that is nearest at those points, plus the interpolated remainder.
    """
    coarse = past[:, kept] - past[:, kept].mean(axis=0)
    gram = coarse @ coarse.T
    target = forecast - past[:, kept].mean(axis=0)
    penalty = _RIDGE * np.trace(gram) / len(gram)
    if penalty == 0:  # the past curves are all the same at the kept points
        penalty = 1.0
    shares = ridge_solve(gram, coarse @ target[:, None], penalty)[:, 0]
    nearest = (shares - shares.mean() + 1 / len(past)) @ past
    is_constant = (past == past[-1]).all(axis=0)
    return np.where(is_constant, past[-1], nearest + spread_out(forecast - nearest[kept], grid, kept))


@dataclass(frozen=True, eq=False, repr=False)
class ThinnedFit:
    """A fit to whole `curves` that wraps an `inner` fit to their `kept` points."""

    inner: Any
    curves: Curves
    kept: Array

    def __repr__(self) -> str:
        return repr(self.inner)

    @property
    def tuning(self) -> dict[str, float]:
        return dict(self.inner.tuning)

    def tuning_at(self, horizon: int) -> dict[str, float]:
        return dict(self.inner.tuning_at(horizon))

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        curves = as_curves(history)
        coarse = self.inner.predict(thinned(curves, self.kept), horizon)
        return _whole_curve(coarse, curves.values, curves.grid, self.kept)

    def refit(self, curves: CurvesLike) -> "ThinnedFit":
        return ThinnedFit(self.inner.refit(thinned(as_curves(curves), self.kept)), self.curves, self.kept)

    def forward_forecasts(self, start: int, horizon: int) -> Array:
        forecasts = []
        for seen, coarse in enumerate(self.inner.forward_forecasts(start, horizon), start):
            forecasts.append(_whole_curve(coarse, self.curves.values[:seen], self.curves.grid, self.kept))
        return np.array(forecasts)
