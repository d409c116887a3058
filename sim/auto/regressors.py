"""The regressors of `Auto`'s candidates: lags, recent means, earlier seasons, principal scores and covariates."""

import math
from dataclasses import dataclass

import numpy as np

from sim.auto.related import Related
from sim.curves.covariates import covariates_at
from sim.curves.series import Array, Curves
from sim.fpca.components import principal_directions
from sim.linear.discounting import running_sums
from sim.patterns.seasons import Season, phase_means

_SCORES = 20  # the most principal scores of a curve that are regressors
_SHARED_SCORES = 3  # this many leading scores also enter each point's own regression
_LAGS = 5  # the number of past curves that are regressors
_SPANS = (7, 30)  # the numbers of curves in the recent means
_SEASONS_AVERAGED = 4  # the number of earlier seasons over which a mean is taken
_LOWEST_SPREAD = 0.1  # the least spread of a point, as a share of the mean over the points
_CHANCE_MARGIN = 1.5  # seasonal effects below this many times what chance gives are dropped
_KNOTS = (0.15, 0.45, 0.7, 0.9)  # quantiles of a covariate at which its slope may change
_FEWEST_FOR_KNOTS = 60  # a shorter series gets a linear effect of each covariate
_STRETCHES = 12  # a covariate acts on later points for about a twelfth of a curve


@dataclass(frozen=True, eq=False)
class Rows:
    """The regressors of some targets, in units of each point's spread and around their `baseline` (J, rows).

    `lagged` (J, p, rows) differ from point to point; the first is the last curve. `is_level` (p,) marks those that move
    with the level of the series. `local` (J, q, rows) are used point by point only, and `scores` (r, rows) by all.
    The first `own_scores` of these are the series' own, and the rest those of related series.
    """

    baseline: Array
    lagged: Array
    is_level: Array
    local: Array
    scores: Array
    own_scores: int


@dataclass(frozen=True, eq=False)
class Regressors:
    """The means, scales and principal components that are estimated before the regressions.

    `varies` marks the J points that vary, and `shares` (J,) are their parts of the domain. `means` (season, J) are the
    seasonal means, `spread` (J,) is the root mean square of the steps, and `loadings` (r, J) give the scores. `knots`
    are the places where the slope on each covariate may change.
    """

    season: Season
    horizon: int
    varies: Array
    shares: Array
    means: Array
    spread: Array
    loadings: Array
    knots: dict[str, Array]
    related: Related | None

    @classmethod
    def of(cls, curves: Curves, season: Season, horizon: int) -> "Regressors":
        varies = np.ptp(curves.values, axis=0) > 0
        if not varies.any():
            varies = np.full(curves.points, True)
        values = curves.values[:, varies]
        shares = curves.weights[varies] / curves.weights[varies].sum()
        phases = season.phases(curves)
        means = curves.mean[varies] + _seasonal_effects(values, phases, season.length)
        centred = values - means[phases]
        spread = np.sqrt(np.mean(np.diff(centred, axis=0) ** 2, axis=0))
        if spread.any():
            lowest_spread = _LOWEST_SPREAD * shares @ spread
            spread = np.maximum(spread, lowest_spread)
        else:
            spread = np.ones(len(shares))
        loadings = _loadings(centred / spread * np.sqrt(shares)) * np.sqrt(shares)
        knots = {name: _knots(covariate[: len(curves)]) for name, covariate in curves.covariates.items()}
        return cls(season, horizon, varies, shares, means, spread, loadings, knots, Related.of(curves, season))

    def rows(self, curves: Curves, origins: Array) -> Rows:
        """The regressors for the targets `horizon` steps after each origin. Only covariates are read beyond it."""
        last = origins - 1
        targets = last + self.horizon
        phases = self.season.phases(curves, self.horizon)
        centred = curves.values[:, self.varies] - self.means[phases[: len(curves)]]
        series = np.ascontiguousarray((centred / self.spread).T)

        lags = [_at(series, last - lag) for lag in range(_LAGS)]
        sums = np.cumsum(series, axis=1)
        recent_means = [_recent_mean(sums, last, span) for span in _SPANS]
        levels = [*lags, *recent_means, *self._earlier_seasons(series, targets)]
        changes = self._changes(lags, recent_means)
        scores = np.vstack([self.loadings @ lags[0], self.loadings @ lags[1]])
        ends = [lags[0][-1], lags[0][-3:].mean(axis=0), lags[1][-1]]  # the next curve may run on from these
        local = [np.broadcast_to(shared, lags[0].shape) for shared in (*ends, *scores[:_SHARED_SCORES])]

        effects = (self.means - self.means.mean(axis=0)) / self.spread
        for name, knots in self.knots.items():
            for times in (targets, last):
                covariate = covariates_at(curves, name, times)
                terms = [term[self.varies] for term in _terms(covariate, knots, curves.points)]
                local += terms
                if len(knots) == 1:  # such as a holiday, which undoes the usual pattern of its day
                    changes.append(terms[0] * effects[phases[times]].T)

        is_level = np.arange(len(levels) + len(changes)) < len(levels)
        lagged = np.stack([*levels, *changes], axis=1)
        own_scores = len(scores)
        if self.related is not None:
            scores = np.vstack([scores, self.related.rows(curves, last, self.horizon)])
        baseline = self.means[phases[targets]].T
        return Rows(baseline, lagged, is_level, np.stack(local, axis=1), scores, own_scores)

    def _earlier_seasons(self, series: Array, targets: Array) -> list[Array]:
        """The latest curve at the target's place in the season, the mean of four, and the curves `horizon` before."""
        length = self.season.length
        if length == 1:
            return []
        latest = targets - length * math.ceil(self.horizon / length)
        alike = [_at(series, latest - length * back) for back in range(_SEASONS_AVERAGED)]
        before = [_at(series, latest - length * back - self.horizon) for back in range(_SEASONS_AVERAGED)]
        return [alike[0], before[0], np.mean(alike, axis=0), np.mean(before, axis=0)]

    def _changes(self, lags: list[Array], recent_means: list[Array]) -> list[Array]:
        """The differences of the last curve from its neighbouring points, from earlier curves and from recent means."""
        step = lags[0] - lags[1]
        along_the_curve = [_shifted(lags[0], points) - lags[0] for points in (1, -1)]
        overall = [np.broadcast_to(self.shares @ change, step.shape) for change in (step, lags[1] - lags[2])]
        from_means = [_smoothed(lags[0] - mean) for mean in recent_means]
        return [*along_the_curve, _smoothed(step), *overall, *from_means]


