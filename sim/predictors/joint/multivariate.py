"""Multivariate functional principal components."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.calls import check_size, fit_of, forecast_of, lags_of, tuning_of
from sim.checks import InputError
from sim.curves.panel import Panel, as_panel
from sim.curves.series import Array
from sim.predictors.joint.base import JointPredictor
from sim.predictors.score_var import ScoreVAR
from sim.protocols import Fit, Predictor


@dataclass(frozen=True, kw_only=True)
class MultivariateFPCA(JointPredictor):
    """Forecasts the members as one long curve, each in units of its own spread, so that they share their scores.

    Parameters
    ----------
    inner : Predictor, optional
        The predictor of the joined curves. By default `ScoreVAR`; for trending series, take `HyndmanUllah`.

    References
    ----------
    Chiou, Chen and Yang (2014).

    Examples
    --------
    >>> import ftslab
    >>> panel = ftslab.FactorPanel(members=3, points=8).sample(40, rng=0)
    >>> ftslab.MultivariateFPCA().fit(panel).predict(panel, horizon=2).shape
    (3, 8)
    """

    paper = "Chiou, Chen and Yang (2014)"

    inner: Predictor = ScoreVAR()  # noqa: RUF009, as it is frozen

    def check(self, n: int, points: int) -> None:
        check_size(n, 2 * points, self.inner)
        if not hasattr(self.inner, "fit"):
            raise InputError(f"inner={self.inner} must be a predictor with a method fit, such as ftslab.ScoreVAR().")

    def _fitted(self, panel: Panel) -> "_MultivariateFit":
        spreads = np.sqrt(panel.values.var(axis=0) @ panel.weights)
        units = np.repeat(np.where(spreads > 0, spreads, 1), panel.points)
        standardised = panel.stacked.with_values(panel.stacked.values / units)
        return _MultivariateFit(units, fit_of(self.inner, standardised))


@dataclass(frozen=True, eq=False, repr=False)
class _MultivariateFit:
    """The fit `inner` to the members side by side, each divided by its spread in `units`."""

    units: Array
    inner: Fit

    @property
    def lags(self) -> int:
        return lags_of(self.inner)

    @property
    def tuning(self) -> dict[str, float]:
        return tuning_of(self.inner)

    def tuning_at(self, horizon: int) -> dict[str, float]:
        return tuning_of(self.inner, horizon)

    def predict(self, history: Any, horizon: int = 1) -> Array:
        panel = as_panel(history)
        standardised = panel.stacked.with_values(panel.stacked.values / self.units)
        forecast = forecast_of(self.inner, standardised, horizon)
        return (forecast * self.units).reshape(-1, panel.points)
