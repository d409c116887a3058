"""The three wavelet predictors. Smoothing is linear, so it acts on the basis of the moments."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.curves.series import Array
from sim.linear.moments import Moments
from sim.predictors import wavelets
from sim.predictors.arh.base import MomentEstimator, noise_level
from sim.predictors.arh.componentwise import Bosq
from sim.predictors.arh.regularised import Resolvent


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
        The name of an orthogonal wavelet of PyWavelets.
    coarsest : int, default 3
        The first level j whose details are shrunk.
    sobolev : float, default 1.0
        The order s of the Sobolev penalty.
    smoothing : float or str, default "relative"
        The penalty λ, or a rule for it: `variance_product` is the paper's tr(C_ε)·tr(C)/J, and `relative` is the same
        for curves that are scaled to the variance one.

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
        smoothed = wavelets.shrink(basis.values, basis.grid, self.wavelet, self.coarsest, penalty, self.sobolev)
        return moments.transformed(smoothed)

    def _penalty(self, principal: Moments) -> float:
        """Return λ. The rules estimate tr(C_ε) as tr(C) less the variance that the unsmoothed fit explains."""
        if not isinstance(self.smoothing, str):
            return self.smoothing
        k = self.dimension(principal.n, len(principal.variances))
        total = principal.variances.sum()
        explained = np.sum(self.matrix(principal, k) * principal.lag1[:k, :k])
        noise = max(total - explained, 0)
        scale = total if self.smoothing == "variance_product" else 1 / total
        return noise * scale / principal.basis.points


@dataclass(frozen=True, kw_only=True)
class _WithWavelets(MomentEstimator):
    """The settings that the resolvent and the vaguelette estimators share."""

    ridge: float = 1.0
    wavelet: str = "sym8"
    coarsest: int = 3
    sobolev: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("ridge", self.ridge, above=0)
        wavelets.require_wavelet(self.wavelet)
        require_count("coarsest", self.coarsest, 0)
        require_number("sobolev", self.sobolev, above=0)


@dataclass(frozen=True, kw_only=True)
class WaveletResolvent(_WithWavelets):
    """Mas's resolvent estimator on wavelet-smoothed curves.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    ridge : float, default 1.0
        The factor in u_n = ridge·C_1/√n.
    wavelet : str, default "sym8"
        The name of an orthogonal wavelet of PyWavelets.
    coarsest : int, default 3
        The first level j whose details are penalised.
    sobolev : float, default 1.0
        The order s of the Sobolev penalty.

    Notes
    -----
    The review only names it. We smooth as `WaveletARH` does, and then apply `Resolvent` with the power 1.

    References
    ----------
    Antoniadis and Sapatinas (2003).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.WaveletResolvent().fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Antoniadis and Sapatinas (2003)"

    def prepare(self, moments: Moments) -> Moments:
        """The moments of the smoothed curves, in their own eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        """
        return WaveletARH(wavelet=self.wavelet, coarsest=self.coarsest, sobolev=self.sobolev).prepare(moments)

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator on all eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        return Resolvent(ridge=self.ridge).matrix(moments, k)


@dataclass(frozen=True, kw_only=True)
class WaveletVaguelette(_WithWavelets):
    """The inverse problem C_n·g = D_n*·ψ for each wavelet ψ, solved with a Sobolev penalty on g.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    ridge : float, default 1.0
        The factor in the penalty's weight u_n = ridge·C_1/n.
    wavelet : str, default "sym8"
        The name of an orthogonal wavelet of PyWavelets.
    coarsest : int, default 3
        The first level j whose details are penalised.
    sobolev : float, default 1.0
        The order s of the Sobolev penalty.

    Notes
    -----
    The review only names it. We minimise the squared error of the forecasts plus u_n times the squares of g's wavelet
    coefficients, each weighted by 4^(js), or by one on the coarse level.

    References
    ----------
    Antoniadis and Sapatinas (2003).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.WaveletVaguelette().fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Antoniadis and Sapatinas (2003)"

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator on all eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        basis = moments.basis
        coarse, *details = wavelets.decompose(basis.values, basis.grid, self.wavelet, self.coarsest)
        weighted = [level * 2 ** (j * self.sobolev) for j, level in enumerate(details, self.coarsest)]
        coefficients = np.hstack([coarse, *weighted])
        penalty = coefficients @ coefficients.T * basis.weights.sum() / coefficients.shape[1]
        weight = noise_level(moments, self.ridge) / np.sqrt(moments.n)
        return np.linalg.solve(moments.lag0 + weight * penalty, moments.lag1)
