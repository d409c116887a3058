"""The fit of a moving average whose coefficients are functions of earlier values."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.components import require_variation
from sim.linear.ridge import ridge_slopes

_ROUNDS = 8  # how often the fit and the innovations are updated in turn
_LARGEST_SUM = 0.95  # the limit of Σ_k |f_k|, which keeps the model invertible
_MEMORY = 100  # a forecast recovers the innovations from this many past curves
_MOST_KNOTS = 12  # the limit of the default number of knots


@dataclass(frozen=True, kw_only=True)
class VaryingARMA(BuiltIn):
    """X_t = c + Σ_j ρ_j·X_{t−j} + ε_t + Σ_k f_k(X_{t−k−delay})·ε_{t−k} at each point, with the same ρ and f at all.

    Parameters
    ----------
    order : int, default 0
        The autoregressive order p.
    ma_order : int, default 1
        The moving-average order q.
    delay : int, default 1
        The delay d of the value on which a coefficient depends.
    knots : int, optional
        The number of knots of each piecewise linear f_k, which lie at quantiles of the values. By default 2·N^⅕ for N
        values, and at most 12.

    Notes
    -----
    The model is (29) of Álvarez-Liébana (2017). The fit is ours: least squares given the innovations, and the
    innovations given the fit, in turn. Each point is standardised first. Beyond one step, later innovations are zero.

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
        lags = max(self.order, self.ma_order + self.delay)
        require_curves("A moving average with functional coefficients", lags + 8, n)

    def fit(self, data: CurvesLike) -> "VaryingFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        spread = curves.values.std(axis=0)
        spread[np.ptp(curves.values, axis=0) == 0] = np.inf
        series = (curves.values - curves.mean) / spread
        count = self.knots
        if count is None:
            count = min(math.ceil(2 * series.size**0.2), _MOST_KNOTS)
        knots = np.unique(np.quantile(series, np.linspace(0.02, 0.98, count)))
        slopes = np.zeros(self.order)
        heights = np.zeros((self.ma_order, len(knots)))
        fit = VaryingFit(curves.mean, spread, self.delay, knots, constant=0.0, slopes=slopes, heights=heights)
        weights = curves.weights / curves.weights.mean()
        for _ in range(_ROUNDS):
            fit = fit.improved(series, weights)
        return fit


@dataclass(frozen=True, eq=False, repr=False)
class VaryingFit:
    """The estimates of `VaryingARMA` for the curves less their `mean`, in units of each point's `spread`.

    `slopes` are the ρ_j, and `heights` (q, knots) are the values of the f_k at the `knots`.
    """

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
        """Estimate anew by least squares, with `weights` (J,) for the points, on the innovations of this fit."""
        innovations = self._innovations(series)
        targets = np.arange(self.lags, len(series))
        columns = [np.ones_like(series[targets])]
        for lag in range(1, len(self.slopes) + 1):
            columns.append(series[targets - lag])
        for lag in range(1, len(self.heights) + 1):
            earlier = series[targets - lag - self.delay]
            for hat in np.eye(len(self.knots)):  # the piecewise linear function that is one at a single knot
                columns.append(np.interp(earlier, self.knots, hat) * innovations[targets - lag])
        inputs = (np.array(columns) * np.sqrt(weights)).reshape(len(columns), -1).T
        outputs = (series[targets] * np.sqrt(weights)).reshape(-1, 1)
        coefficients = ridge_slopes(inputs, outputs, penalty=1.0)[:, 0]
        slopes, heights = np.split(coefficients[1:], [len(self.slopes)])
        limit = _LARGEST_SUM / len(self.heights)
        heights = heights.reshape(self.heights.shape).clip(-limit, limit)
        return replace(self, constant=coefficients[0], slopes=slopes, heights=heights)

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        series = (as_curves(history).values[-_MEMORY - self.lags :] - self.mean) / self.spread
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(series))
        innovations = np.pad(self._innovations(series), ((0, horizon), (0, 0)))
        for t in range(len(series), len(series) + horizon):
            series = np.vstack([series, self._expected(series, innovations, t)])
        spread = np.where(np.isinf(self.spread), 0, self.spread)  # an infinite spread marks a constant point
        return self.mean + series[-1] * spread

    def _innovations(self, series: Array) -> Array:
        """Recover the innovations recursively. Those of the first `lags` curves are taken to be zero."""
        innovations = np.zeros_like(series)
        for t in range(self.lags, len(series)):
            innovations[t] = series[t] - self._expected(series, innovations, t)
        return innovations

    def _expected(self, series: Array, innovations: Array, t: int) -> Array:
        """Return the conditional mean of curve t, given the curves and the innovations before it."""
        expected = self.constant + self.slopes[::-1] @ series[t - len(self.slopes) : t]
        for lag, heights in enumerate(self.heights, 1):
            expected += np.interp(series[t - lag - self.delay], self.knots, heights) * innovations[t - lag]
        return expected
