"""The design, the fit and the tuning that the regressions of a whole curve on earlier curves share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.covariates import covariates_at, with_lagged_as_covariates
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.patterns.seasons import Season

_SPLITS = (0.55, 0.7, 0.85)  # the shares of the series at which the three validation stretches begin
_FEWEST_ROWS = 3  # a validation stretch begins after at least this many rows of regressors


@dataclass(frozen=True)
class LaggedRegressors(BuiltIn):
    """The regressors of a curve: the curves `lags` before it, its position in the `season`, and its `covariates`.

    With `differences`, the change from the previous curve is regressed on earlier changes.
    """

    lags: tuple[int, ...]
    season: Season
    differences: bool
    covariates: tuple[str, ...] = ()

    @property
    def reach(self) -> int:
        """The number of past curves that one row of regressors needs."""
        if self.differences:
            return max(self.lags) + 1
        return max(self.lags)

    def rows(self, curves: Curves, values: Array, targets: Array) -> list[Array]:
        """Return the regressors of the `targets`, as a block (targets, size) for each kind of regressor.

        `values` are those of the curves, followed by any forecasts.
        """
        series = np.diff(values, axis=0, prepend=values[:1]) if self.differences else values
        lagged = np.hstack([series[targets - lag] for lag in self.lags])
        blocks = [lagged * np.tile(np.sqrt(curves.weights), len(self.lags))]
        if self.season.length > 1:
            ahead = max(targets[-1] + 1 - len(curves), 0)
            phases = self.season.phases(curves, ahead)[targets]
            blocks.append(np.eye(self.season.length)[phases])
        return blocks + [covariates_at(curves, name, targets) for name in self.covariates]

    def sample(self, curves: Curves) -> tuple[Array, Array, Array]:
        """Return the regressors with each block scaled to a total variance of one, those factors, and the responses."""
        targets = np.arange(self.reach, len(curves))
        blocks = self.rows(curves, curves.values, targets)
        spreads = np.array([np.sqrt(block.var(axis=0).sum()) for block in blocks])
        spreads[spreads == 0] = 1  # a constant block is left as it is
        factors = np.repeat(1 / spreads, [block.shape[1] for block in blocks])
        responses = curves.values[targets]
        if self.differences:
            responses = responses - curves.values[targets - 1]
        return np.hstack(blocks) * factors, factors, responses


@dataclass(frozen=True, eq=False, repr=False)
class LaggedFit:
    """A fitted regression of a curve on its `design`, which forecasts further ahead by iterating.

    `solve` estimates the slopes from centred regressors and responses, and is kept for `refit`.
    """

    design: LaggedRegressors
    solve: Callable[[Array, Array], Array]
    tuning: dict[str, float]
    intercept: Array
    weights: Array

    @classmethod
    def of(
        cls, curves: Curves, design: LaggedRegressors, solve: Callable[[Array, Array], Array], tuning: dict[str, float]
    ) -> "LaggedFit":
        """Fit the regression to the curves, with a tuning that is already chosen."""
        require_curves(f"A regression on {max(design.lags)} lags", design.reach + 2, len(curves), "Lower lags.")
        inputs, factors, outputs = design.sample(curves)
        weights = solve(inputs - inputs.mean(axis=0), outputs - outputs.mean(axis=0))
        intercept = outputs.mean(axis=0) - inputs.mean(axis=0) @ weights
        return cls(design, solve, tuning, intercept, factors[:, None] * weights)

    @property
    def lags(self) -> int:
        return self.design.reach

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves = with_lagged_as_covariates(as_curves(history), horizon)
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(curves))
        if self.design.season.length == 1:
            curves = curves.window(len(curves) - self.lags, len(curves))
        values = curves.values
        for _ in range(horizon):
            regressors = np.hstack(self.design.rows(curves, values, np.array([len(values)])))
            forecast = self.intercept + regressors @ self.weights
            if self.design.differences:
                forecast = forecast + values[-1]
            values = np.vstack([values, forecast])
        return values[-1]

    def refit(self, curves: CurvesLike) -> "LaggedFit":
        return self.of(with_lagged_as_covariates(as_curves(curves), 1), self.design, self.solve, self.tuning)


Path = Callable[[Array], Sequence[Array]]  # gives the forecasts for new regressors under each candidate tuning


def forward_losses(curves: Curves, design: LaggedRegressors, path: Callable[[Array, Array], Path]) -> Array:
    """Return each candidate tuning's squared error over the validation stretches, fitted to the curves before each.

    `path` fits all candidates to centred regressors and responses.
    """
    inputs, _, outputs = design.sample(curves)
    n = len(curves)
    curve_edges = np.append(np.array(_SPLITS) * n, n).astype(int)
    curves_without_row = n - len(inputs)  # the first curves serve only as regressors
    edges = np.maximum(curve_edges - curves_without_row, _FEWEST_ROWS)
    losses = []
    for start, stop in pairwise(edges):
        x_mean = inputs[:start].mean(axis=0)
        y_mean = outputs[:start].mean(axis=0)
        forecast_by_tuning = path(inputs[:start] - x_mean, outputs[:start] - y_mean)
        forecasts = forecast_by_tuning(inputs[start:stop] - x_mean)
        actual = outputs[start:stop] - y_mean
        losses.append([np.sum((actual - forecast) ** 2 @ curves.weights) for forecast in forecasts])
    return np.sum(losses, axis=0)
