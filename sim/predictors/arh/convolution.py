"""The ARH(1) whose operator is a convolution."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.components import require_variation
from sim.linear.ridge import within_ellipsoid


@dataclass(frozen=True, kw_only=True)
class FourierSieve(BuiltIn):
    """The ARH(1) with a symmetric kernel K(t − s), after Bensmain and Mourid (2001).

    Parameters
    ----------
    frequencies : int, optional
        m_n. By default n^⅓, as far as the grid resolves it.

    Notes
    -----
    The model is (15) of the review, and the coefficients c_k are least squares under Σ k²c_k² ≤ m_n. This departs from
    the review's (16) to (18) in three ways:

    - (16) keeps only the cosine coefficients of the curves. A symmetric kernel multiplies the sine coefficients by the
      same c_k/2, so both are used here, for the estimate and for the forecast.
    - The kernel is c_0 + Σ c_k cos(2πkt), without the factor √2 of (17), since that is what gives the c_k/2 of (16).
    - (18) has the penalty λk and meets the bound exactly. Here the penalty is λk², which is what least squares under
      the bound gives, and λ = 0 if the bound does not bind.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.FourierSieve().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.51, 0.51, 0.5]
    """

    paper = "Álvarez-Liébana (2017)"

    frequencies: int | None = None

    def __post_init__(self) -> None:
        require_count("frequencies", self.frequencies, rules=[None])

    def check(self, n: int, points: int) -> None:
        require_curves("The Fourier sieve", 4, n)
        if self.frequencies and 2 * self.frequencies >= points:
            raise InputError(
                f"frequencies={self.frequencies} is above the rank: it needs over twice as many points, not {points}."
            )

    def fit(self, data: CurvesLike) -> "FourierFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        highest = self.frequencies
        if highest is None:
            highest_on_grid = (curves.points - 1) // 2
            highest = min(math.ceil(len(curves) ** (1 / 3)), highest_on_grid)
        shares = curves.weights / curves.weights.sum()
        midpoints = np.cumsum(shares) - shares / 2
        waves = np.exp(2j * np.pi * np.outer(np.arange(highest + 1), midpoints))
        coefficients = (curves.values - curves.mean) * shares @ waves.conj().T
        products = np.sum(coefficients[1:] * coefficients[:-1].conj(), axis=0).real
        squares = np.sum(np.abs(coefficients[:-1]) ** 2, axis=0)
        multipliers = within_ellipsoid(products, squares, highest / 4)  # they are c_k/2, so the bound is a quarter
        return FourierFit(curves.mean, waves, shares, multipliers)


@dataclass(frozen=True, eq=False, repr=False)
class FourierFit:
    """A fitted convolution. Its `multipliers` c_0 and c_k/2 act on the frequencies 0 to m_n."""

    mean: Array
    waves: Array
    shares: Array
    multipliers: Array

    @property
    def tuning(self) -> dict[str, float]:
        return {"frequencies": len(self.multipliers) - 1}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        centred = as_curves(history).values[-1] - self.mean
        coefficients = self.waves.conj() @ (centred * self.shares)
        ahead = coefficients * self.multipliers**horizon
        amplitudes = np.append(ahead[0], 2 * ahead[1:])  # each frequency k > 0 stands for −k as well
        return self.mean + (amplitudes @ self.waves).real
