"""The Gaussian models of one point's differences that the mixture averages over, and their prior probabilities.

The value at a point is Y_t = S_t + e_t, with white noise e_t. The signal S_t is an AR(1) with the coefficient φ, or it
is integrated, and then its differences are such an AR(1). With φ = 0 that is a random walk.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from sim.curves.series import Array, read_only

LONGEST = 200  # the most differences that a model is fitted to
_SHORT = 64  # shorter series get smaller matrices, which are much quicker to invert
_NEGLIGIBLE = 1e-30  # smaller entries become zero, since their products are slow to compute

# Each of these maps a value to its prior probability.
_STATIONARY = {-0.4: 0.02, 0.0: 0.06, 0.4: 0.08, 0.65: 0.08, 0.8: 0.06, 0.9: 0.05, 0.96: 0.05}  # φ of a stationary S_t
_INTEGRATED = {0.0: 0.36, 0.4: 0.09, 0.7: 0.07, 0.9: 0.05, 0.98: 0.03}  # φ of the differences of an integrated S_t
_NOISES = {0.0: 0.4, 0.5: 0.25, 2.5: 0.2, 12.0: 0.15}  # Var e_t / Var ΔS_t
DRIFTS = {0.0: 0.45, 0.2: 0.2, 0.8: 0.28, 4.0: 0.07}  # the standard deviation of a random drift, over that of ΔY_t


class StepModel(NamedTuple):
    """One model: whether its signal is integrated, its φ, its ratio of noise, and its prior probability."""

    is_integrated: bool
    coefficient: float
    noise: float
    prior: float


MODELS = [
    StepModel(is_integrated, coefficient, noise, signal_prior * noise_prior)
    for is_integrated, signals in ((False, _STATIONARY), (True, _INTEGRATED))
    for coefficient, signal_prior in signals.items()
    for noise, noise_prior in _NOISES.items()
]


def autocorrelations(count: int) -> Array:
    """The autocorrelations (models, count) of the differences under each model, at the lags 0 to `count` − 1."""
    next_power_of_two = 2 ** int(count).bit_length()  # so that few lengths are computed and cached
    return _autocorrelations(next_power_of_two)[:, :count]


@cache
def _autocorrelations(count: int) -> Array:
    lags = np.arange(count)
    of_noise = np.zeros(count)  # the autocovariances of the differences of white noise
    of_noise[:2] = 2, -1
    rows = []
    for model in MODELS:
        signal = model.coefficient**lags
        if not model.is_integrated:  # differencing turns the autocovariances γ_h into 2γ_h − γ_{h−1} − γ_{h+1}
            signal = 2 * signal - model.coefficient ** np.abs(lags - 1) - model.coefficient ** (lags + 1)
        covariances = signal / signal[0] + model.noise * of_noise
        rows.append(covariances / covariances[0])
    return read_only(np.where(np.abs(rows) > _NEGLIGIBLE, rows, 0))


@lru_cache(32)
def filters_for(n: int, horizon: int) -> tuple[Array, Array]:
    """Regress the sum of the next `horizon` differences on the last n, under each model.

    Returns the coefficients R⁻¹c (models, n) and the residual variances v − cᵀR⁻¹c (models,). R is the correlation
    matrix of the n differences, c holds their covariances with the sum, and v is the variance of the sum.
    """
    sums = np.cumsum(autocorrelations(n + horizon), axis=1)
    covariances = (sums[:, horizon:] - sums[:, :n])[:, ::-1]
    variance = 2 * sums[:, :horizon].sum(axis=1) - horizon
    whitened = whiteners(n) @ covariances[:, :, None]
    coefficients = (whitened.mT @ whiteners(n))[:, 0]
    unexplained = variance - np.sum(whitened**2, axis=(1, 2))
    return read_only(coefficients), read_only(unexplained)


def whiteners(n: int) -> Array:
    """The matrices L⁻¹ (models, n, n) with R = LLᵀ, which turn n differences into independent innovations."""
    size = _SHORT if n <= _SHORT else LONGEST
    return _whiteners(size)[:, :n, :n]


@cache
def _whiteners(size: int) -> Array:
    """Compute the matrices for one size. Their leading blocks are the matrices for any shorter series."""
    distances = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
    inverses = np.linalg.inv(np.linalg.cholesky(autocorrelations(size)[:, distances]))
    return read_only(np.where(np.abs(inverses) > _NEGLIGIBLE, inverses, 0))
