"""The candidates: plain forecasts, and regressions that differ in anchor, memory and flexibility.

Each regression starts from coefficients that all points share. Ridge terms then let each point depart from them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.auto.regressors import Regressors, Rows
from sim.curves.series import Array, Curves
from sim.linear.ridge import ridge_solve
from sim.patterns.seasons import Season

FAMILIES = ("last", "mean", "pooled", "pointwise", "components", "related")
_LONGEST_WINDOW = 1500
_POINT_PENALTIES = (60.0, 6.0, 0.6)
_SCORE_PENALTIES = (3.0, 0.3, 0.03)
_PLAIN_PENALTIES = (0.5, 0.1, 0.02)
_HALF_LIFE = 0.22  # of the short memory, as a share of the series
_SHORTEST_HALF_LIFE = 12
_SHOCK = 1.5  # a curve whose squared changes are over this many times the median counts less
_LOWEST_PENALTY = 0.1  # at a point, against the mean over the points
_LAST_CURVE = 1  # its place in the design, after the constant


class _Candidate(NamedTuple):
    """`coefficients` (J, size) act on the design, and `on_scores` (J, r) on the scores."""

    family: str
    in_changes: bool
    coefficients: Array
    on_scores: Array


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each of C has `coefficients` (J, C, 1 + p + q) on a constant, the own and the local regressors, and
    `on_scores` (J, C, r). `families` and `in_changes` say what kind each is."""

    regressors: Regressors
    coefficients: Array
    on_scores: Array
    families: Array
    in_changes: Array

    @classmethod
    def fit(cls, curves: Curves, season: Season, horizon: int) -> "Candidates":
        curves = curves.window(max(len(curves) - _LONGEST_WINDOW, 0), len(curves))
        n = len(curves)
        regressors = Regressors.of(curves, season, horizon)
        last_origin = max(n - horizon, 1)
        origins = np.arange(min(2, last_origin), last_origin + 1)
        rows = regressors.rows(curves, origins)
        actual = curves.values[np.minimum(origins + horizon, n) - 1][:, regressors.varies]
        target = (actual.T - rows.baseline) / regressors.spread[:, None]
        variables = np.concatenate([_design(rows), target[:, None]], axis=1)

        found = _plain(rows, variables.shape[1] - 1)
        robust = _robust_weights(rows, target, regressors.shares)
        recent = 0.5 ** ((last_origin - origins) / max(_HALF_LIFE * n, _SHORTEST_HALF_LIFE))
        for weights in (robust, robust * recent):
            rooted = variables * np.sqrt(weights)
            gram = rooted @ rooted.mT
            for in_changes in (False, True):
                found += _Regression(variables, weights, gram, rows, in_changes).candidates(regressors.shares)
        found += _on_scores_alone(rows, target, variables.shape[1] - 1)
        families, anchors, coefficients, on_scores = zip(*found, strict=True)
        return cls(regressors, np.stack(coefficients, 1), np.stack(on_scores, 1), np.array(families), np.array(anchors))

    def forecasts(self, curves: Curves, origins: Array) -> Array:
        """(origins, C, J), each from that many first curves. A point that never varied stays put."""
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
    """The weighted moments of `variables` (J, size + 1, rows), whose last is the target, and `gram` is their product.

    In changes, the last curve is taken from the target and from all that moves with the level.
    """

    def __init__(self, variables: Array, weights: Array, gram: Array, rows: Rows, in_changes: bool) -> None:
        self.variables = variables
        self.weights = weights
        self.rows = rows
        self.in_changes = in_changes
        self.transform = np.eye(gram.shape[1])
        if in_changes:
            self.transform[[*(1 + np.flatnonzero(rows.is_level)), -1], _LAST_CURVE] -= 1
            gram = self.transform @ gram @ self.transform.T
        self.means = gram[:, 0] / weights.sum()
        self.gram = gram - gram[:, 0, :, None] * self.means[:, None]
        self.score_means = rows.scores @ weights / weights.sum()

    def candidates(self, shares: Array) -> list[_Candidate]:
        """`shares` (J,) weigh the points where they are pooled."""
        variances = np.diagonal(self.gram, axis1=1, axis2=2)[:, :-1] / self.weights.sum()
        penalties = np.maximum(variances, _LOWEST_PENALTY * shares @ variances) + 1e-9
        pooled = self._pooled_slopes(shares, penalties)
        to_residual = np.append(-pooled, 1)
        everywhere = np.tile(pooled, (len(shares), 1))
        no_scores = np.zeros((len(shares), len(self.score_means)))

        found = [self._candidate("pooled", everywhere, no_scores, has_constant) for has_constant in (True, False)]
        with_residual = (self.gram[:, :-1] @ to_residual)[:, :, None]
        for penalty in _POINT_PENALTIES:
            departures = ridge_solve(self.gram[:, :-1, :-1], with_residual, penalty * penalties)[:, :, 0]
            found.append(self._candidate("pointwise", pooled + departures, no_scores))
        for on_scores in self._score_slopes(everywhere, self.rows.own_scores):
            found.append(self._candidate("components", everywhere, on_scores))
        if len(self.score_means) > self.rows.own_scores:
            for on_scores in self._score_slopes(everywhere, len(self.score_means)):
                found.append(self._candidate("related", everywhere, on_scores))
        return found

    def _pooled_slopes(self, shares: Array, penalties: Array) -> Array:
        """One slope (size,) for all points on each of their own regressors, and none on the others."""
        own = slice(1, 1 + len(self.rows.is_level))
        gram = np.tensordot(shares, self.gram, 1)
        slopes = np.zeros(len(gram) - 1)
        slopes[own] = ridge_solve(gram[own, own], gram[own, -1:], shares @ penalties[:, own])[:, 0]
        return slopes

    def _score_slopes(self, slopes: Array, count: int) -> list[Array]:
        """For each penalty, the slopes (J, r) on the first `count` scores of what the pooled `slopes` leave."""
        scores = (self.rows.scores - self.score_means[:, None])[:count]
        weighted = scores * self.weights
        residuals = np.append(-slopes[0], 1) @ self.transform @ self.variables
        gram = weighted @ scores.T
        with_residuals = weighted @ residuals.T
        found = np.zeros((len(_SCORE_PENALTIES), len(slopes), len(self.score_means)))
        found[:, :, :count] = [ridge_solve(gram, with_residuals, penalty).T for penalty in _SCORE_PENALTIES]
        return list(found)

    def _candidate(self, family: str, slopes: Array, on_scores: Array, has_constant: bool = True) -> _Candidate:
        """From slopes on the transformed variables, back to coefficients on the design."""
        coefficients = slopes @ self.transform[:-1, :-1]
        coefficients[:, _LAST_CURVE] += self.in_changes
        explained = np.vecdot(self.means[:, :-1], slopes) + on_scores @ self.score_means
        coefficients[:, 0] = self.means[:, -1] - explained if has_constant else 0
        return _Candidate(family, self.in_changes, coefficients, on_scores)


