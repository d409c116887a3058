"""Dynamic functional principal components (Hörmann, Kidziński and Hallin), (25) of Álvarez-Liébana."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves
from sim.curves import Array, CurvesLike, as_curves
from sim.fpca import FPCA, fpca, require_rank

_FREQUENCIES = 101  # from 0 to π


@dataclass(frozen=True, eq=False)
class DynamicFPCA:
    """`shares` (k,) of the variance, and `loadings` (2L + 1, r, k): the filters at the lags −L to L, in the
    coordinates of the static components `pca`."""

    pca: FPCA
    shares: Array
    loadings: Array

    def __repr__(self) -> str:
        return f"DynamicFPCA(shares {', '.join(f'{share:.0%}' for share in self.shares)}; {len(self.loadings)} lags)"

    @property
    def filters(self) -> Array:
        """As curves (2L + 1, k, J)."""
        return self.loadings.transpose(0, 2, 1) @ self.pca.functions[: self.loadings.shape[1]]

    def scores(self, data: CurvesLike) -> Array:
        """Y_t = Σ_l ⟨X_{t−l}, ψ_l⟩ (n, k). Curves beyond the ends count as the mean."""
        return _filtered(self.pca.project(as_curves(data).values, self.loadings.shape[1]), self.loadings)

    def reconstruct(self, scores: Array) -> Array:
        """X_t = Σ_l Y_{t+l} ψ_l (n, J)."""
        coordinates = _filtered(scores, self.loadings[::-1].transpose(0, 2, 1))
        return self.pca.mean + coordinates @ self.pca.functions[: self.loadings.shape[1]]


def dynamic_fpca(data: CurvesLike, components: int = 3, bandwidth: int | None = None, lags: int = 10) -> DynamicFPCA:
    """From the spectral density under Bartlett's window of `bandwidth` n^⅓. Filters reach `lags` each way.

    >>> from sim import bands_model
    >>> curves = bands_model(points=9).sample(50, 0)
    >>> found = dynamic_fpca(curves, components=2)
    >>> found.reconstruct(found.scores(curves)).shape
    (50, 9)
    """
    require_count("components", components)
    require_count("bandwidth", bandwidth, rules=[None])
    require_count("lags", lags, 0)
    pca = fpca(data)
    require_rank("components", components, pca.rank)
    n = pca.n
    bandwidth = bandwidth or math.ceil(n ** (1 / 3))
    require_curves(f"bandwidth={bandwidth}", 2 * bandwidth + 2, n, "Lower bandwidth.")
    scores, omegas = pca.scores[:, : max(components, 60)], np.linspace(0, np.pi, _FREQUENCIES)
    covariances = np.array([(1 - lag / bandwidth) * scores[lag:].T @ scores[: n - lag] / n for lag in range(bandwidth)])
    half = np.tensordot(np.exp(-1j * np.outer(omegas, np.arange(bandwidth))), covariances, 1) - covariances[0] / 2
    values, vectors = np.linalg.eigh(half + half.conj().transpose(0, 2, 1))
    values, vectors = values[:, : -components - 1 : -1], vectors[:, :, : -components - 1 : -1]
    for at in range(_FREQUENCIES):  # each vector's phase is free; the smoothest choice gives the shortest filters
        reference = (
            vectors[at - 1]
            if at
            else np.real(vectors[0] / vectors[0][np.abs(vectors[0]).argmax(axis=0), range(components)])
        )
        vectors[at] *= np.exp(-1j * np.angle(np.sum(reference.conj() * vectors[at], axis=0)))
    twist = np.angle(np.sum(vectors[-1] ** 2, axis=0)) / 2  # a real filter is real at π
    vectors = vectors * np.exp(-1j * np.outer(omegas / np.pi, twist))[:, None]
    rule = np.where((omegas > 0) & (omegas < np.pi), 2, 1) / (2 * _FREQUENCIES - 2)
    loadings = np.tensordot(np.exp(-1j * np.outer(np.arange(-lags, lags + 1), omegas)) * rule, vectors, 1).real
    both_sides = np.where(omegas > 0, 2, 1)  # the 201 frequencies from −π to π
    traces = 2 * np.trace(half, axis1=1, axis2=2).real + pca.eigenvalues[scores.shape[1] :].sum()
    return DynamicFPCA(pca, both_sides @ values / (both_sides @ traces), loadings)


def _filtered(series: Array, weights: Array) -> Array:
    reach = len(weights) // 2
    padded = np.pad(series, ((reach, reach), (0, 0)))
    return np.sum([padded[2 * reach - at :][: len(series)] @ each for at, each in enumerate(weights)], axis=0)
