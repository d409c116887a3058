"""Dynamic functional principal components (Hörmann, Kidziński and Hallin), (25) of Álvarez-Liébana."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves
from sim.curves.series import Array, CurvesLike, as_curves
from sim.diagnostics.spectral import smoothed_periodogram
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank

_FREQUENCIES = 101  # the spectral density is estimated at this many frequencies from 0 to π
_COORDINATES = 60  # it is estimated from this many static scores, unless more dynamic components are asked for


@dataclass(frozen=True, eq=False)
class DynamicFPCA:
    """Dynamic principal components, as `dynamic_fpca` returns them.

    Parameters
    ----------
    pca : FPCA
        The static components, in whose r coordinates the filters are given.
    shares : ndarray, shape (k,)
        Each component's share of the variance.
    loadings : ndarray, shape (2L + 1, r, k)
        The filters at the lags −L to L.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> dynamic = ftslab.dynamic_fpca(curves, components=2, lags=3)
    >>> dynamic.reconstruct(dynamic.scores(curves)).shape
    (60, 32)
    """

    pca: FPCA
    shares: Array
    loadings: Array

    def __repr__(self) -> str:
        shares = ", ".join(f"{share:.0%}" for share in self.shares)
        return f"DynamicFPCA(shares {shares}; {len(self.loadings)} lags)"

    @property
    def filters(self) -> Array:
        """The filters as curves on the grid (2L + 1, k, J)."""
        return self.loadings.transpose(0, 2, 1) @ self.pca.functions[: self.loadings.shape[1]]

    def scores(self, data: CurvesLike) -> Array:
        """The dynamic scores Y_t = Σ_l ⟨X_{t−l}, ψ_l⟩, as (n, k). Curves beyond the ends count as the mean.

        Parameters
        ----------
        data : Curves or array_like, shape (n, J)
            The series, oldest curve first.
        """
        return _filtered(self.pca.project(as_curves(data).values, self.loadings.shape[1]), self.loadings)

    def reconstruct(self, scores: Array) -> Array:
        """The curves X_t = Σ_l Y_{t+l} ψ_l that dynamic scores stand for, as (n, J).

        Parameters
        ----------
        scores : ndarray, shape (n, k)
            The dynamic scores Y.
        """
        coordinates = _filtered(scores, self.loadings[::-1].transpose(0, 2, 1))
        return self.pca.mean + coordinates @ self.pca.functions[: self.loadings.shape[1]]


def dynamic_fpca(data: CurvesLike, components: int = 3, bandwidth: int | None = None, lags: int = 10) -> DynamicFPCA:
    """Dynamic functional principal components.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    components : int, default 3
        The number of dynamic components.
    bandwidth : int, optional
        The bandwidth of Bartlett's window for the spectral density. By default ⌈n^⅓⌉.
    lags : int, default 10
        The number L of lags, and of leads, in the filters.

    Returns
    -------
    DynamicFPCA

    Notes
    -----
    The filters are the Fourier coefficients of the spectral density's eigenvectors, (25) of Álvarez-Liébana (2017).

    References
    ----------
    Hörmann, Kidziński and Hallin (2015).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.dynamic_fpca(curves, components=2).shares.round(2).tolist()
    [0.84, 0.08]
    """
    require_count("components", components)
    require_count("bandwidth", bandwidth, rules=[None])
    require_count("lags", lags, 0)
    pca = fpca(data)
    require_rank("components", components, pca.rank)
    n = pca.n
    bandwidth = bandwidth or math.ceil(n ** (1 / 3))
    require_curves(f"bandwidth={bandwidth}", 2 * bandwidth + 2, n, "Lower bandwidth.")
    scores = pca.scores[:, : max(components, _COORDINATES)]
    omegas = np.linspace(0, np.pi, _FREQUENCIES)
    density = smoothed_periodogram(scores, omegas, bandwidth)
    values, vectors = np.linalg.eigh(density)
    values = values[:, : -components - 1 : -1]
    vectors = _with_smooth_phases(vectors[:, :, : -components - 1 : -1], omegas)

    # The filter at lag l is ψ_l = (2π)⁻¹ ∫ v(ω) e^{−ilω} dω, by the trapezoidal rule. v(−ω) is the conjugate of v(ω).
    trapezoid = np.where((omegas > 0) & (omegas < np.pi), 2, 1) / (2 * _FREQUENCIES - 2)
    waves = np.exp(-1j * np.outer(np.arange(-lags, lags + 1), omegas))
    loadings = np.tensordot(waves * trapezoid, vectors, 1).real

    both_sides = np.where(omegas > 0, 2, 1)  # the 201 frequencies from −π to π
    traces = np.trace(density, axis1=1, axis2=2).real + pca.eigenvalues[scores.shape[1] :].sum()
    return DynamicFPCA(pca, both_sides @ values / (both_sides @ traces), loadings)


def _with_smooth_phases(vectors: Array, omegas: Array) -> Array:
    """Choose the free phases of the eigenvectors (frequencies, r, k), which overwrites them.

    The smoothest choice over the frequencies gives the shortest filters. So each vector is turned towards that of the
    frequency before.
    """
    components = vectors.shape[2]
    largest_entries = vectors[0][np.abs(vectors[0]).argmax(axis=0), range(components)]
    reference = np.real(vectors[0] / largest_entries)
    for at in range(len(vectors)):
        overlap = np.sum(reference.conj() * vectors[at], axis=0)
        vectors[at] *= np.exp(-1j * np.angle(overlap))
        reference = vectors[at]
    final_phase = np.angle(np.sum(vectors[-1] ** 2, axis=0)) / 2  # a real filter is real at π
    return vectors * np.exp(-1j * np.outer(omegas / np.pi, final_phase))[:, None]


def _filtered(series: Array, weights: Array) -> Array:
    """Apply a two-sided filter, with a matrix in `weights` for each lag, to a series that is padded with zeros."""
    reach = len(weights) // 2
    padded = np.pad(series, ((reach, reach), (0, 0)))
    terms = []
    for at, weight in enumerate(weights):
        start = 2 * reach - at  # the lag is at − reach
        terms.append(padded[start : start + len(series)] @ weight)
    return np.sum(terms, axis=0)
