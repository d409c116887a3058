"""A batch of sieve pseudo-series, kept as scores and remainder indices, and its batched FPCA."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array, read_only
from sim.fpca.components import FPCA
from sim.resampling.kernels import matrix_product, perturbed_vectors, refit_components

# These limits say when the leading coordinates suffice. "The fast refit" in docs/performance.md gives the reasoning and
# the measured error. λ_M is the last eigenvalue that is needed, and the tail is made of the coordinates left out.
_TAIL_EIGENVALUE = 0.08  # the most that the tail's first eigenvalue may be, over λ_M
_TAIL_SHIFT = 0.001  # the most that the tail may shift an eigenvalue, over the gap after λ_M
_TAIL_COUPLING = 0.0025  # the most that the tail may couple two leading coordinates, over the gap after λ_M
_CONTENDER = 0.35  # an eigenvalue below this share of λ_M seldom overtakes it in a pseudo-series
_CHEAP_COORDINATES = 24  # up to this many coordinates, the stricter of the two criteria is affordable
_MAX_COORDINATES = 128  # if more are needed, each pseudo-series is decomposed in full
_SINGLE_PRECISION_RANGE = 1e-5  # a smaller eigenvalue, over the first, cannot be resolved in single precision
_CHUNK_NUMBERS = 200_000  # the values in one chunk of pseudo-series on the grid, which bounds the memory


@dataclass(frozen=True, eq=False)
class RefittedComponents:
    """The leading principal components of each of B pseudo-series.

    `vectors` (B, M, r) are the eigenvectors in the sample's principal coordinates. `grams` are the window Gram matrices
    of each pseudo-series' scores, up to a common factor.
    """

    vectors: Array
    grams: Array


@dataclass(frozen=True, eq=False)
class PseudoSeries:
    """X*_t = mean + Σ_j scores[t, j, b]·v_j + U[indices[t, b]] for replicate b (Step 6).

    `pca` is the sample's decomposition, `scores` is (n, m, B) and `indices` is (n, B).
    """

    pca: FPCA
    scores: Array
    indices: Array

    def __len__(self) -> int:
        return self.indices.shape[1]

    @property
    def remainders(self) -> Array:
        """The remainders U in principal coordinates (n, r − m). Their mean is zero."""
        return self.pca.scores[:, self.scores.shape[1] :]

    def values(self, replicate: int) -> Array:
        """Build one pseudo-series on the grid (n, J)."""
        coordinates = np.hstack([self.scores[:, :, replicate], self.remainders[self.indices[:, replicate]]])
        return self.pca.mean + coordinates @ self.pca.functions

    def chunks(self) -> Iterator[Array]:
        """Build all pseudo-series on the grid, moved to the sample's mean, in arrays (b, n, J) of a few megabytes."""
        n, m, count = self.scores.shape
        functions = self.pca.functions
        size = max(_CHUNK_NUMBERS // (n * len(self.pca.mean)), 1)
        remainders = self.remainders @ functions[m:]

        # shares[b, t] is the share of the curves of replicate b that have the remainder U_t.
        replicate_and_index = (self.indices + n * np.arange(count)).ravel()
        shares = np.bincount(replicate_and_index, minlength=count * n).reshape(count, n) / n
        shifts = self.pca.mean - shares @ remainders - self.scores.mean(axis=0).T @ functions[:m]

        # A replicate's shift joins its basis as one more function, whose score is always one.
        scores = np.concatenate([self.scores.transpose(2, 0, 1), np.ones((count, n, 1))], axis=2)
        leading = np.broadcast_to(functions[:m], (count, *functions[:m].shape))
        bases = np.concatenate([leading, shifts[:, None]], axis=1)
        for first in range(0, count, size):
            series = scores[first : first + size] @ bases[first : first + size]
            for each, drawn in zip(series, self.indices[:, first : first + size].T, strict=True):
                each += remainders.take(drawn, axis=0)
            yield read_only(series)

    def components(self, n_components: int, order: int, padded: bool) -> RefittedComponents | None:
        """Return the FPCA of every pseudo-series, or None where only a full decomposition is accurate.

        The eigenproblem is solved in the K leading coordinates. The others enter the eigenvectors by
        first-order perturbation, which for the whole batch is one matrix product.
        """
        n, m, count = self.scores.shape
        spectrum = self.pca.eigenvalues / self.pca.eigenvalues[0]
        size = _coordinates_needed(spectrum, n, m, n_components)
        if size is None:
            return None
        scale = self.pca.eigenvalues[0] ** -0.5
        coordinates = (self.pca.scores * scale).astype(np.float32)
        may_lead = int(np.sum(spectrum > _CONTENDER * spectrum[n_components - 1]))
        contenders = min(max(may_lead, m), size)
        eigenvalues, head, grams, sums = refit_components(
            self.scores, self.indices, coordinates.T[m:size].copy(), scale, n_components, contenders, order, padded
        )
        if eigenvalues.min() < 1e-3 * spectrum[n_components - 1]:
            return None  # repeated remainders have cost a pseudo-series its rank
        couplings = matrix_product(sums.reshape(-1, n), coordinates[:, size:].copy()).reshape(count, n_components, -1)
        left_out = spectrum[size:].astype(np.float32)
        return RefittedComponents(perturbed_vectors(head, couplings, eigenvalues, left_out, n), grams)


def _coordinates_needed(spectrum: Array, n: int, m: int, n_components: int) -> int | None:
    """Return the fewest leading coordinates K whose tail barely moves the first M = `n_components` eigenvectors.

    With the gap g = λ_M − λ_{M+1}, the two criteria are

        strict:  λ_{K+1} ≤ 0.08·λ_M                 and  Σ_{j>K} λ_j / n ≤ 0.001·g,
        loose:   λ_{K+1} ≤ 0.08·min(n/400, 1)·λ_M   and  (Σ_{j>K} λ_j²)^½ / n ≤ 0.0025·(g + λ_M/√n).

    The result is None if each pseudo-series must be decomposed in full.
    """
    last = spectrum[n_components - 1]
    if last < _SINGLE_PRECISION_RANGE:
        return None
    following = np.append(spectrum, 0.0)
    gap = last - following[n_components]
    is_small = following <= _TAIL_EIGENVALUE * last
    shift = np.cumsum(following[::-1])[::-1] / n
    strict = is_small & (shift <= _TAIL_SHIFT * gap)
    # That shift is nearly the same for all eigenvalues. Where coordinates are costly, only its random part counts.
    coupling = np.sqrt(np.cumsum(following[::-1] ** 2)[::-1]) / n
    is_very_small = following <= _TAIL_EIGENVALUE * min(n / 400, 1) * last
    loose = is_very_small & (coupling <= _TAIL_COUPLING * (gap + last / np.sqrt(n)))
    strict_size = int(np.argmax(strict))
    loose_size = max(int(np.argmax(loose)), _CHEAP_COORDINATES)
    size = max(min(strict_size, loose_size), m)
    return size if size <= _MAX_COORDINATES else None
