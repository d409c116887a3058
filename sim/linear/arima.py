"""An ARIMA model of one series, chosen by the steps of Hyndman and Khandakar (2008).

KPSS tests set the differences, and a walk through neighbouring orders minimises the AICc of the exact Gaussian
likelihood. statsmodels has no such search, and its likelihood is too slow for one at every origin.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.compiled import faster_in, uncompiled
from sim.curves.series import Array
from sim.linear.longrun import KPSS_5_PERCENT, kpss_statistic

_HIGHEST_ORDER = 5  # the limit of p and of q, as in Hyndman and Khandakar
_NEAREST_ROOT = 1.01  # a model with a root nearer to the unit circle is passed over
_DIFFERENCE_STEP = 1e-6  # the step of the finite differences that give the gradient
_LARGEST_PARAMETER = 4.0  # the parameters are atanh of partial autocorrelations, so these stay within ±0.9993


class Orders(NamedTuple):
    """The autoregressive order p and the moving-average order q of a model, and whether it has a constant."""

    p: int
    q: int
    has_constant: bool


@dataclass(frozen=True, eq=False)
class ARIMA:
    """The fitted model φ(B)·((1 − B)^d·y − `mean`) = θ(B)·e. `ar` and `ma` hold φ and θ, from the power 0."""

    differences: int
    ar: Array
    ma: Array
    mean: float

    def forecast(self, series: Array, horizon: int) -> float:
        """Forecast the value that lies `horizon` steps after the end of a series (n,)."""
        from scipy.signal import lfilter

        stationary = np.diff(series, self.differences) - self.mean
        ahead = np.zeros(horizon)
        if max(len(self.ar), len(self.ma)) > 1:
            start = _Likelihood.of(stationary, self.ar, self.ma, False).start
            _, state = lfilter(self.ar, self.ma, stationary, zi=-start)
            ahead, _ = lfilter(self.ma, self.ar, ahead, zi=-state)
        ahead += self.mean
        for order in reversed(range(self.differences)):
            ahead = np.diff(series, order)[-1] + np.cumsum(ahead)
        return float(ahead[-1])


def fit_arima(series: Array, most_differences: int = 2) -> ARIMA:
    """Choose and estimate an ARIMA model of one series (n,)."""
    with uncompiled(False):  # the search is always enough work to pay for the compiled loops
        return _stepwise_search(series, most_differences)


def _stepwise_search(series: Array, most_differences: int) -> ARIMA:
    """Choose the number of differences, and then move to neighbouring orders while the AICc falls."""
    differences = 0
    while differences < most_differences and _kpss(np.diff(series, differences)) > KPSS_5_PERCENT:
        differences += 1
    stationary = np.array(np.diff(series, differences), dtype=float)
    if np.ptp(stationary) <= 1e-9 * np.ptp(series):
        return ARIMA(differences, np.ones(1), np.ones(1), float(stationary[0]))
    highest = min(_HIGHEST_ORDER, len(series) // 3)
    may_have_constant = differences < 2
    tried: dict[Orders, tuple[float, ARIMA]] = {}

    def aicc_of(orders: Orders) -> float:
        """Return the AICc, which is infinite for orders that are not allowed. Each model is estimated only once."""
        if not (0 <= orders.p <= highest and 0 <= orders.q <= highest):
            return math.inf
        if orders.has_constant and not may_have_constant:
            return math.inf
        if orders not in tried:
            tried[orders] = _estimated(stationary, orders, differences)
        return tried[orders][0]

    starting_orders = [Orders(p, q, may_have_constant) for p, q in ((2, 2), (0, 0), (1, 0), (0, 1))]
    best = min([*starting_orders, Orders(0, 0, False)], key=aicc_of)
    while True:
        for neighbour in _neighbours(best):
            if aicc_of(neighbour) < aicc_of(best):
                best = neighbour
                break
        else:  # no neighbour is better
            _, model = tried[best]
            return model


def _neighbours(orders: Orders) -> list[Orders]:
    """List the orders to try next: p, q or both moved by one, and then the constant added or dropped."""
    steps = [(-1, 0), (0, -1), (1, 0), (0, 1), *itertools.product((-1, 1), repeat=2)]
    moved = [Orders(orders.p + p_step, orders.q + q_step, orders.has_constant) for p_step, q_step in steps]
    return [*moved, orders._replace(has_constant=not orders.has_constant)]


def _kpss(series: Array) -> float:
    """Return the KPSS statistic with ⌊3√n/13⌋ lags, as R's forecast package has it, or 0 for a constant series."""
    if not np.ptp(series) > 1e-12 * np.abs(series).max():
        return 0.0
    return kpss_statistic(series, int(3 * math.sqrt(len(series)) / 13))


