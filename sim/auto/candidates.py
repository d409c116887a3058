"""The candidate forecasts that `Auto` combines: the last curve, the mean curve, and ridge regressions.

With Z_t(u) the curves less their seasonal means, in units of each point's steps, a regression is

    Z_{t+h}(u) = a(u) + (b + d(u))ᵀ x_t(u) + c(u)ᵀ ξ_t.

x_t(u) are the point's own regressors, and ξ_t are principal scores. The slopes b are shared by all points. The family
`pooled` has only these, `pointwise` adds the departures d(u), and `components` adds c(u), each under three penalties.
`related` also has the scores of other series. Each is fitted in levels and in changes, with long and short memory.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.auto.regressors import Regressors, Rows
from sim.curves.series import Array, Curves
from sim.linear.ridge import ridge_solve
from sim.patterns.seasons import Season

FAMILIES = ("last", "mean", "pooled", "pointwise", "components", "related")
_LONGEST_WINDOW = 1500  # the most curves that a regression is fitted to
_POINT_PENALTIES = (60.0, 6.0, 0.6)  # the ridge penalties on d(u), each of which weighs as much as so many curves
_SCORE_PENALTIES = (3.0, 0.3, 0.03)  # the ridge penalties on c(u), where the first score has a variance of one
_SCORES_ALONE_PENALTIES = (0.5, 0.1, 0.02)  # the ridge penalties on c(u) in the regressions on the scores alone
_HALF_LIFE = 0.22  # the half-life of the short memory, as a share of the series
_SHORTEST_HALF_LIFE = 12  # that half-life is at least so many curves
_SHOCK = 1.5  # a curve whose squared changes are over this many times the median counts less
_LOWEST_PENALTY = 0.1  # the least penalty at a point, as a share of the mean over the points
_LAST_CURVE = 1  # the position of the last curve among the regressors, after the constant


class _Candidate(NamedTuple):
    """One linear forecast, with `coefficients` (J, size) on the regressors and `on_scores` (J, r) on the scores."""

    family: str
    in_changes: bool
    coefficients: Array
    on_scores: Array


@dataclass(frozen=True, eq=False)
class Candidates:
    """All C fitted candidates for one horizon.

    Each has `coefficients` (J, C, 1 + p + q) on a constant, the p lagged and the q local regressors, and `on_scores`
    (J, C, r) on the scores. `families` (C,) names its family, and `in_changes` (C,) says whether it models changes.
    """

    regressors: Regressors
    coefficients: Array
    on_scores: Array
    families: Array
    in_changes: Array

    @classmethod
    def fit(cls, curves: Curves, season: Season, horizon: int) -> "Candidates":
        """Fit every candidate to the latest curves, for forecasts `horizon` steps ahead."""
        curves = curves.window(max(len(curves) - _LONGEST_WINDOW, 0), len(curves))
        n = len(curves)
        regressors = Regressors.of(curves, season, horizon)
        last_origin = max(n - horizon, 1)
        origins = np.arange(min(2, last_origin), last_origin + 1)
        rows = regressors.rows(curves, origins)
        actual = curves.values[np.minimum(origins + horizon, n) - 1][:, regressors.varies]
        target = (actual.T - rows.baseline) / regressors.spread[:, None]
        variables = np.concatenate([_design(rows), target[:, None]], axis=1)

        size = variables.shape[1] - 1
        candidates = _last_and_mean(rows, size)
        long_memory = _robust_weights(rows, target, regressors.shares)
        half_life = max(_HALF_LIFE * n, _SHORTEST_HALF_LIFE)
        short_memory = long_memory * 0.5 ** ((last_origin - origins) / half_life)
        for weights in (long_memory, short_memory):
            weighted = variables * np.sqrt(weights)
            gram = weighted @ weighted.mT
            for in_changes in (False, True):
                candidates += _Regression(variables, weights, gram, rows, in_changes).candidates(regressors.shares)
        candidates += _on_scores_alone(rows, target, size)
        return cls(
            regressors,
            coefficients=np.stack([candidate.coefficients for candidate in candidates], axis=1),
            on_scores=np.stack([candidate.on_scores for candidate in candidates], axis=1),
            families=np.array([candidate.family for candidate in candidates]),
            in_changes=np.array([candidate.in_changes for candidate in candidates]),
        )

    def forecasts(self, curves: Curves, origins: Array) -> Array:
        """The forecasts (origins, C, J), each from that many first curves. A constant point keeps its value."""
        regressors = self.regressors
        rows = regressors.rows(curves, origins)
        scaled = self.coefficients @ _design(rows) + self.on_scores @ rows.scores
        moving = (rows.baseline[:, None] + regressors.spread[:, None, None] * scaled).T
        if regressors.varies.all():
            return moving
        forecasts = np.repeat(curves.values[origins - 1, None], len(self.families), axis=1)
        forecasts[:, :, regressors.varies] = moving
        return forecasts


class _Regression:
    """The weighted moments from which all regressions with one memory, in levels or in changes, are solved.

    `variables` (J, size + 1, rows) are the regressors and then the target, and `gram` holds their weighted products. In
    changes, the last curve is subtracted from the target and from every regressor that moves with the level.
    """

    def __init__(self, variables: Array, weights: Array, gram: Array, rows: Rows, in_changes: bool) -> None:
        self.variables = variables
        self.weights = weights
        self.rows = rows
        self.in_changes = in_changes
        self.transform = np.eye(gram.shape[1])
        if in_changes:
            level_regressors = 1 + np.flatnonzero(rows.is_level)  # the constant comes first
            self.transform[level_regressors, _LAST_CURVE] -= 1
            self.transform[-1, _LAST_CURVE] -= 1  # the target
            gram = self.transform @ gram @ self.transform.T
        self.means = gram[:, 0] / weights.sum()
        self.gram = gram - gram[:, 0, :, None] * self.means[:, None]
        self.score_means = rows.scores @ weights / weights.sum()

    def candidates(self, shares: Array) -> list[_Candidate]:
        """Solve the regressions of each family. `shares` (J,) are the weights of the points where they are pooled."""
        variances = np.diagonal(self.gram, axis1=1, axis2=2)[:, :-1] / self.weights.sum()
        penalties = np.maximum(variances, _LOWEST_PENALTY * shares @ variances) + 1e-9
        pooled = self._pooled_slopes(shares, penalties)
        to_residual = np.append(-pooled, 1)
        everywhere = np.tile(pooled, (len(shares), 1))
        no_scores = np.zeros((len(shares), len(self.score_means)))

        candidates = [
            self._candidate("pooled", everywhere, no_scores),
            self._candidate("pooled", everywhere, no_scores, has_constant=False),
        ]

        # The departures d(u) come from a regression of the pooled residuals at each point, for each penalty.
        with_residual = (self.gram[:, :-1] @ to_residual)[:, :, None]
        of_regressors = self.gram[:, :-1, :-1]
        grams = np.broadcast_to(of_regressors, (len(_POINT_PENALTIES), *of_regressors.shape))
        point_penalties = np.multiply.outer(_POINT_PENALTIES, penalties)
        for departures in ridge_solve(grams, with_residual, point_penalties)[..., 0]:
            candidates.append(self._candidate("pointwise", pooled + departures, no_scores))

        for on_scores in self._score_slopes(everywhere, self.rows.own_scores):
            candidates.append(self._candidate("components", everywhere, on_scores))
        if len(self.score_means) > self.rows.own_scores:
            for on_scores in self._score_slopes(everywhere, len(self.score_means)):
                candidates.append(self._candidate("related", everywhere, on_scores))
        return candidates

    def _pooled_slopes(self, shares: Array, penalties: Array) -> Array:
        """The slopes b (size,) that all points share. They are zero on the local regressors."""
        columns = slice(1, 1 + len(self.rows.is_level))
        gram = np.tensordot(shares, self.gram, 1)
        slopes = np.zeros(len(gram) - 1)
        slopes[columns] = ridge_solve(gram[columns, columns], gram[columns, -1:], shares @ penalties[:, columns])[:, 0]
        return slopes

    def _score_slopes(self, slopes: Array, count: int) -> list[Array]:
        """For each penalty, regress the residuals of the pooled `slopes` on the first `count` scores, giving (J, r)."""
        scores = (self.rows.scores - self.score_means[:, None])[:count]
        weighted = scores * self.weights
        residuals = np.append(-slopes[0], 1) @ self.transform @ self.variables
        gram = weighted @ scores.T
        with_residuals = weighted @ residuals.T
        penalised = gram + np.multiply.outer(_SCORE_PENALTIES, np.eye(len(gram)))
        on_scores = np.zeros((len(_SCORE_PENALTIES), len(slopes), len(self.score_means)))
        on_scores[:, :, :count] = np.linalg.solve(penalised, with_residuals).mT
        return list(on_scores)

    def _candidate(self, family: str, slopes: Array, on_scores: Array, has_constant: bool = True) -> _Candidate:
        """Turn slopes on the centred variables, in levels or in changes, into coefficients on the regressors."""
        coefficients = slopes @ self.transform[:-1, :-1]
        if self.in_changes:
            coefficients[:, _LAST_CURVE] += 1
        if has_constant:
            explained = np.vecdot(self.means[:, :-1], slopes) + on_scores @ self.score_means
            coefficients[:, 0] = self.means[:, -1] - explained
        else:
            coefficients[:, 0] = 0
        return _Candidate(family, self.in_changes, coefficients, on_scores)


def _design(rows: Rows) -> Array:
    """Stack the constant, the lagged and the local regressors into (J, size, rows)."""
    return np.concatenate([np.ones_like(rows.lagged[:, :1]), rows.lagged, rows.local], axis=1)


def _robust_weights(rows: Rows, target: Array, shares: Array) -> Array:
    """Weights min(1, 1.5·median(s)/s_t), where s_t sums the squared changes into and out of the last curve."""
    last = rows.lagged[:, 0]
    sizes = shares @ ((target - last) ** 2 + (last - rows.lagged[:, 1]) ** 2)
    limit = _SHOCK * np.median(sizes)
    if limit == 0:
        limit = 1.0
    return 1 / np.maximum(sizes / limit, 1)


def _on_scores_alone(rows: Rows, target: Array, size: int) -> list[_Candidate]:
    """Unweighted ridge regressions of the change on all scores. Their errors differ usefully from the others."""
    means = rows.scores.mean(axis=1)
    scores = rows.scores - means[:, None]
    changes = target - rows.lagged[:, 0]
    gram = scores @ scores.T
    products = scores @ changes.T
    family = "related" if len(scores) > rows.own_scores else "components"
    candidates = []
    for penalty in _SCORES_ALONE_PENALTIES:
        slopes = ridge_solve(gram, products, penalty).T
        coefficients = np.zeros((len(target), size))
        coefficients[:, 0] = changes.mean(axis=1) - slopes @ means
        coefficients[:, _LAST_CURVE] = 1
        candidates.append(_Candidate(family, True, coefficients, slopes))
    return candidates


def _last_and_mean(rows: Rows, size: int) -> list[_Candidate]:
    """The last curve and the mean curve, written as regressions."""
    no_scores = np.zeros((len(rows.lagged), len(rows.scores)))
    of_the_mean = np.zeros((len(rows.lagged), size))
    of_the_last = of_the_mean.copy()
    of_the_last[:, _LAST_CURVE] = 1
    return [_Candidate("last", True, of_the_last, no_scores), _Candidate("mean", False, of_the_mean, no_scores)]
