"""The compiled twin of the ARMA likelihood. It takes the Kalman filter, one value at a time."""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array


@compiled()
def deviances(series: Array, candidates: Array, p: int, has_constant: bool) -> Array:
    found = np.empty(len(candidates))
    for row in range(len(candidates)):
        size = max(p, candidates.shape[1] - p, 1)
        ar = _stable(candidates[row, :p], size)
        found[row] = _deviance(series, ar, _stable(candidates[row, p:], size) - ar, has_constant)
    return found


@compiled()
def _stable(free: Array, size: int) -> Array:
    """Return the polynomial of `arima._stable_polynomial`, without the power 0 and padded with zeros."""
    coefficients = np.zeros(size)
    before = np.zeros(size)
    for order in range(len(free)):
        partial = np.tanh(free[order])
        for lag in range(order):
            before[lag] = coefficients[lag]
        for lag in range(order):
            coefficients[lag] -= partial * before[order - 1 - lag]
        coefficients[order] = -partial
    return coefficients


@compiled()
def _deviance(series: Array, ar: Array, gain: Array, has_constant: bool) -> float:
    """Return minus twice the log-likelihood, where each value is the first state plus an innovation.

    A constant goes through the same filter as the series, which gives the best mean.
    """
    size = len(ar)
    covariance = _state_covariance(ar, gain)
    following = np.zeros((size + 1, size + 1))
    state = np.zeros(size + 1)
    of_constant = np.zeros(size + 1)
    kalman = np.zeros(size)
    squares = cross = ones = log_volume = variance = 0.0
    is_settled = False
    for value in series:
        if not is_settled:
            variance = covariance[0, 0] + 1
            for i in range(size):
                kalman[i] = (covariance[i + 1, 0] - ar[i] * covariance[0, 0] + gain[i]) / variance
            for i in range(size):
                for j in range(size):
                    moved = covariance[i + 1, j + 1] - ar[i] * covariance[0, j + 1] - ar[j] * covariance[i + 1, 0]
                    moved += ar[i] * ar[j] * covariance[0, 0] + gain[i] * gain[j]
                    following[i, j] = moved - kalman[i] * kalman[j] * variance
            covariance, following = following, covariance
            is_settled = np.trace(following) < 1e-12
            log_volume += np.log(max(variance, 1e-300))
        error = value - state[0]
        constant = 1 - of_constant[0]
        squares += error * error / variance
        cross += error * constant / variance
        ones += constant * constant / variance
        first = state[0]
        first_of_constant = of_constant[0]
        for i in range(size):
            state[i] = state[i + 1] - ar[i] * first + kalman[i] * error
            of_constant[i] = of_constant[i + 1] - ar[i] * first_of_constant + kalman[i] * constant
    if has_constant:
        squares -= cross * cross / ones
    return len(series) * np.log(max(squares, 1e-300) / len(series)) + log_volume


@compiled()
def _state_covariance(ar: Array, gain: Array) -> Array:
    """Return the stationary covariance of the state, with an added last row and column of zeros."""
    size = len(ar)
    transition = np.zeros((size, size))
    for i in range(size):
        transition[i, 0] = -ar[i]
        if i + 1 < size:
            transition[i, i + 1] = 1
    system = (1 + 1e-12) * np.eye(size * size)
    products = np.zeros(size * size)
    for row in range(size * size):
        i, j = divmod(row, size)
        products[row] = gain[i] * gain[j]
        for column in range(size * size):
            system[row, column] -= transition[i, column // size] * transition[j, column % size]
    solved = np.linalg.solve(system, products)
    covariance = np.zeros((size + 1, size + 1))
    for row in range(size * size):
        covariance[row // size, row % size] = solved[row]
    return covariance