def _estimated(stationary: Array, orders: Orders, differences: int) -> tuple[float, ARIMA]:
    """Estimate a model by maximum likelihood. Return its AICc, which is infinite if it is unusable, and the model."""
    from scipy.optimize import minimize

    n = len(stationary)
    free = np.zeros(orders.p + orders.q)
    steps = _DIFFERENCE_STEP * np.eye(len(free) + 1, len(free), -1)  # no step, then one in each parameter

    def loss_and_gradient(free: Array) -> tuple[float, Array]:
        losses = deviances(stationary, free + steps, orders.p, orders.has_constant) / n
        return losses[0], (losses[1:] - losses[0]) / _DIFFERENCE_STEP

    if len(free):
        bounds = [(-_LARGEST_PARAMETER, _LARGEST_PARAMETER)] * len(free)
        free = minimize(loss_and_gradient, free, jac=True, method="SLSQP", bounds=bounds, tol=1e-7).x
    ar = _stable_polynomial(free[: orders.p])
    ma = _stable_polynomial(free[orders.p :])
    likelihood = _Likelihood.of(stationary, ar, ma, orders.has_constant)
    parameters = len(free) + int(orders.has_constant) + 1  # the last is the variance
    inverse_roots = np.abs([0, *np.roots(ar), *np.roots(ma)])
    is_usable = inverse_roots.max() * _NEAREST_ROOT < 1 and n > parameters + 1 and math.isfinite(likelihood.deviance)
    aicc = math.inf
    if is_usable:
        aicc = likelihood.deviance + 2 * parameters * n / (n - parameters - 1)
    return aicc, ARIMA(differences, ar, ma, likelihood.mean)


@faster_in("sim.linear.loops")
def deviances(series: Array, candidates: Array, p: int, has_constant: bool) -> Array:
    """Return minus twice the log-likelihood for each row of free parameters, whose first p are autoregressive."""
    results = []
    for row in candidates:
        ar = _stable_polynomial(row[:p])
        ma = _stable_polynomial(row[p:])
        results.append(_Likelihood.of(series, ar, ma, has_constant).deviance)
    return np.array(results)


def _stable_polynomial(free: Array) -> Array:
    """Turn any numbers into a polynomial without roots in the unit circle, by way of partial autocorrelations."""
    coefficients = [1.0]
    for partial in np.tanh(free).tolist():
        padded = [*coefficients, 0.0]
        coefficients = [value - partial * mirrored for value, mirrored in zip(padded, padded[::-1], strict=True)]
    return np.array(coefficients)


class _Likelihood(NamedTuple):
    """Minus twice the log-likelihood up to a constant, the best `mean`, and the expected state at the `start`."""

    deviance: float
    mean: float
    start: Array

    @classmethod
    def of(cls, series: Array, ar: Array, ma: Array, has_constant: bool) -> "_Likelihood":
        """Compute the exact Gaussian likelihood.

        The innovations are those from a zero initial state, less a linear effect of the true one, which is integrated
        out.
        """
        from scipy.signal import lfilter

        n = len(series)
        size = max(len(ar), len(ma), 2) - 1
        ar, ma = (np.append(polynomial, np.zeros(size + 1 - len(polynomial))) for polynomial in (ar, ma))
        # The rows to be filtered are the series, a constant, and zeros that start from each unit state in turn.
        inputs = np.zeros((2 + size, n))
        inputs[0] = series
        inputs[1] = 1
        filtered, _ = lfilter(ar, ma, inputs, zi=np.eye(2 + size, size, -2))
        products = filtered @ filtered.T
        prior = _state_covariance(ar, ma)
        posterior = np.eye(size) + prior @ products[2:, 2:]
        starts = np.linalg.solve(posterior, prior @ products[2:, :2])
        residual_products = products[:2, :2] - products[:2, 2:] @ starts
        mean = residual_products[0, 1] / residual_products[1, 1] if has_constant else 0.0
        squares = max(residual_products[0, 0] - mean * residual_products[0, 1], 1e-300)
        deviance = n * math.log(squares / n) + np.linalg.slogdet(posterior)[1]
        return cls(deviance, mean, starts @ [1, -mean])


def _state_covariance(ar: Array, ma: Array) -> Array:
    """Return the stationary covariance of the ARMA filter's state, in units of the innovations' variance."""
    size = len(ar) - 1
    transition = np.eye(size, k=1)
    transition[:, 0] = -ar[1:]
    gain = ma[1:] - ar[1:]
    # The covariance solves P = T·P·Tᵀ + g·gᵀ, which is (I − T ⊗ T)·vec(P) = vec(g·gᵀ).
    kronecker = np.einsum("ik,jl->ijkl", transition, transition).reshape(size**2, size**2)
    system = (1 + 1e-12) * np.eye(size**2) - kronecker
    return np.linalg.solve(system, np.outer(gain, gain).ravel()).reshape(size, size)
