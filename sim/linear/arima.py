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

_HIGHEST_ORDER = 5
_NEAREST_ROOT = 1.01  # a model with a root nearer to the unit circle is passed over
_STEP = 1e-6
_STEEPEST = 4.0  # of a partial autocorrelation's inverse hyperbolic tangent


class Orders(NamedTuple):
    p: int
    q: int
    has_constant: bool


@dataclass(frozen=True, eq=False)
class ARIMA:
    """φ(B)·((1 − B)^d·y − `mean`) = θ(B)·e. `ar` and `ma` are these polynomials, from the power 0."""

    differences: int
    ar: Array
    ma: Array
    mean: float

    def forecast(self, series: Array, horizon: int) -> float:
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
    with uncompiled(False):  # the search is never little work
        return _searched(series, most_differences)


def _searched(series: Array, most_differences: int) -> ARIMA:
    differences = 0
    while differences < most_differences and _kpss(np.diff(series, differences)) > KPSS_5_PERCENT:
        differences += 1
    stationary = np.array(np.diff(series, differences), dtype=float)
    if np.ptp(stationary) <= 1e-9 * np.ptp(series):
        return ARIMA(differences, np.ones(1), np.ones(1), float(stationary[0]))
    highest = min(_HIGHEST_ORDER, len(series) // 3)
    may_have_constant = differences < 2
    tried: dict[Orders, tuple[float, ARIMA]] = {}

    def score(orders: Orders) -> float:
        is_allowed = 0 <= orders.p <= highest and 0 <= orders.q <= highest and orders.has_constant <= may_have_constant
        if is_allowed and orders not in tried:
            tried[orders] = _estimated(stationary, orders, differences)
        return tried[orders][0] if is_allowed else math.inf

    firsts = [Orders(p, q, may_have_constant) for p, q in ((2, 2), (0, 0), (1, 0), (0, 1))]
    best = min([*firsts, Orders(0, 0, False)], key=score)
    while better := next((orders for orders in _neighbours(best) if score(orders) < score(best)), None):
        best = better
    return tried[best][1]


def _neighbours(orders: Orders) -> list[Orders]:
    steps = [(-1, 0), (0, -1), (1, 0), (0, 1), *itertools.product((-1, 1), repeat=2)]
    moved = [Orders(orders.p + up, orders.q + across, orders.has_constant) for up, across in steps]
    return [*moved, orders._replace(has_constant=not orders.has_constant)]


def _kpss(series: Array) -> float:
    if not np.ptp(series) > 1e-12 * np.abs(series).max():
        return 0.0
    return kpss_statistic(series, int(3 * math.sqrt(len(series)) / 13))


def _estimated(stationary: Array, orders: Orders, differences: int) -> tuple[float, ARIMA]:
    """The AICc, and the model of the greatest likelihood."""
    from scipy.optimize import minimize

    n = len(stationary)

    free = np.zeros(orders.p + orders.q)
    steps = _STEP * np.eye(len(free) + 1, len(free), -1)

    def loss_and_slope(free: Array) -> tuple[float, Array]:
        losses = deviances(stationary, free + steps, orders.p, orders.has_constant) / n
        return losses[0], (losses[1:] - losses[0]) / _STEP

    if len(free):
        free = minimize(
            loss_and_slope, free, jac=True, method="SLSQP", bounds=[(-_STEEPEST, _STEEPEST)] * len(free), tol=1e-7
        ).x
    ar = _stable(free[: orders.p])
    ma = _stable(free[orders.p :])
    found = _Likelihood.of(stationary, ar, ma, orders.has_constant)
    parameters = len(free) + orders.has_constant + 1
    inverse_roots = np.abs([0, *np.roots(ar), *np.roots(ma)])
    is_usable = inverse_roots.max() * _NEAREST_ROOT < 1 and n > parameters + 1 and math.isfinite(found.deviance)
    aicc = found.deviance + 2 * parameters * n / (n - parameters - 1) if is_usable else math.inf
    return aicc, ARIMA(differences, ar, ma, found.mean)


@faster_in("sim.linear.loops")
def deviances(series: Array, candidates: Array, p: int, has_constant: bool) -> Array:
    """For each row of free parameters, of which the first p are autoregressive."""
    return np.array(
        [_Likelihood.of(series, _stable(row[:p]), _stable(row[p:]), has_constant).deviance for row in candidates]
    )


def _stable(free: Array) -> Array:
    """A polynomial without roots in the unit circle, from any numbers, by way of partial autocorrelations."""
    coefficients = [1.0]
    for partial in np.tanh(free).tolist():
        padded = [*coefficients, 0.0]
        coefficients = [own - partial * mirrored for own, mirrored in zip(padded, padded[::-1], strict=True)]
    return np.array(coefficients)


class _Likelihood(NamedTuple):
    """Minus twice the log-likelihood up to a constant, the best `mean`, and the expected state at the `start`."""

    deviance: float
    mean: float
    start: Array

    @classmethod
    def of(cls, series: Array, ar: Array, ma: Array, has_constant: bool) -> "_Likelihood":
        """The innovations are those from a zero state, less a linear effect of the true one. That is integrated out."""
        from scipy.signal import lfilter

        n = len(series)
        size = max(len(ar), len(ma), 2) - 1
        ar, ma = (np.append(polynomial, np.zeros(size + 1 - len(polynomial))) for polynomial in (ar, ma))
        inputs = np.zeros((2 + size, n))
        inputs[0] = series
        inputs[1] = 1
        filtered, _ = lfilter(ar, ma, inputs, zi=np.eye(2 + size, size, -2))
        products = filtered @ filtered.T
        prior = _state_covariance(ar, ma)
        posterior = np.eye(size) + prior @ products[2:, 2:]
        starts = np.linalg.solve(posterior, prior @ products[2:, :2])
        left = products[:2, :2] - products[:2, 2:] @ starts
        mean = left[0, 1] / left[1, 1] if has_constant else 0.0
        squares = max(left[0, 0] - mean * left[0, 1], 1e-300)
        deviance = n * math.log(squares / n) + np.linalg.slogdet(posterior)[1]
        return cls(deviance, mean, starts @ [1, -mean])


def _state_covariance(ar: Array, ma: Array) -> Array:
    """Of the state of the filter that makes the series, in units of the innovations' variance."""
    size = len(ar) - 1
    transition = np.eye(size, k=1)
    transition[:, 0] = -ar[1:]
    gain = ma[1:] - ar[1:]
    doubled = np.einsum("ik,jl->ijkl", transition, transition).reshape(size**2, size**2)
    system = (1 + 1e-12) * np.eye(size**2) - doubled
    return np.linalg.solve(system, np.outer(gain, gain).ravel()).reshape(size, size)