def _at(series: Array, times: Array) -> Array:
    """The columns of a series (J, n) at these times. The first curve stands in for earlier ones."""
    return series[:, np.maximum(times, 0)]


def _seasonal_effects(values: Array, phases: Array, length: int) -> Array:
    """The seasonal effects (length, J): the mean at each place in the season, around a moving average.

    They are multiplied by (1 − 1.5·v/S)₊, where S is their sum of squares and v is what chance alone would give.
    """
    if length == 1 or len(values) < 2 * length:
        return np.zeros((length, values.shape[1]))
    sums = running_sums(values)
    moving_average = (sums[length:] - sums[:-length]) / length
    middle = slice(length // 2, length // 2 + len(moving_average))
    rest = values[middle] - moving_average
    effects, counts = phase_means(rest, phases[middle], length)
    effects -= effects.mean(axis=0)
    chance = np.sum(np.var(rest - effects[phases[middle]], axis=0) / np.maximum(counts[:, None] - 1, 0.5))
    sum_of_squares = np.sum(effects**2)
    if sum_of_squares == 0:
        sum_of_squares = 1.0
    return effects * max(0.0, 1 - _CHANCE_MARGIN * chance / sum_of_squares)


def _loadings(series: Array) -> Array:
    """The leading principal directions of a series (n, J), scaled so that the first score has a variance of one."""
    values, vectors = principal_directions(series)
    if not len(values):
        return np.zeros((1, series.shape[1]))
    return vectors[:, :_SCORES].T * np.sqrt(len(series) / values[0])


def _recent_mean(sums: Array, last: Array, span: int) -> Array:
    """The mean (J, rows) of the `span` curves up to each `last` one, or of all so far, from their running `sums`."""
    before = np.where(last >= span, _at(sums, last - span), 0)
    return (sums[:, last] - before) / np.minimum(last + 1, span)


def _shifted(rows: Array, points: int) -> Array:
    """Move the rows along the curve by so many points. The row at an end fills the place that this leaves."""
    return rows[np.clip(np.arange(len(rows)) - points, 0, len(rows) - 1)]


def _smoothed(rows: Array) -> Array:
    """Smooth the rows over five neighbouring points, with the weights (1, 2, 3, 2, 1)/9."""
    padded = np.concatenate([rows[:1], rows[:1], rows, rows[-1:], rows[-1:]])
    threes = padded[:-2] + padded[1:-1] + padded[2:]
    return (threes[:-2] + threes[1:-1] + threes[2:]) / 9


def _knots(values: Array) -> Array:
    """A covariate's lowest value, followed by the knots of its slope. A flag or a short series gets no knots."""
    is_flag = len(np.unique(values[:500])) <= 3
    if is_flag or len(values) < _FEWEST_FOR_KNOTS:
        return np.array([values.min()])
    return np.quantile(values, (0, *_KNOTS))


def _terms(values: Array, knots: Array, points: int) -> list[Array]:
    """The terms z and (z − knot)₊ of a piecewise linear function of a covariate, each (J, rows).

    z is the mean of the covariate over the curve. If the covariate is a curve itself, there are further terms in which
    z is its discounted mean up to each point.
    """
    columns = values.shape[1]
    versions = [np.broadcast_to(values.mean(axis=1), (points, len(values)))]
    if columns > 1:
        lag = np.subtract.outer(np.arange(columns), np.arange(columns))
        weights = np.where(lag >= 0, np.exp(-_STRETCHES * np.abs(lag) / columns), 0)
        lagged_means = weights / weights.sum(axis=1, keepdims=True) @ values.T
        nearest = np.round(np.linspace(0, columns - 1, points)).astype(int)
        versions.append(lagged_means[nearest])
    terms = []
    for version in versions:
        terms.append(version)
        terms += [np.maximum(version - knot, 0) for knot in knots[1:]]
    return terms
