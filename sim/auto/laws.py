"""The Gaussian laws of a point's differences that the mixture chooses among, and their prior weights.

A point's level is noise plus a signal. The signal is an AR(1), or its differences are one, as those of a random walk.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from sim.curves.series import Array, read_only

LONGEST = 200  # differences that a law is fitted to
_NEGLIGIBLE = 1e-30  # smaller entries become zero, since their products are slow to compute
_RETURNING = {-0.4: 0.02, 0.0: 0.06, 0.4: 0.08, 0.65: 0.08, 0.8: 0.06, 0.9: 0.05, 0.96: 0.05}  # coefficient: prior
_INTEGRATED = {0.0: 0.36, 0.4: 0.09, 0.7: 0.07, 0.9: 0.05, 0.98: 0.03}
_NOISES = {0.0: 0.4, 0.5: 0.25, 2.5: 0.2, 12.0: 0.15}  # variance against the signal's differences: prior
DRIFTS = {0.0: 0.45, 0.2: 0.2, 0.8: 0.28, 4.0: 0.07}  # its standard deviation against the differences': prior


class Law(NamedTuple):
    is_integrated: bool
    coefficient: float
    noise: float
    prior: float


LAWS = [
    Law(is_integrated, coefficient, noise, signal_prior * noise_prior)
    for is_integrated, signals in ((False, _RETURNING), (True, _INTEGRATED))
    for coefficient, signal_prior in signals.items()
    for noise, noise_prior in _NOISES.items()
]


def autocorrelations(count: int) -> Array:
    """Of the differences under each law, at the lags 0 to `count` − 1: (laws, count)."""
    return _autocorrelations(2 ** int(count).bit_length())[:, :count]


@cache
def _autocorrelations(count: int) -> Array:
    lags = np.arange(count)
    of_noise = 2.0 * (lags == 0) - (lags == 1)
    rows = []
    for law in LAWS:
        signal = law.coefficient**lags
        if not law.is_integrated:
            signal = 2 * signal - law.coefficient ** np.abs(lags - 1) - law.coefficient ** (lags + 1)
        covariances = signal / signal[0] + law.noise * of_noise
        rows.append(covariances / covariances[0])
    return read_only(np.where(np.abs(rows) > _NEGLIGIBLE, rows, 0))


@lru_cache(32)
def filters_for(n: int, horizon: int) -> tuple[Array, Array]:
    """Each law's regression (laws, n) of the next `horizon` differences' sum on the last n, and its variance left."""
    sums = np.cumsum(autocorrelations(n + horizon), axis=1)
    covariances = (sums[:, horizon:] - sums[:, :n])[:, ::-1]
    variance = 2 * sums[:, :horizon].sum(axis=1) - horizon
    whitened = whiteners(n) @ covariances[:, :, None]
    return read_only((whitened.mT @ whiteners(n))[:, 0]), read_only(variance - np.sum(whitened**2, axis=(1, 2)))


def whiteners(n: int) -> Array:
    """For each law the lower triangular matrix that turns n differences into independent innovations: (laws, n, n)."""
    return _whiteners(64 if n <= 64 else LONGEST)[:, :n, :n]


@cache
def _whiteners(size: int) -> Array:
    """The leading blocks of these are those of any shorter series."""
    distances = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
    inverses = np.linalg.inv(np.linalg.cholesky(autocorrelations(size)[:, distances]))
    return read_only(np.where(np.abs(inverses) > _NEGLIGIBLE, inverses, 0))
