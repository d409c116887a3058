"""Ridge regression of a curve on earlier ones."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from sim.checks import require_count, require_curves, require_flag, require_number
from sim.component import BuiltIn
from sim.curves.covariates import with_lagged_as_covariates
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.components import principal_directions, require_variation
from sim.linear.ridge import ridge_map, ridge_slopes
from sim.patterns.seasons import check_season, season_of
from sim.predictors.lagged import LaggedFit, LaggedRegressors, Path, forward_losses

_PENALTIES = np.geomspace(1e-5, 10, 13)  # the candidates for `penalty="auto"`


@dataclass(frozen=True, kw_only=True)
class Ridge(BuiltIn):
    """Ridge regression of a curve on the last curves and on the covariates.

    With a season, the seasonal means and the curves one season earlier are regressors too.

    Parameters
    ----------
    lags : int, default 2
        The number of past curves that are regressors.
    season : int or str, default "auto"
        The length of the season in curves, `none`, or `auto` to detect it from the curves.
    penalty : float or str, default "auto"
        The ridge penalty relative to the total variance of the lagged curves, or `auto`.
    differences : bool or str, default "auto"
        Whether to model the changes: true, false or `auto`.

    Notes
    -----
    `auto` chooses by forecasting the last 45% of the curves from earlier ones, in three stretches. Later horizons are
    reached step by step.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Ridge().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.39, 1.39, 1.45]
    """

    uses_dates = True
    revision = 2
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
        curves = with_lagged_as_covariates(as_curves(data), 1)
        self.check(len(curves), curves.points)
        require_variation(curves)
        season = season_of(curves, self.season)
        lags = set(range(1, self.lags + 1))
        if 1 < season.length <= len(curves) // 4:
            lags |= {season.length, season.length + 1}
        choices = [False, True] if isinstance(self.differences, str) else [self.differences]
        designs = [
            LaggedRegressors(tuple(sorted(lags)), season, differences, tuple(curves.covariates))
            for differences in choices
        ]
        penalties = _PENALTIES if isinstance(self.penalty, str) else np.array([self.penalty])
        path = partial(_ridge_path, penalties=penalties)
        losses = np.array([forward_losses(curves, design, path) for design in designs])
        design_index, penalty_index = np.unravel_index(losses.argmin(), losses.shape)
        design = designs[design_index]
        penalty = penalties[penalty_index]
        tuning = {"penalty": penalty, "differences": float(design.differences), "season": season.length}
        return RidgeFit.of(curves, design, partial(_slopes, penalty=penalty), tuning)


class RidgeFit(LaggedFit):
    """A fitted ridge regression, with a shortcut for the sieve's many refits."""

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array | None:
        """Forecast one step ahead from a fit to each series, if there is no season and no covariate.

        The forecast is then a weighted sum of the responses, so no slopes are needed.
        """
        design = self.design
        if design.season.length > 1 or design.covariates or horizon > 1:
            return None
        n = series.shape[1]
        modelled = series
        if design.differences:
            modelled = np.diff(series, axis=1, prepend=series[:, :1])
        inputs = np.concatenate([modelled[:, design.reach - lag : n - lag] for lag in design.lags], axis=2)
        inputs *= np.tile(np.sqrt(history.weights), len(design.lags))
        means = inputs.mean(axis=1, keepdims=True)
        inputs -= means
        latest = design.rows(history, history.values, np.array([n]))[0] - means
        penalties = self.tuning["penalty"] * np.einsum("bti,bti->b", inputs, inputs)
        intercept_weight = 1 / inputs.shape[1]
        response_weights = ridge_map(inputs, penalties[:, None], latest).mT + intercept_weight
        forecasts = (response_weights @ modelled[:, design.reach :])[:, 0]
        if design.differences:
            return forecasts + history.values[-1]
        return forecasts


def _slopes(inputs: Array, outputs: Array, penalty: float) -> Array:
    return ridge_slopes(inputs, outputs, penalty * len(inputs))


def _ridge_path(inputs: Array, outputs: Array, penalties: Array) -> Path:
    """Return a function that forecasts with each of the penalties.

    On the principal directions the Gram matrix is diagonal, so one decomposition serves all of them.
    """
    values, vectors = principal_directions(inputs)
    cross = (inputs @ vectors).T @ outputs
    return lambda new: [new @ vectors / (values + penalty * len(inputs)) @ cross for penalty in penalties]
