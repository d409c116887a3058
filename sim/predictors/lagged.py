"""What the regressions of a whole curve on earlier ones share: their design, their fit and their tuning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.covariates import covariates_at, with_lagged_as_covariates
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.patterns.seasons import Season

_SPLITS = (0.55, 0.7, 0.85)


@dataclass(frozen=True)
class LaggedRegressors(BuiltIn):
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

    design: LaggedRegressors
    solve: Callable[[Array, Array], Array]
    tuning: dict[str, float]
    intercept: Array
    weights: Array

    @classmethod
    def of(
        cls, curves: Curves, design: LaggedRegressors, solve: Callable[[Array, Array], Array], tuning: dict[str, float]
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
        curves = with_lagged_as_covariates(as_curves(history), horizon)
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(curves))
        curves = curves if self.design.season.length > 1 else curves.window(len(curves) - self.lags, len(curves))
        values = curves.values
        for _ in range(horizon):
            step = self.intercept + np.hstack(self.design.rows(curves, values, np.array([len(values)]))) @ self.weights
            values = np.vstack([values, step + self.design.differences * values[-1]])
        return values[-1]

    def refit(self, curves: CurvesLike) -> "LaggedFit":
        return self.of(with_lagged_as_covariates(as_curves(curves), 1), self.design, self.solve, self.tuning)


Path = Callable[[Array], Sequence[Array]]  # the forecasts of new rows under each candidate


def forward_losses(curves: Curves, design: LaggedRegressors, path: Callable[[Array, Array], Path]) -> Array:
    inputs, _, outputs = design.sample(curves)
    held = len(curves) - np.append(np.array(_SPLITS) * len(curves), len(curves)).astype(int)
    edges = np.maximum(len(inputs) - held, 3)
    losses = []
    for start, stop in pairwise(edges):
        x_mean = inputs[:start].mean(axis=0)
        y_mean = outputs[:start].mean(axis=0)
        forecasts = path(inputs[:start] - x_mean, outputs[:start] - y_mean)(inputs[start:stop] - x_mean)
        losses.append(
            [np.sum((outputs[start:stop] - y_mean - forecast) ** 2 @ curves.weights) for forecast in forecasts]
        )
    return np.sum(losses, axis=0)
