"""Bosq's estimator on wavelet-smoothed curves. Smoothing is linear, so it acts on the basis of the moments."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.linear.moments import Moments
from sim.predictors import wavelets
from sim.predictors.arh.componentwise import Bosq


@dataclass(frozen=True, kw_only=True)
class WaveletARH(Bosq):
    """Bosq's estimator on wavelet-smoothed curves.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.
    wavelet : str, default "sym8"
        An orthogonal one of PyWavelets.
    coarsest : int, default 3
        The first level j whose details are shrunk.
    sobolev : float, default 1.0
        The smoothness s.
    smoothing : float or str, default "relative"
        λ: a number; `variance_product`, the paper's tr(C_ε)·tr(C)/J; or `relative`, the same for curves of unit
        variance.

    Notes
    -----
    Details shrink by 1 + λ·4^(js), (19) of Álvarez-Liébana (2017), and C_ε comes from an unsmoothed fit. As in (20),
    the operator acts on the raw last curve, so heavy smoothing inflates the forecast.

    References
    ----------
    Antoniadis and Sapatinas (2003).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.WaveletARH().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.04, 1.02, 0.97]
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
        """The moments of the smoothed curves, in their own eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        """
        basis = moments.basis
        penalty = self._penalty(moments.principal)
        coarse, *details = wavelets.decompose(basis.values, basis.grid, self.wavelet, self.coarsest)
        shrunk = [level / (1 + penalty * 4 ** (j * self.sobolev)) for j, level in enumerate(details, self.coarsest)]
        return moments.transformed(wavelets.reconstruct([coarse, *shrunk], basis.grid, self.wavelet)).principal

    def _penalty(self, principal: Moments) -> float:
        if not isinstance(self.smoothing, str):
            return self.smoothing
        k = self.dimension(principal.n, len(principal.variances))
        total = principal.variances.sum()
        noise = max(total - np.sum(self.matrix(principal, k) * principal.lag1[:k, :k]), 0)
        return noise * (total if self.smoothing == "variance_product" else 1 / total) / principal.basis.points