def _design(rows: Rows) -> Array:
    return np.concatenate([np.ones_like(rows.own[:, :1]), rows.own, rows.local], axis=1)


def _robust_weights(rows: Rows, target: Array, shares: Array) -> Array:
    """Curves around a shock count less."""
    last = rows.own[:, 0]
    sizes = shares @ ((target - last) ** 2 + (last - rows.own[:, 1]) ** 2)
    return 1 / np.maximum(sizes / (_SHOCK * np.median(sizes) or 1), 1)


def _on_scores_alone(rows: Rows, target: Array, size: int) -> list[_Candidate]:
    """Plain ridge regressions of the change on all scores, in which every curve counts alike. They err differently."""
    means = rows.scores.mean(axis=1)
    scores = rows.scores - means[:, None]
    changes = target - rows.own[:, 0]
    gram = scores @ scores.T
    products = scores @ changes.T
    family = "related" if len(scores) > rows.own_scores else "components"
    found = []
    for penalty in _PLAIN_PENALTIES:
        slopes = ridge_solve(gram, products, penalty).T
        coefficients = np.zeros((len(target), size))
        coefficients[:, 0] = changes.mean(axis=1) - slopes @ means
        coefficients[:, _LAST_CURVE] = 1
        found.append(_Candidate(family, True, coefficients, slopes))
    return found


def _plain(rows: Rows, size: int) -> list[_Candidate]:
    no_scores = np.zeros((len(rows.own), len(rows.scores)))
    of_the_mean = np.zeros((len(rows.own), size))
    of_the_last = of_the_mean.copy()
    of_the_last[:, _LAST_CURVE] = 1
    return [_Candidate("last", True, of_the_last, no_scores), _Candidate("mean", False, of_the_mean, no_scores)]
