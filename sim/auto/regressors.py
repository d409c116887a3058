"""What the candidates regress each point of a curve on."""

from dataclasses import dataclass

import numpy as np

from sim.covariates import covariates_at
from sim.curves import Array, Curves
from sim.fpca import leading_eigenpairs
from sim.seasons import Season

_SCORES = 20
_LAGS = 5
_SPANS = (7, 30)
_SEASONS_AVERAGED = 4
_KNOTS = (0.15, 0.45, 0.7, 0.9)


@dataclass(frozen=True, eq=False)
class Rows:
    """The regressors of some targets, in units of each point's spread and around their `baseline` (J, rows).

    `own` (J, p, rows) differ from point to point; the first is the last curve. `is_level` (p,) marks those that move
    with the level of the series. `local` (J, q, rows) are used point by point only, and `scores` (r, rows) by all.
    """

    baseline: Array
    own: Array
    is_level: Array
    local: Array
    scores: Array


@dataclass(frozen=True, eq=False)
class Regressors:
    """All that is estimated before the regressions: `means` (season, J), `spread` (J,), `loadings` (r, J), knots."""

    season: Season
    horizon: int
    means: Array
    spread: Array
    loadings: Array
    knots: dict[str, Array]

    @classmethod
    def of(cls, curves: Curves, season: Season, horizon: int) -> "Regressors":
        means = curves.mean + _seasonal_effects(curves.values, season.phases(curves), season.length)
        centred = curves.values - means[season.phases(curves)]
        spread = np.sqrt(np.mean(np.diff(centred, axis=0) ** 2, axis=0))
        spread = np.maximum(spread, 0.1 * spread.mean()) if spread.any() else np.ones(curves.points)
        knots = {name: _knots(each[: len(curves)]) for name, each in curves.covariates.items()}
        return cls(season, horizon, means, spread, _loadings(centred / spread), knots)

    def rows(self, curves: Curves, origins: Array) -> Rows:
        """For the curves that come `horizon` after the first `origins` ones. Nothing later enters a row."""
        last, length = origins - 1, self.season.length
        phases, targets = self.season.phases(curves, self.horizon), last + self.horizon
        z = np.ascontiguousarray(((curves.values - self.means[phases[: len(curves)]]) / self.spread).T)

        def at(times: Array) -> Array:
            return z[:, np.maximum(times, 0)]

        lags, sums = [at(last - lag) for lag in range(_LAGS)], np.cumsum(z, axis=1)
        levels = [*lags, *(_recent_mean(sums, last, span) for span in _SPANS)]
        step = lags[0] - lags[1]
        changes = [_shifted(lags[0], 1) - lags[0], _shifted(lags[0], -1) - lags[0], _smoothed(step)]
        changes += [np.broadcast_to(each.mean(axis=0), each.shape) for each in (step, lags[1] - lags[2])]
        changes += [_smoothed(lags[0] - levels[-2]), _smoothed(lags[0] - levels[-1])]
        if length > 1:
            ago = targets - length * -(-self.horizon // length)
            alike = [ago - length * back for back in range(_SEASONS_AVERAGED)]
            levels += [at(ago), at(ago - self.horizon), np.mean([at(each) for each in alike], axis=0)]
            levels.append(np.mean([at(each - self.horizon) for each in alike], axis=0))
        scores = np.vstack([self.loadings @ lags[0], self.loadings @ lags[1]])
        shared = [lags[0][-1], lags[0][-3:].mean(axis=0), lags[1][-1], *scores[:3]]
        local = [np.broadcast_to(each, step.shape) for each in shared]
        effects = ((self.means - self.means.mean(axis=0)) / self.spread)[phases[targets]].T
        for name, knots in self.knots.items():
            terms = [_terms(covariates_at(curves, name, each), knots, curves.points) for each in (targets, last)]
            if len(knots) == 1:  # such as a holiday, which undoes the usual pattern of its day
                changes += [
                    terms[0][0] * effects,
                    terms[1][0] * ((self.means - self.means.mean(axis=0)) / self.spread)[phases[last]].T,
                ]
            local += [*terms[0], *terms[1]]
        is_level = np.arange(len(levels) + len(changes)) < len(levels)
        own = np.stack([*levels, *changes], axis=1)
        return Rows(self.means[phases[targets]].T, own, is_level, np.stack(local, axis=1), scores)


def _seasonal_effects(values: Array, phases: Array, length: int) -> Array:
    """Each phase's mean (length, J) around a moving average, shrunk as far as chance explains it."""
    if length == 1 or len(values) < 2 * length:
        return np.zeros((length, values.shape[1]))
    sums, half = np.cumsum(np.vstack([values[:1] * 0, values]), axis=0), length // 2
    rest = values[half : len(values) - length + half + 1] - (sums[length:] - sums[:-length]) / length
    members = np.eye(length)[phases[half : half + len(rest)]]
    counts = np.maximum(members.sum(axis=0), 1)[:, None]
    effects = members.T @ rest / counts
    effects -= effects.mean(axis=0)
    chance = np.sum(np.var(rest - members @ effects, axis=0) / np.maximum(counts - 1, 0.5))
    return effects * max(0.0, 1 - 1.5 * chance / (np.sum(effects**2) or 1))


def _loadings(z: Array) -> Array:
    """Of the leading components, scaled so that the first has a variance near one."""
    if z.shape[1] <= len(z):
        values, vectors = leading_eigenpairs(z.T @ z)
    else:
        values, left = leading_eigenpairs(z @ z.T)
        vectors = z.T @ left / np.sqrt(values)
    return vectors[:, :_SCORES].T * np.sqrt(len(z) / values[0]) if len(values) else np.zeros((1, z.shape[1]))


def _recent_mean(sums: Array, last: Array, span: int) -> Array:
    before = np.where(last >= span, sums[:, np.maximum(last - span, 0)], 0)
    return (sums[:, last] - before) / np.minimum(last + 1, span)


def _shifted(rows: Array, points: int) -> Array:
    return rows[np.clip(np.arange(len(rows)) - points, 0, len(rows) - 1)]


def _smoothed(rows: Array) -> Array:
    padded = np.concatenate([rows[:1], rows[:1], rows, rows[-1:], rows[-1:]])
    threes = padded[:-2] + padded[1:-1] + padded[2:]
    return (threes[:-2] + threes[1:-1] + threes[2:]) / 9


def _knots(values: Array) -> Array:
    """The lowest value, and where the slope may change."""
    few = len(values) < 60 or len(np.unique(values[:500])) <= 3
    return np.array([values.min()]) if few else np.quantile(values, (0, *_KNOTS))


def _terms(values: Array, knots: Array, points: int) -> list[Array]:
    """A broken line (J, rows) in a covariate: at the point, over the stretch before it, and over the whole curve."""
    columns = values.shape[1]
    versions = [np.broadcast_to(values.mean(axis=1), (points, len(values)))]
    if columns > 1:
        nearest = np.round(np.linspace(0, columns - 1, points)).astype(int)
        lag = np.subtract.outer(np.arange(columns), np.arange(columns))
        weights = np.where(lag >= 0, np.exp(-12 * np.abs(lag) / columns), 0)
        versions.append((weights / weights.sum(axis=1, keepdims=True) @ values.T)[nearest])
    return [each if at == 0 else np.maximum(each - knot, 0) for each in versions for at, knot in enumerate(knots)]
