"""Bosq's estimator on wavelet-smoothed curves. Smoothing is linear, so it acts on the basis of the moments."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.linear.moments import Moments
from sim.predictors import wavelets
from sim.predictors.arh.componentwise import Bosq


@dataclass(frozen=True, kw_only=True)
class WaveletARH(Bosq):
    """Antoniadis and Sapatinas, (19) and (20): details of level j ≥ `coarsest` shrink by 1 + λ·4^(j·`sobolev`).

    `smoothing` λ is a number; `variance_product`, the paper's tr(C_ε)·tr(C)/J; or `relative`, the same for
    curves scaled to unit variance, which does not depend on their unit. C_ε comes from an unsmoothed fit.
    As in (20), the operator acts on the raw last curve, so heavy smoothing inflates the forecast.
    """

    paper = "Antoniadis and Sapatinas (2003)"
    first_defaults = Bosq.first_defaults | {"wavelet": "sym8", "coarsest": 3, "sobolev": 1.0, "smoothing": "relative"}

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
