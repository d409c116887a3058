"""Stationary fractional noise (1 − B)^−d e_t for −½ ≤ d < ½, with exact autocovariances and at the cost of one FFT.

Its best predictor from a finite past has a closed form (Hosking 1981). With g_t = Γ(t + 1 − d)/Γ(t + 1), it says that
(1 − B)^d (g·x)_t = g_t σ_t e_t from t = 0 on, where σ_t² is the variance of the error of prediction. So x is a
convolution of scaled innovations, whatever their distribution.
"""

import math
from functools import lru_cache

import numpy as np

from sim.curves.series import Array, read_only


def fractional_autocovariances(d: float, count: int) -> Array:
    """Return the autocovariances at the lags 0 to `count` − 1, for innovations of variance one."""
    lags = np.arange(1, count)
    variance = math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2
    return variance * np.cumprod(np.append(1, (lags - 1 + d) / (lags - d)))


def fractional_noise(innovations: Array, memories: tuple[float, ...]) -> Array:
    """Turn each row of `innovations` (K, n) into fractional noise, with that row's d from `memories`."""
    from scipy.fft import irfft, rfft

    n = innovations.shape[1]
    innovation_scales, transfer, inverse_g, size = _factors(memories, n)
    spectrum = rfft(innovations * innovation_scales, size)
    spectrum *= transfer
    return irfft(spectrum, size, overwrite_x=True)[:, :n] * inverse_g


@lru_cache(8)
def _factors(memories: tuple[float, ...], n: int) -> tuple[Array, Array, Array, int]:
    """Return g·σ, the Fourier transform of the weights of (1 − B)^−d, 1/g, and the length of the transform."""
    from scipy.fft import next_fast_len, rfft

    d = np.array(memories)[:, None]
    time = np.arange(1, n)

    def running_product(factors: Array) -> Array:
        return np.cumprod(np.pad(factors, ((0, 0), (1, 0)), constant_values=1), axis=1)

    g = running_product((time - d) / time)
    first_variances = np.array([fractional_autocovariances(memory, 1) for memory in memories])
    variances = first_variances * running_product(1 - (d / (time - d)) ** 2)
    weights = running_product((time - 1 + d) / time)
    size = next_fast_len(2 * n - 1, real=True)
    return read_only((g * np.sqrt(variances), rfft(weights, size), 1 / g, size))
