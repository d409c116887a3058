"""Li and Lee's coherent extension of the Lee–Carter model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.checks import require_choice, require_count
from sim.curves.panel import Panel, as_panel
from sim.curves.series import Array
from sim.predictors.joint.base import JointPredictor
from sim.predictors.lee_carter import LeeCarterFit, one_factor

_LARGEST_COEFFICIENT = 0.98  # a member's specific factor must die out, or the members would diverge


@dataclass(frozen=True, kw_only=True)
class LiLee(JointPredictor):
    """The model a_i(x) + B(x)·K_t + b_i(x)·k_it, where K is a random walk with drift and each k an AR(1).

    Parameters
    ----------
    jump_off : str, default "actual"
        The forecast starts from the `actual` last curves, or from their `fit`.
    fitting_period : int, optional
        The number of latest curves to use. By default all are used.

    Notes
    -----
    The common factor is that of the members' plain mean, since no populations are given. An AR(1) coefficient is
    kept within ±0.98.

    References
    ----------
    Li and Lee (2005).

    Examples
    --------
    >>> import ftslab
    >>> panel = ftslab.FactorPanel(members=3, points=8).sample(40, rng=0)
    >>> ftslab.LiLee().fit(panel).predict(panel, horizon=2).shape
    (3, 8)
    """

    paper = "Li and Lee (2005)"

    jump_off: str = "actual"
    fitting_period: int | None = None

    def __post_init__(self) -> None:
        require_choice("jump_off", self.jump_off, ["fit", "actual"])
        require_count("fitting_period", self.fitting_period, 5, rules=[None])

    def _fitted(self, panel: Panel) -> "_LiLeeFit":
        values = panel.values
        if self.fitting_period is not None:
            values = values[-self.fitting_period :]
        common = _lee_carter(values.mean(axis=1), panel.weights)
        rest = values.transpose(1, 0, 2) - np.outer(common.k, common.b)
        specific = [_lee_carter(member, panel.weights) for member in rest]
        slopes = [_ar_coefficient(fit.k) for fit in specific]
        return _LiLeeFit(common, specific, np.clip(slopes, -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT), self.jump_off)


def _lee_carter(values: Array, weights: Array) -> LeeCarterFit:
    """Fit Lee and Carter's model to the values (n, J), which may be constant."""
    a, b, k = one_factor(values, weights)
    return LeeCarterFit(a, b, k, weights, jump_off="fit")


def _ar_coefficient(series: Array) -> float:
    """Return the least-squares coefficient of an AR(1) without a constant, or zero for a series of zeros."""
    earlier = series[:-1]
    sum_of_squares = earlier @ earlier
    if sum_of_squares == 0:
        return 0.0
    return float(series[1:] @ earlier / sum_of_squares)


@dataclass(frozen=True, eq=False, repr=False)
class _LiLeeFit:
    """The `common` factor model, each member's `specific` one, and the AR(1) coefficients `slopes` of the latter."""

    common: LeeCarterFit
    specific: list[LeeCarterFit]
    slopes: Array
    jump_off: str

    def predict(self, history: Any, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        latest = as_panel(history).values[-1]
        shared = self.common.b * self.common.index_of(latest.mean(axis=0))
        forecasts = []
        for last, fit, slope in zip(latest, self.specific, self.slopes, strict=True):
            departure = fit.b * fit.index_of(last - shared)
            start = last if self.jump_off == "actual" else fit.a + shared + departure
            common_change = horizon * self.common.drift * self.common.b
            specific_change = (slope**horizon - 1) * departure
            forecasts.append(start + common_change + specific_change)
        return np.array(forecasts)
