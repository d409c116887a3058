"""Hyndman and Ullah's model, (22) and (23) of Álvarez-Liébana: a univariate forecast of each score."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sim.checks import require_choice, require_count, require_curves, require_flag, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import require_rank
from sim.fpca.robust import spherical_components
from sim.linear import splines
from sim.linear.arima import ARIMA, fit_arima
from sim.linear.exponential import Smoothing, fit_smoothing

_DEFAULT_COMPONENTS = 6  # Hyndman and Ullah's method loses little by too many components
_SCORE_MODELS: dict[str, Callable[[Array], ARIMA | Smoothing]] = {
    "ets": fit_smoothing,
    "arima": fit_arima,
    "arma": partial(fit_arima, most_differences=0),
}
_EFFICIENCY = 3.0  # λ: a curve is left out beyond s + λ√s, where the median squared residual s is scaled to one


@dataclass(frozen=True, kw_only=True)
class HyndmanUllah(BuiltIn):
    """A univariate forecast of each principal score.

    Parameters
    ----------
    components : int, optional
        The number of principal components. By default six.
    score_model : str, default "ets"
        The model of each score: `ets` for exponential smoothing, `arima`, or `arma` for a stationary one. Its form is
        chosen by the AICc.
    robust : bool, default False
        Whether to estimate the mean and the components without outlying curves.
    recency : float, optional
        The rate κ that gives curve t of n the weight (1 − κ)^(n − t) in the mean and the components.
    smoothing : float, optional
        The penalty of a smoothing spline through each curve. By default the curves are not smoothed.

    Notes
    -----
    The model is (22) and (23) of Álvarez-Liébana (2017).

    References
    ----------
    Hyndman and Ullah (2007); Hyndman and Shang (2009).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.HyndmanUllah().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.15, 0.16, 0.19]
    """

    revision = 2

    components: int | None = None
    score_model: str = "ets"
    robust: bool = False
    recency: float | None = None
    smoothing: float | None = None

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=[None])
        require_choice("score_model", self.score_model, _SCORE_MODELS)
        require_flag("robust", self.robust)
        require_number("recency", self.recency, 0, 1, rules=[None])
        require_number("smoothing", self.smoothing, above=0, rules=[None])

    @property
    def paper(self) -> str:  # type: ignore[override]
        """The source of these settings."""
        return "Hyndman and Shang (2009)" if self.recency else "Hyndman and Ullah (2007)"

    def check(self, n: int, points: int) -> None:
        require_curves("Hyndman and Ullah's model", 8, n)
        require_rank("components", self.components, min(n - 1, points))

    def fit(self, data: CurvesLike) -> "HyndmanUllahFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_rank("components", self.components, fpca(curves).rank)
        count = _DEFAULT_COMPONENTS if self.components is None else self.components
        mean, functions = self.basis(curves, count)
        scores = (curves.values - mean) * curves.weights @ functions.T
        spreads = scores.std(axis=0)
        fit = _SCORE_MODELS[self.score_model]
        # Rounding keeps the optimiser's path the same under a change of unit.
        standardised = (scores / spreads).round(9)
        return HyndmanUllahFit(self, mean, functions, spreads, [fit(score) for score in standardised.T])

    def basis(self, curves: Curves, count: int) -> tuple[Array, Array]:
        """Estimate the mean (J,) and the principal components (k, J).

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        count : int
            The number k of components.
        """
        values = curves.values
        if self.smoothing is not None and curves.points >= splines.FEWEST_KNOTS:
            values = splines.smoothed(curves.values, curves, self.smoothing)
        discount = 1.0 if self.recency is None else 1.0 - self.recency
        ages = np.arange(len(curves))[::-1]
        shares = discount**ages
        if self.robust:
            shares[~_is_ordinary(curves.with_values(values), count)] = 0
        mean = shares @ values / shares.sum()
        # As Hyndman and Shang have it, a weight multiplies its curve, and so enters the covariance squared.
        weighted = curves.with_values((values - mean) * shares[:, None])
        functions = fpca(weighted, center=False).functions[:count]
        # Each component gets the sign that makes its largest value positive.
        peaks = functions[np.arange(len(functions)), np.abs(functions).argmax(axis=1)]
        return mean, functions * np.sign(peaks)[:, None]


@dataclass(frozen=True, eq=False, repr=False)
class HyndmanUllahFit:
    """The mean and the components, and a model in `smoothers` for each score divided by its spread."""

    settings: HyndmanUllah
    mean: Array
    functions: Array
    spreads: Array
    smoothers: list[ARIMA | Smoothing]

    @property
    def tuning(self) -> dict[str, float]:
        return {"components": len(self.functions)}

    @property
    def parameters(self) -> int:
        return len(self.functions)

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves = as_curves(history)
        scores = (curves.values - self.mean) * curves.weights @ self.functions.T / self.spreads
        ahead = [smoother.forecast(each, horizon) for smoother, each in zip(self.smoothers, scores.T, strict=True)]
        return self.mean + (ahead * self.spreads) @ self.functions

    def refit(self, data: CurvesLike) -> "HyndmanUllahFit":
        """Estimate the mean and the components anew, and keep the models of the scores."""
        curves = as_curves(data)
        mean, functions = self.settings.basis(curves, len(self.functions))
        count = len(functions)
        # The new components get the signs of the old ones, to whose scores the models were fitted.
        inner_products = (functions * self.functions[:count]) @ curves.weights
        signs = np.where(inner_products < 0, -1, 1)[:, None]
        return replace(
            self, mean=mean, functions=signs * functions, spreads=self.spreads[:count], smoothers=self.smoothers[:count]
        )


def _is_ordinary(curves: Curves, count: int) -> Array:
    """Say which curves are no outliers: those near the span of the robust components, and not far out within it."""
    centred, functions = spherical_components(curves, count)
    sizes = curves.norm(centred)
    explained = np.sum((centred * curves.weights @ functions.T) ** 2, axis=1)
    squared_residuals = np.maximum(sizes**2 - explained, 1e-12 * np.median(sizes) ** 2)
    is_near_span = squared_residuals <= (1 + _EFFICIENCY) * np.median(squared_residuals)
    is_near_centre = sizes <= (1 + _EFFICIENCY) * np.median(sizes)
    return is_near_span & is_near_centre
