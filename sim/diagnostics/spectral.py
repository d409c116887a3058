"""The spectral density operator, and a test of white noise that rests on it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sim.checks import InputError, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.diagnostics.autocorrelation import lagged_covariance
from sim.fpca.analysis import fpca
from sim.results.tests import ChangeTest


def spectral_density(data: CurvesLike, frequencies: ArrayLike, bandwidth: float | None = None) -> Array:
    """The kernel of the spectral density operator, estimated with Bartlett's lag window.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    frequencies : array_like
        The frequencies, in radians.
    bandwidth : float, optional
        The first lag without weight, by default the cube root of n.

    Returns
    -------
    numpy.ndarray
        Complex, of the shape (frequencies, J, J).

    References
    ----------
    Panaretos and Tavakoli (2013).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.spectral_density(curves, [0.0, 1.0]).shape
    (2, 32, 32)
    """
    require_number("bandwidth", bandwidth, above=0, rules=[None])
    omegas = np.atleast_1d(frequencies)
    if omegas.ndim != 1 or omegas.dtype.kind not in "fiu" or not np.isfinite(omegas).all():
        raise InputError("frequencies must be a number or a list of numbers, in radians.")
    pca = fpca(data)
    bandwidth = bandwidth or math.ceil(pca.n ** (1 / 3))
    require_curves(f"bandwidth={bandwidth:g}", math.ceil(bandwidth) + 1, pca.n, "Lower bandwidth.")
    return pca.functions.T @ smoothed_periodogram(pca.scores, omegas, bandwidth) @ pca.functions / (2 * np.pi)


def smoothed_periodogram(scores: Array, omegas: Array, bandwidth: float) -> Array:
    """Σ_h (1 − |h|/bandwidth)₊ G_h e^{−ihω} for centred scores (n, r), as (frequencies, r, r)."""
    n = len(scores)
    lags = np.arange(math.ceil(bandwidth))
    covariances = np.array([(1 - lag / bandwidth) * scores[lag:].T @ scores[: n - lag] / n for lag in lags])
    half = np.tensordot(np.exp(-1j * np.outer(omegas, lags)), covariances, 1) - covariances[0] / 2
    return half + half.conj().mT


@dataclass(frozen=True, kw_only=True)
class SpectralTest(BuiltIn):
    """A test of independent curves, by the distance of the spectral density operator from a constant one.

    Parameters
    ----------
    bandwidth : float, optional
        The bandwidth of the Bartlett kernel, by default the cube root of n.

    References
    ----------
    Characiejus and Rice (2020).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.SpectralTest().test(curves, rng=1).p_value, 2)
    0.0
    """

    paper = "Characiejus and Rice (2020)"
    hypothesis = "white noise"
    valid_under = "independence"

    bandwidth: float | None = None

    def __post_init__(self) -> None:
        require_number("bandwidth", self.bandwidth, above=1, rules=[None])

    def check(self, n: int, points: int) -> None:
        needed = 8
        if self.bandwidth is not None:
            needed = max(needed, 2 * math.ceil(self.bandwidth))
        require_curves("The spectral test", needed, n, "Lower bandwidth, or use a longer series.")

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        from scipy.special import ndtr

        curves = as_curves(data)
        n = len(curves)
        self.check(n, curves.points)
        pca = fpca(curves)
        shares = pca.eigenvalues / pca.eigenvalues.sum()
        scores = pca.scores / np.sqrt(pca.eigenvalues.sum())
        bandwidth = self.bandwidth or n ** (1 / 3)
        lags = np.arange(1, math.ceil(bandwidth))
        squared_weights = (1 - lags / bandwidth) ** 2

        # The distance is n Σ_h (1 − h/bandwidth)² ‖G_h‖². `mean` and `spread` are its moments for independent curves.
        squared_norms = [np.sum(lagged_covariance(scores, lag) ** 2) for lag in lags]
        distance = n * squared_weights @ squared_norms
        mean = (1 - lags / n) @ squared_weights
        spread = np.sqrt(2 * ((1 - lags / n) * (1 - (lags + 1) / n)) @ squared_weights**2) * (shares @ shares)
        # The distance is raised to the power that removes its skewness, and then standardised by the delta method.
        power = 1 - 2 / 3 * squared_weights.sum() * np.sum(squared_weights**3) / np.sum(squared_weights**2) ** 2
        centre = mean**power + power * (power - 1) * mean ** (power - 2) * spread**2 / 2
        statistic = float((distance**power - centre) / (power * mean ** (power - 1) * spread))
        return ChangeTest(statistic, float(ndtr(-statistic)), 0, tuning={"bandwidth": bandwidth})
