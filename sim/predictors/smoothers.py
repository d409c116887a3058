"""Exponential smoothing and ARIMA for one series. statsmodels estimates them; they forecast as linear filters."""

import itertools
import warnings
from dataclasses import dataclass

import numpy as np

from sim.curves import Array

_KPSS_5_PERCENT = 0.463


@dataclass(frozen=True, eq=False)
class Smoother:
    """y_t = `level` + `slope`·t + w·x_{t−1} + e_t and x_t = F·x_{t−1} + g·e_t, from the state `start`.

    F is `transition`, g is `gain` and w is `output`.
    """

    transition: Array
    gain: Array
    output: Array
    start: Array
    level: float = 0.0
    slope: float = 0.0

    def forecast(self, series: Array, horizon: int) -> float:
        discount = self.transition - np.outer(self.gain, self.output)
        weights, power = self.gain[:, None], discount  # column k is discount^k · gain, by doubling
        while weights.shape[1] < len(series):
            weights = np.hstack([weights, power @ weights])
            power = power @ power
        rest = series - self.level - self.slope * np.arange(len(series))
        state = weights[:, : len(series)] @ rest[::-1] + np.linalg.matrix_power(discount, len(series)) @ self.start
        ahead = self.output @ np.linalg.matrix_power(self.transition, horizon - 1) @ state
        return float(self.level + self.slope * (len(series) + horizon - 1) + ahead)


def fit_ets(series: Array) -> Smoother:
    """Additive errors with no, a linear or a damped trend, by AICc."""
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    forms = [(None, False), ("add", False), ("add", True)][: 1 if len(series) < 12 else 3]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of optima on the boundary, which are common and harmless
        fits = [ETSModel(series, trend=trend, damped_trend=damped).fit(disp=False) for trend, damped in forms]
    best = min(fits, key=lambda each: each.aicc)
    found = dict(zip(best.param_names, best.params, strict=True))
    damping = found.get("damping_trend", 1.0)
    gain = np.array([found["smoothing_level"], found.get("smoothing_trend", 0.0)])
    start = np.array([found["initial_level"], found.get("initial_trend", 0.0)])
    return Smoother(np.array([[1, damping], [0, damping]]), gain, np.array([1, damping]), start)


def fit_arima(series: Array) -> Smoother:
    """A difference, with drift, if a KPSS test asks for it; then p and q up to 2 by BIC (Hannan and Rissanen)."""
    from statsmodels.tsa.arima.estimators.hannan_rissanen import hannan_rissanen
    from statsmodels.tsa.stattools import kpss

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        is_integrated = kpss(series, nlags=int(3 * np.sqrt(len(series)) / 13))[0] > _KPSS_5_PERCENT
        rest = np.diff(series) if is_integrated else series
        best = len(rest) * np.log(rest.var() or 1e-300), np.ones(1), np.ones(1)
        for p, q in itertools.product(range(3), repeat=2):
            if 0 < p + q <= len(rest) // 12:
                found = hannan_rissanen(rest, p, q, unbiased=False)[0]
                ar = np.append(1, -found.ar_params)
                ma = np.append(1, found.ma_params)
                if found.is_stationary and found.is_invertible:
                    best = min(best, (_bic(rest - rest.mean(), ar, ma), ar, ma), key=lambda each: each[0])
    ar = np.convolve(best[1], [1, -1]) if is_integrated else best[1]
    size = max(len(ar), len(best[2]), 2) - 1
    ar, ma = (np.pad(polynomial[1:], (0, size + 1 - len(polynomial))) for polynomial in (ar, best[2]))
    transition = np.eye(size, k=1)
    transition[:, 0] = -ar
    level, slope = (series[0], rest.mean()) if is_integrated else (series.mean(), 0.0)
    return Smoother(transition, ma - ar, np.eye(size)[0], np.zeros(size), level, slope)


def _bic(centred: Array, ar: Array, ma: Array) -> float:
    from scipy.signal import lfilter

    return float(
        len(centred) * np.log(np.mean(lfilter(ar, ma, centred) ** 2)) + (len(ar) + len(ma) - 2) * np.log(len(centred))
    )
