"""Bosq's estimator on smoothed curves. Smoothing is linear, so it acts on the basis of the moments."""

from dataclasses import dataclass, replace

import numpy as np

from sim.checks import InputError, require_count, require_number
from sim.curves import Array
from sim.fpca import leading_eigenpairs
from sim.moments import Moments
from sim.predictors import wavelets
from sim.predictors.arh.componentwise import Bosq, MomentEstimator

_FEWEST_KNOTS = 5


@dataclass(frozen=True, kw_only=True)
class WaveletARH(Bosq):
    """Antoniadis and Sapatinas, (19) and (20): details of level j ≥ `coarsest` shrink by 1 + λ·4^(j·`sobolev`).

    `smoothing` λ is a number; `variance_product`, the paper's tr(C_ε)·tr(C)/J; or `relative`, the same for
    curves scaled to unit variance, which does not depend on their unit. C_ε comes from an unsmoothed fit.
    As in (20), the operator acts on the raw last curve, so heavy smoothing inflates the forecast.
    """

    wavelet: str = "sym8"
    coarsest: int = 3
    sobolev: float = 1.0
    smoothing: float | str = "relative"

    def __post_init__(self) -> None:
        super().__post_init__()
        wavelets.require_wavelet(self.wavelet)
        require_count("coarsest", self.coarsest, 0)
        require_number("sobolev", self.sobolev, above=0)
        require_number("smoothing", self.smoothing, above=0, rules=["relative", "variance_product"])

    def prepare(self, moments: Moments) -> Moments:
        basis, penalty = moments.basis, self._penalty(moments.principal)
        coarse, *details = wavelets.decompose(basis.values, basis.grid, self.wavelet, self.coarsest)
        shrunk = [level / (1 + penalty * 4 ** (j * self.sobolev)) for j, level in enumerate(details, self.coarsest)]
        return moments.transformed(wavelets.reconstruct([coarse, *shrunk], basis.grid, self.wavelet)).principal

    def _penalty(self, principal: Moments) -> float:
        if not isinstance(self.smoothing, str):
            return self.smoothing
        k, total = self.dimension(principal.n, len(principal.variances)), principal.variances.sum()
        noise = max(total - np.sum(self.matrix(principal, k) * principal.lag1[:k, :k]), 0)
        return noise * (total if self.smoothing == "variance_product" else 1 / total) / principal.basis.points


@dataclass(frozen=True, kw_only=True)
class PenalizedSpline(MomentEstimator):
    """Besse and Cardot, (9): cubic smoothing splines confined to a space of dimension `components` (q).

    `penalty` ℓ weighs ∫ (x″)² against the mean squared error, with the grid scaled to [0, 1].
    q is capped at the rank. The operator is estimated on smoothed curves, so it acts on the smoothed last curve.
    """

    components: int = 10
    penalty: float = 1e-6

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("components", self.components)
        require_number("penalty", self.penalty, above=0)

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        if points < _FEWEST_KNOTS:
            raise InputError(f"A smoothing spline needs curves of {_FEWEST_KNOTS} points or more; there are {points}.")

    def prepare(self, moments: Moments) -> Moments:
        """The curves become A^½ P A^½ x, where A smooths and P projects on q eigenvectors of A^½ C A^½.

        Those eigenvectors follow from an r × r problem, so no root of A is needed.
        """
        basis = moments.basis
        smoothed = basis.cached(("spline", self.penalty), lambda: self._smooth(basis.values, basis.grid, basis.weights))
        overlap = (basis.values * basis.weights) @ smoothed.T
        values, vectors = leading_eigenpairs(moments.lag0)
        root = vectors * np.sqrt(values)
        values, vectors = leading_eigenpairs(root.T @ overlap @ root)
        directions = (root @ vectors / np.sqrt(values))[:, : self.components]
        roots = directions.T @ smoothed  # A^½ times each eigenvector
        result = moments.transformed(overlap @ directions @ roots).principal
        return replace(result, duals=(result.basis.values * basis.weights) @ roots.T @ roots)

    def matrix(self, moments: Moments, k: int) -> Array:
        return Bosq().matrix(moments, k)

    def _smooth(self, functions: Array, grid: Array, weights: Array) -> Array:
        from scipy.interpolate import make_smoothing_spline

        knots = (grid - grid[0]) / np.ptp(grid)
        return make_smoothing_spline(knots, functions.T, weights / weights.sum(), self.penalty)(knots).T
