"""Regressions of a whole curve on earlier ones: by ridge, and by partial least squares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import ClassVar

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_flag, require_number
from sim.covariates import covariates_at
from sim.curves import Array, Curves, CurvesLike, as_curves
from sim.fpca import RANK_TOLERANCE, leading_eigenpairs, require_variation
from sim.ridge import ridge_map, ridge_slopes
from sim.seasons import Season, check_season, season_of

_PENALTIES = np.geomspace(1e-5, 10, 13)
_SPLITS = (0.55, 0.7, 0.85)


@dataclass(frozen=True)
class Design:
    """The regressors of curve t: those `lags` before it, its place in the `season`, and its `covariates`."""

    lags: tuple[int, ...]
    season: Season
    differences: bool
    covariates: tuple[str, ...] = ()

    @property
    def reach(self) -> int:
        return max(self.lags) + self.differences

    def rows(self, curves: Curves, values: Array, targets: Array) -> list[Array]:
        """Blocks (targets, size). `values` are those of the curves, and then of any forecasts."""
        series = np.diff(values, axis=0, prepend=values[:1]) if self.differences else values
        blocks = [
            np.hstack([series[targets - lag] for lag in self.lags]) * np.tile(np.sqrt(curves.weights), len(self.lags))
        ]
        if self.season.length > 1:
            blocks.append(
                np.eye(self.season.length)[self.season.phases(curves, max(targets[-1] + 1 - len(curves), 0))[targets]]
            )
        return blocks + [covariates_at(curves, name, targets) for name in self.covariates]

    def sample(self, curves: Curves) -> tuple[Array, Array, Array]:
        """The regressors with every block as variable as the first, the factors that did so, and the responses."""
        targets = np.arange(self.reach, len(curves))
        blocks = self.rows(curves, curves.values, targets)
        spreads = np.array([np.sqrt(block.var(axis=0).sum()) or 1 for block in blocks])
        factors = np.repeat(1 / spreads, [block.shape[1] for block in blocks])
        return (
            np.hstack(blocks) * factors,
            factors,
            curves.values[targets] - self.differences * curves.values[targets - 1],
        )


@dataclass(frozen=True, eq=False, repr=False)
class LaggedFit:
    """Later horizons are reached step by step."""

    design: Design
    solve: Callable[[Array, Array], Array]
    tuning: dict[str, float]
    intercept: Array
    weights: Array

    @classmethod
    def of(
        cls, curves: Curves, design: Design, solve: Callable[[Array, Array], Array], tuning: dict[str, float]
    ) -> "LaggedFit":
        require_curves(f"A regression on {max(design.lags)} lags", design.reach + 2, len(curves), "Lower lags.")
        inputs, factors, outputs = design.sample(curves)
        weights = solve(inputs - inputs.mean(axis=0), outputs - outputs.mean(axis=0))
        return cls(
            design, solve, tuning, outputs.mean(axis=0) - inputs.mean(axis=0) @ weights, factors[:, None] * weights
        )

    @property
    def lags(self) -> int:
        return self.design.reach

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves = as_curves(history)
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(curves))
        curves = curves if self.design.season.length > 1 else curves.window(len(curves) - self.lags, len(curves))
        values = curves.values
        for _ in range(horizon):
            step = self.intercept + np.hstack(self.design.rows(curves, values, np.array([len(values)]))) @ self.weights
            values = np.vstack([values, step + self.design.differences * values[-1]])
        return values[-1]

    def refit(self, curves: CurvesLike) -> "LaggedFit":
        return LaggedFit.of(as_curves(curves), self.design, self.solve, self.tuning)

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array | None:
        """For a ridge without a season. A forecast is then a weighted sum of the responses, and needs no weights."""
        design, n = self.design, series.shape[1]
        if not isinstance(self.solve, _RidgeSolver) or design.season.length > 1 or design.covariates or horizon > 1:
            return None
        steps = np.diff(series, axis=1, prepend=series[:, :1]) if design.differences else series
        inputs = np.concatenate([steps[:, design.reach - lag : n - lag] for lag in design.lags], axis=2)
        inputs *= np.tile(np.sqrt(history.weights), len(design.lags))
        means, outputs = inputs.mean(axis=1, keepdims=True), steps[:, design.reach :]
        inputs -= means
        latest = design.rows(history, history.values, np.array([n]))[0] - means
        penalties = self.solve.penalty * np.einsum("bti,bti->b", inputs, inputs)
        shares = ridge_map(inputs, penalties[:, None], latest)
        return ((shares.mT + 1 / inputs.shape[1]) @ outputs)[:, 0] + design.differences * history.values[-1]


@dataclass(frozen=True, kw_only=True)
class Ridge:
    """Ridge regression on the last `lags` curves, the covariates and, with a `season`, its means and its lags.

    `penalty` is relative to the total variance of the lagged curves. It and `differences` are given, or `auto`: chosen
    by forecasting the last 45% of the curves from earlier ones, in three stretches.
    """

    uses_covariates: ClassVar[bool] = True
    handles_season: ClassVar[bool] = True

    lags: int = 2
    season: int | str = "auto"
    penalty: float | str = "auto"
    differences: bool | str = "auto"

    def __post_init__(self) -> None:
        require_count("lags", self.lags)
        check_season(self.season)
        require_number("penalty", self.penalty, above=0, rules=["auto"])
        if self.differences != "auto":
            require_flag("differences", self.differences)

    def check(self, n: int, points: int) -> None:
        require_curves(f"Ridge regression with lags={self.lags}", self.lags + 8, n, "Lower lags.")

    def fit(self, data: CurvesLike) -> LaggedFit:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        season, lags = season_of(curves, self.season), set(range(1, self.lags + 1))
        if 1 < season.length <= len(curves) // 4:
            lags |= {season.length, season.length + 1}
        design = Design(tuple(sorted(lags)), season, False, tuple(curves.covariates))
        designs = [replace(design, differences=each) for each in (False, True) if self.differences in ("auto", each)]
        penalties = _PENALTIES if isinstance(self.penalty, str) else np.array([self.penalty])
        losses = np.array(
            [_forward_losses(curves, each, lambda x, y: _ridge_path(x, y, penalties)) for each in designs]
        )
        best, penalty = np.unravel_index(losses.argmin(), losses.shape)
        tuning = {
            "penalty": penalties[penalty],
            "differences": float(designs[best].differences),
            "season": season.length,
        }
        return LaggedFit.of(curves, designs[best], _RidgeSolver(penalties[penalty]), tuning)


@dataclass(frozen=True, kw_only=True)
class PLS:
    """Partial least squares regression on the last `lags` curves (Hyndman and Shang).

    `components` is a number, or `auto`: chosen up to `max_components` as `Ridge` chooses its penalty.
    """

    components: int | str = "auto"
    lags: int = 1
    max_components: int = 8

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["auto"])
        require_count("lags", self.lags)
        require_count("max_components", self.max_components)

    def check(self, n: int, points: int) -> None:
        require_curves(f"Partial least squares with lags={self.lags}", self.lags + 8, n, "Lower lags.")
        if not isinstance(self.components, str) and self.components > (
            rank := min(n - self.lags - 1, self.lags * points)
        ):
            raise InputError(
                f"components={self.components} is above the rank of the curves, at most {rank}. Lower components."
            )

    def fit(self, data: CurvesLike) -> LaggedFit:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        design, count = Design(tuple(range(1, self.lags + 1)), Season(), False), self.components
        if isinstance(count, str):
            path = partial(_pls_path, weights=curves.weights, most=self.max_components)
            count = int(_forward_losses(curves, design, path).argmin()) + 1
        return LaggedFit.of(
            curves, design, partial(_pls_slopes, weights=curves.weights, count=count), {"components": count}
        )


@dataclass(frozen=True)
class _RidgeSolver:
    penalty: float

    def __call__(self, inputs: Array, outputs: Array) -> Array:
        return ridge_slopes(inputs, outputs, self.penalty * len(inputs))


Path = Callable[[Array], Sequence[Array]]  # the forecasts of new rows under each candidate


def _forward_losses(curves: Curves, design: Design, path: Callable[[Array, Array], Path]) -> Array:
    inputs, _, outputs = design.sample(curves)
    held = len(curves) - np.append(np.array(_SPLITS) * len(curves), len(curves)).astype(int)
    edges, losses = np.maximum(len(inputs) - held, 3), []
    for start, stop in pairwise(edges):
        x_mean, y_mean = inputs[:start].mean(axis=0), outputs[:start].mean(axis=0)
        forecasts = path(inputs[:start] - x_mean, outputs[:start] - y_mean)(inputs[start:stop] - x_mean)
        losses.append([np.sum((outputs[start:stop] - y_mean - each) ** 2 @ curves.weights) for each in forecasts])
    return np.sum(losses, axis=0)


def _ridge_path(inputs: Array, outputs: Array, penalties: Array) -> Path:
    if inputs.shape[1] <= len(inputs):
        values, vectors = leading_eigenpairs(inputs.T @ inputs)
    else:
        values, left = leading_eigenpairs(inputs @ inputs.T)
        vectors = inputs.T @ left / np.sqrt(values)
    cross = (inputs @ vectors).T @ outputs
    return lambda new: [new @ vectors / (values + each * len(inputs)) @ cross for each in penalties]


def _pls_slopes(inputs: Array, outputs: Array, weights: Array, count: int) -> Array:
    directions, loadings = _pls(inputs, outputs, weights, count)
    return directions @ loadings


def _pls_path(inputs: Array, outputs: Array, weights: Array, most: int) -> Path:
    directions, loadings = _pls(inputs, outputs, weights, most)
    return lambda new: [new @ directions[:, :count] @ loadings[:count] for count in range(1, most + 1)]


def _pls(inputs: Array, outputs: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """Directions (size, k) whose scores are orthonormal, and their loadings (k, J), by de Jong's SIMPLS.

    `weights` (J,) give the inner product of the outputs.
    """
    responses = outputs * np.sqrt(weights)
    if responses.shape[1] > len(responses):
        responses = np.transpose(np.linalg.qr(responses.T, mode="r"))  # the same norms in fewer columns
    cross = inputs.T @ responses
    negligible = RANK_TOLERANCE**1.5 * np.sum(cross**2)
    directions = np.empty((inputs.shape[1], 0))
    bases = np.empty((inputs.shape[1], 0))
    while directions.shape[1] < count and np.sum(cross**2) > negligible:
        direction = cross @ np.linalg.eigh(cross.T @ cross)[1][:, -1]
        direction /= np.linalg.norm(inputs @ direction)
        base = inputs.T @ (inputs @ direction)
        base -= bases @ (bases.T @ base)
        base /= np.linalg.norm(base)
        directions = np.column_stack([directions, direction])
        bases = np.column_stack([bases, base])
        cross = cross - np.outer(base, base @ cross)
    return directions, (inputs @ directions).T @ outputs
