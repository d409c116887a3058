"""The variance of a sample's mean, for independent values and for a series."""

import math

import numpy as np

from sim.curves.series import Array
from sim.linear.longrun import bartlett_sum

_COSINE_RATE = 0.4  # the number of cosines is this times n^⅔ (Lazarus, Lewis, Stock and Watson 2018)
_FEWEST_COSINES = 3  # with fewer degrees of freedom, Student's quantiles would make an interval useless
_HIGHEST_PERSISTENCE = 0.8  # the correction for an autocorrelation grows without bound as that nears one
_HIGHEST_SLOPE = 0.97  # the bandwidth grows without bound as the autocorrelation nears one


def standard_error(values: Array) -> float:
    """Return the standard error s/√n of the mean of independent values, or NaN for a single value."""
    if len(values) < 2:
        return math.nan
    return float(values.std(ddof=1)) / math.sqrt(len(values))


def dependent_standard_error(values: Array) -> float:
    """Return the standard error of a series' mean, by Bartlett's kernel with Andrews' (1991) bandwidth.

    It is never below that of independent values.
    """
    n = len(values)
    if n < 2:
        return math.nan
    centred = values - values.mean()
    if not centred.any():
        return 0.0
    slope = np.clip(centred[1:] @ centred[:-1] / (centred @ centred), 0, _HIGHEST_SLOPE)
    bandwidth = 1.1447 * (4 * slope**2 * n / (1 - slope**2) ** 2) ** (1 / 3)  # Andrews' rule for an AR(1)
    bandwidth = max(min(bandwidth, n / 2), 1)
    long_run = bartlett_sum(centred[:, None], bandwidth)[0, 0] * n / (n - bandwidth)
    return float(np.sqrt(max(long_run, centred.var(ddof=1)) / n))


def degrees_of_freedom(n: int, dependent: bool, horizon: int = 1) -> int:
    """Return how many independent contrasts estimate the variance of a mean of n values, or 0 if none can.

    Errors `horizon` steps ahead overlap, so only cosines whose period is long beside that many steps are used.
    """
    if not dependent:
        return n - 1
    if n <= horizon:
        return 0
    cosines = max(int(_COSINE_RATE * n ** (2 / 3)), _FEWEST_COSINES)
    slow_enough = max(n // (2 * horizon), 1)
    return min(cosines, slow_enough)


def contrasts(values: Array, degrees: int, slope: float = 0.0) -> Array:
    """The first `degrees` cosine coefficients (degrees, ...) of values (n, ...), each with the variance of the mean.

    Their mean square is the equal-weighted cosine estimate, and with all n − 1 the usual s²/n. The spectrum of an
    autoregression with this `slope` falls away from frequency zero, so each is raised by that fall.
    """
    from scipy.fft import dct

    n = len(values)
    frequencies = np.pi * np.arange(1, degrees + 1) / n
    fall = (1 - 2 * slope * np.cos(frequencies) + slope**2) / (1 - slope) ** 2
    coefficients = dct(values, norm="ortho", axis=0)[1 : degrees + 1]
    return (coefficients.T * np.sqrt(fall / n)).T


def persistence(values: Array) -> float:
    """Return the lag-1 autocorrelation of a series (n,), or of several (n, k) pooled, clipped to [0, 0.8]."""
    centred = values - values.mean(axis=0)
    if not centred.any():
        return 0.0
    slope = np.sum(centred[1:] * centred[:-1]) / np.sum(centred**2)
    bias = -(1 + 3 * slope) / len(values)  # Kendall's approximation
    return float(np.clip(slope - bias, 0, _HIGHEST_PERSISTENCE))


def error_of_mean(values: Array, dependent: bool, horizon: int = 1) -> tuple[float, int]:
    """Return the standard error of a mean and its degrees of freedom. It is NaN for too few or equal values."""
    degrees = degrees_of_freedom(len(values), dependent, horizon)
    if degrees < 1 or not np.ptp(values) > 0:
        return math.nan, degrees
    if not dependent:
        return standard_error(values), degrees
    cosine_coefficients = contrasts(values, degrees, persistence(values))
    return math.sqrt(np.mean(cosine_coefficients**2)), degrees
