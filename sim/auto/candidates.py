"""The candidates: plain forecasts, and regressions that differ in anchor, memory and flexibility.

Each regression starts from coefficients that all points share. Ridge terms then let each point depart from them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.auto.regressors import Regressors, Rows
from sim.curves import Array, Curves
from sim.seasons import Season

FAMILIES = ("last", "mean", "pooled", "pointwise", "components")
_LONGEST_WINDOW = 1500
_POINT_PENALTIES = (60.0, 6.0, 0.6)
_SCORE_PENALTIES = (3.0, 0.3, 0.03)
_HALF_LIFE, _SHORTEST_HALF_LIFE = 0.22, 12


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each has `coefficients` (J, C, 1 + p + q) on a constant, the own and the local regressors, and
    `on_scores` (J, C, r). `families` and `in_changes` say what kind each is."""

    regressors: Regressors
    coefficients: Array
    on_scores: Array
    families: Array
    in_changes: Array

    @classmethod
    def fit(cls, curves: Curves, season: Season, horizon: int) -> "Candidates":
        curves = curves.window(max(len(curves) - _LONGEST_WINDOW, 0), len(curves))
        regressors, n = Regressors.of(curves, season, horizon), len(curves)
        origins = np.arange(max(min(2, n - horizon), 1), max(n - horizon, 1) + 1)
        rows = regressors.rows(curves, origins)
        target = (curves.values[np.minimum(origins + horizon, n) - 1].T - rows.baseline) / regressors.spread[:, None]
        design = np.concatenate([_design(rows), target[:, None]], axis=1)
        found = _plain(rows, design.shape[1] - 1)
        recent = 0.5 ** ((origins[-1] - origins) / max(_HALF_LIFE * n, _SHORTEST_HALF_LIFE))
        for memory in (1, recent):
            weights = memory * _robust_weights(rows, target)
            rooted = design * np.sqrt(weights)
            gram = rooted @ rooted.mT
            for in_changes in (False, True):
                found += _regressions(design, weights, gram, rows, in_changes)
        families, anchored, coefficients, on_scores = zip(*found, strict=True)
        return cls(
            regressors, np.stack(coefficients, 1), np.stack(on_scores, 1), np.array(families), np.array(anchored)
        )

    def forecasts(self, curves: Curves, origins: Array) -> Array:
        """(origins, C, J), each from that many first curves."""
        rows = self.regressors.rows(curves, origins)
        scaled = self.coefficients @ _design(rows) + self.on_scores @ rows.scores
        return (rows.baseline[:, None] + self.regressors.spread[:, None, None] * scaled).T


Found = tuple[str, bool, Array, Array]  # family, in changes, coefficients (J, size), on scores (J, r)


def _design(rows: Rows) -> Array:
    return np.concatenate([np.ones_like(rows.own[:, :1]), rows.own, rows.local], axis=1)


def _robust_weights(rows: Rows, target: Array) -> Array:
    """Curves around a shock count less."""
    sizes = np.mean((target - rows.own[:, 0]) ** 2 + (rows.own[:, 0] - rows.own[:, 1]) ** 2, axis=0)
    return 1 / np.maximum(sizes / (1.5 * np.median(sizes) or 1), 1)


def _plain(rows: Rows, size: int) -> list[Found]:
    none, last = np.zeros((len(rows.own), len(rows.scores))), np.zeros((len(rows.own), size))
    last[:, 1] = 1
    return [("last", True, last, none), ("mean", False, 0 * last, none)]


def _regressions(design: Array, weights: Array, gram: Array, rows: Rows, in_changes: bool) -> list[Found]:
    """`design` (J, size + 1, rows) has the target last, and `gram` (J, size + 1, size + 1) is its weighted product.

    In changes, the last curve is taken from the target and from all that moves with the level.
    """
    points, size, own = len(gram), gram.shape[1] - 1, slice(1, 1 + len(rows.is_level))
    basis, anchor = np.eye(size + 1), np.zeros(size)
    if in_changes:
        basis[[*(1 + np.flatnonzero(rows.is_level)), size], 1] -= 1
        anchor[1] = 1
        gram = basis @ gram @ basis.T
    count = weights.sum()
    means, score_means = gram[:, 0] / count, rows.scores @ weights / count
    gram = gram - gram[:, 0, :, None] * means[:, None]
    scale = np.diagonal(gram, axis1=1, axis2=2)[:, :size] / count
    scale = np.maximum(scale, 0.1 * scale.mean(axis=0)) + 1e-9

    def restored(family: str, slopes: Array, on_scores: Array, drift: float = 1.0) -> Found:
        coefficients = anchor + slopes @ basis[:size, :size]
        coefficients[:, 0] = drift * (means[:, -1] - np.vecdot(means[:, :size], slopes) - on_scores @ score_means)
        return family, in_changes, coefficients, on_scores

    pooled, none = np.zeros(size), np.zeros((points, len(score_means)))
    shared = gram.mean(axis=0)
    pooled[own] = np.linalg.solve(shared[own, own] + np.diag(scale[:, own].mean(axis=0)), shared[own, -1])
    to_residual, everywhere = np.append(-pooled, 1), np.tile(pooled, (points, 1))
    found = [restored("pooled", everywhere, none), restored("pooled", everywhere, none, drift=0)]
    for departure in _ridge_by_point(gram[:, :size, :size], gram[:, :size] @ to_residual, scale):
        found.append(restored("pointwise", pooled + departure, none))
    scores = rows.scores - score_means[:, None]
    weighted = scores * weights
    of_scores, with_residuals = weighted @ scores.T, weighted @ (to_residual @ basis @ design).T
    for penalty in _SCORE_PENALTIES:
        on_scores = np.linalg.solve(of_scores + penalty * np.eye(len(scores)), with_residuals).T
        found.append(restored("components", everywhere, on_scores))
    return found


def _ridge_by_point(gram: Array, with_target: Array, scale: Array) -> Iterator[Array]:
    """Slopes (J, size) for each penalty."""
    ridge, diagonal = gram.copy(), np.arange(gram.shape[1])
    for penalty in _POINT_PENALTIES:
        ridge[:, diagonal, diagonal] = gram[:, diagonal, diagonal] + penalty * scale
        yield np.linalg.solve(ridge, with_target[:, :, None])[:, :, 0]
