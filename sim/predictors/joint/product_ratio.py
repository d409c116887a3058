"""The product-ratio method."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.checks import require_count
from sim.curves.panel import Panel, as_panel
from sim.curves.series import Array, Curves
from sim.fpca.analysis import fpca
from sim.predictors.baselines import Mean
from sim.predictors.hyndman_ullah import HyndmanUllah
from sim.predictors.joint.base import JointPredictor, on_grid
from sim.protocols import Fit


@dataclass(frozen=True, kw_only=True)
class ProductRatio(JointPredictor):
    """Forecasts the members' mean freely, and their departures from it by stationary models, so they cannot diverge.

    On log rates these are the logarithms of the geometric mean and of the ratios. Both get `HyndmanUllah`: the mean
    with ARIMA scores and more weight on recent curves, and the departures with ARMA scores.

    Parameters
    ----------
    components : int, default 6
        The number of components for the mean and for each departure, which is capped at their ranks.
    recency : float or None, default 0.05
        The rate at which older curves lose weight in the model of the mean, as in `HyndmanUllah`.

    Notes
    -----
    The paper smooths the curves first, and allows long memory in the ratios. We do neither.

    References
    ----------
    Hyndman, Booth and Yasmeen (2013).

    Examples
    --------
    >>> import ftslab
    >>> panel = ftslab.FactorPanel(members=3, points=8).sample(40, rng=0)
    >>> ftslab.ProductRatio(components=1).fit(panel).predict(panel, horizon=2).shape
    (3, 8)
    """

    paper = "Hyndman, Booth and Yasmeen (2013)"

    components: int = 6
    recency: float | None = 0.05

    def __post_init__(self) -> None:
        require_count("components", self.components)
        HyndmanUllah(recency=self.recency)  # which checks the setting

    def _fitted(self, panel: Panel) -> "_ProductRatioFit":
        mean, *departures = _parts(panel)
        mean_fit = self._part(mean, "arima", self.recency)
        departure_fits = [self._part(departure, "arma", None) for departure in departures]
        return _ProductRatioFit([mean_fit, *departure_fits])

    def _part(self, curves: Curves, score_model: str, recency: float | None) -> Fit:
        """Fit the model of the mean or of one departure. A constant series is forecast by its mean."""
        if np.ptp(curves.values, axis=0).max() <= 1e-12 * np.abs(curves.values).max():
            return Mean().fit(curves)
        components = min(self.components, fpca(curves).rank)
        return HyndmanUllah(components=components, score_model=score_model, recency=recency).fit(curves)


@dataclass(frozen=True, eq=False, repr=False)
class _ProductRatioFit:
    """The fit to the members' mean, followed by the fit to each member's departure from it."""

    fits: list[Fit]

    def predict(self, history: Any, horizon: int = 1) -> Array:
        parts = _parts(as_panel(history))
        mean, *departures = [fit.predict(part, horizon) for fit, part in zip(self.fits, parts, strict=True)]
        return mean + np.array(departures)


def _parts(panel: Panel) -> list[Curves]:
    """Split a panel into the members' mean and each member's departure from it."""
    mean = panel.values.mean(axis=1)
    departures = panel.values.transpose(1, 0, 2) - mean
    return [on_grid(panel, values) for values in (mean, *departures)]
