"""Exponential smoothing of one series, with additive errors and no, a linear or a damped trend.

Its errors are a linear filter of the series and of the first state. So that state comes from least squares, and only
up to three numbers are searched for. That is tens of times as fast as statsmodels' `ETSModel`, which tests it.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array

_SMOOTHING = (1e-4, 1 - 1e-4)  # the bounds are those of Hyndman and Khandakar (2008)
_DAMPING = (0.8, 0.98)  # the bounds of the damping factor φ
_FEWEST_FOR_TREND = 12  # a shorter series is smoothed without a trend
# The starting values of α, β/α and φ, of which the best combination is refined.
_STARTS = (0.02, 0.3, 0.7, 0.98), (0.01, 0.2, 0.8), (0.85, 0.97)


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A fitted model, in which an error e moves the level by α·e and the slope by β·e, and the slope is damped.

    `start` (2,) is the state of the filter of errors before the first value.
    """

    alpha: float
    beta: float
    damping: float
    start: Array

    def forecast(self, series: Array, horizon: int) -> float:
        """Forecast the value that lies `horizon` steps after the end of a series (n,)."""
        from scipy.signal import lfilter

        differencing, moving_average = _polynomials(self.alpha, self.beta, self.damping)
        _, state = lfilter(differencing, moving_average, series, zi=self.start)
        ahead, _ = lfilter(moving_average, differencing, np.zeros(horizon), zi=-state)
        return float(ahead[-1])


def fit_smoothing(series: Array) -> Smoothing:
    """Fit the models with no trend, a linear and a damped trend, and return the one with the least AICc."""
    n = len(series)
    fits = []
    counts = (1, 2, 3) if n >= _FEWEST_FOR_TREND else (1,)
    for count in counts:
        squares, model = _fitted(series, count)
        parameters = count + min(count, 2) + 1  # with the initial states and the variance
        aicc = n * np.log(squares) + 2 * parameters * n / (n - parameters - 1)
        fits.append((aicc, count, model))
    _, _, best = min(fits)
    return best


def _fitted(series: Array, count: int) -> tuple[float, Smoothing]:
    """Estimate the first `count` of α, β/α and the damping. Return the sum of squared errors and the model."""
    from scipy.optimize import minimize

    def loss(free: Array) -> float:
        return np.log(_profile(series, free)[0])

    start = min(map(np.array, itertools.product(*_STARTS[:count])), key=loss)
    optimum = minimize(loss, start, method="SLSQP", bounds=[_SMOOTHING, _SMOOTHING, _DAMPING][:count], tol=1e-6)
    if optimum.fun < loss(start):
        return _profile(series, optimum.x)
    return _profile(series, start)


def _profile(series: Array, free: Array) -> tuple[float, Smoothing]:
    """Return the least sum of squared errors over all initial states, and the model that has it."""
    from scipy.signal import lfilter

    alpha = free[0]
    if len(free) == 1:  # no trend
        beta = 0.0
        damping = 0.0
    elif len(free) == 2:  # a linear trend
        beta = alpha * free[1]
        damping = 1.0
    else:
        beta = alpha * free[1]
        damping = free[2]
    states = min(len(free), 2)
    inputs = np.zeros((1 + states, len(series)))
    inputs[0] = series
    filtered, _ = lfilter(*_polynomials(alpha, beta, damping), inputs, zi=np.eye(1 + states, 2, -1))
    errors = filtered[0]  # the errors from a zero initial state
    responses = filtered[1:]  # what a unit of each initial state adds to them
    start = -np.linalg.solve(responses @ responses.T, responses @ errors)
    squares = float(np.sum((errors + start @ responses) ** 2))
    return max(squares, 1e-300), Smoothing(alpha, beta, damping, np.append(start, [0.0] * (2 - states)))


def _polynomials(alpha: float, beta: float, damping: float) -> tuple[list[float], list[float]]:
    """Return the two polynomials of the equivalent ARIMA model (1 − B)(1 − φB)·y = θ(B)·e."""
    return [1, -1 - damping, damping], [1, alpha + damping * beta - 1 - damping, damping * (1 - alpha)]
