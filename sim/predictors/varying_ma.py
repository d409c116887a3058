"""The fit of a moving average whose coefficients are functions of earlier values."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.components import require_variation
from sim.linear.ridge import ridge_slopes

_ROUNDS = 8
_LARGEST_SUM = 0.95  # of the coefficients' sizes, which keeps the model invertible
_MEMORY = 100


@dataclass(frozen=True, kw_only=True)
class VaryingARMA(BuiltIn):
    """X_t = c + Σ_j ρ_j·X_{t−j} + ε_t + Σ_k f_k(X_{t−k−delay})·ε_{t−k} at each point, with the same ρ and f at all.

    Parameters
    ----------
    order : int, default 0
        p.
    ma_order : int, default 1
        q.
    delay : int, default 1
        d.
    knots : int, optional
        Each f_k is a broken line through so many quantiles of the values. By default 2·N^⅕ for N values.

    Notes
    -----
    (29) of Álvarez-Liébana (2017). The fit is ours: least squares given the innovations, and the innovations given the
    fit, in turn. Each point is standardised first. Beyond one step, later innovations are taken as zero.

    References
    ----------
    Wang (2008); Chen, Lei and Tu (2016).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.VaryingMA().sample(200, rng=0)
    >>> ftslab.VaryingARMA().fit(curves).predict(curves, horizon=1).shape
    (5,)
    """

    paper = "Wang (2008)"

    order: int = 0
    ma_order: int = 1
    delay: int = 1
    knots: int | None = None

    def __post_init__(self) -> None:
        require_count("order", self.order, 0)
        require_count("ma_order", self.ma_order)
        require_count("delay", self.delay, 0)
        require_count("knots", self.knots, 2, rules=[None])

    def check(self, n: int, points: int) -> None:
        require_curves(
            "A moving average with functional coefficients", max(self.order, self.ma_order + self.delay) + 8, n
        )

    def fit(self, data: CurvesLike) -> "VaryingFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        spread = curves.values.std(axis=0)
        spread[np.ptp(curves.values, axis=0) == 0] = np.inf
        series = (curves.values - curves.mean) / spread
        count = self.knots or min(math.ceil(2 * series.size**0.2), 12)
        knots = np.unique(np.quantile(series, np.linspace(0.02, 0.98, count)))
        fit = VaryingFit(
            curves.mean, spread, self.delay, knots, 0.0, np.zeros(self.order), np.zeros((self.ma_order, len(knots)))
        )
        weights = curves.weights / curves.weights.mean()
        for _ in range(_ROUNDS):
            fit = fit.improved(series, weights)
        return fit


@dataclass(frozen=True, eq=False, repr=False)
class VaryingFit:
    """`heights` (q, knots) are the values of the f_k at the `knots`, in units of each point's `spread`."""

    mean: Array
    spread: Array
    delay: int
    knots: Array
    constant: float
    slopes: Array
    heights: Array

    @property
    def lags(self) -> int:
        return max(len(self.slopes), len(self.heights) + self.delay)

    @property
    def tuning(self) -> dict[str, float]:
        return {"knots": len(self.knots)}

    def improved(self, series: Array, weights: Array) -> "VaryingFit":
        """By least squares with these `weights` (J,) of the points, on the innovations that this fit implies."""
        innovations = self._innovations(series)
        targets = np.arange(self.lags, len(series))
        columns = [np.ones_like(series[targets]), *(series[targets - lag] for lag in range(1, len(self.slopes) + 1))]
        for lag in range(1, len(self.heights) + 1):
            earlier = series[targets - lag - self.delay]
            columns += [
                np.interp(earlier, self.knots, hat) * innovations[targets - lag] for hat in np.eye(len(self.knots))
            ]
        inputs = (np.array(columns) * np.sqrt(weights)).reshape(len(columns), -1).T
        outputs = (series[targets] * np.sqrt(weights)).reshape(-1, 1)
        found = ridge_slopes(inputs, outputs, 1.0)[:, 0]
        slopes, heights = np.split(found[1:], [len(self.slopes)])
        limit = _LARGEST_SUM / len(self.heights)
        return replace(
            self, constant=found[0], slopes=slopes, heights=heights.reshape(self.heights.shape).clip(-limit, limit)
        )

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        series = (as_curves(history).values[-_MEMORY - self.lags :] - self.mean) / self.spread
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(series))
        innovations = np.pad(self._innovations(series), ((0, horizon), (0, 0)))
        for t in range(len(series), len(series) + horizon):
            series = np.vstack([series, self._expected(series, innovations, t)])
        return self.mean + series[-1] * np.where(np.isinf(self.spread), 0, self.spread)

    def _innovations(self, series: Array) -> Array:
        innovations = np.zeros_like(series)
        for t in range(self.lags, len(series)):
            innovations[t] = series[t] - self._expected(series, innovations, t)
        return innovations

    def _expected(self, series: Array, innovations: Array, t: int) -> Array:
        expected = self.constant + self.slopes[::-1] @ series[t - len(self.slopes) : t]
        for lag, heights in enumerate(self.heights, 1):
            expected += np.interp(series[t - lag - self.delay], self.knots, heights) * innovations[t - lag]
        return expected
