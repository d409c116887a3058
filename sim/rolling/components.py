"""The principal components of the first t curves, for t = start, start + 1, …, each updated from the last.

A new curve adds a matrix of rank one to the covariance. In the old eigenbasis that is diag(λ) + zzᵀ, whose
eigenvectors take O(r²) steps. They rotate the eigenfunctions and the lag-1 products of the scores.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from sim.compiled import faster_in
from sim.curves.series import Array, Curves
from sim.fpca.components import FPCA, RANK_TOLERANCE, decompose
from sim.fpca.expanding import updated_eigenpairs

_RESTART = 256  # a full decomposition after so many updates keeps their rounding errors from adding up
_FEWEST_COMPONENTS = 16  # for the compiled product of matrices
_NEW_DIRECTION = 1e-9  # a smaller part of a curve outside the span of the others, over √λ_1, is rounding error
_CLEARLY_POSITIVE = 10 * RANK_TOLERANCE  # with a smaller eigenvalue, over λ_1, a full decomposition decides the rank


@dataclass(frozen=True, eq=False)
class CentredSeries:
    """A series less a fixed `reference` curve, as `columns` (J, n) with a row for each point of the grid."""

    reference: Array
    columns: Array

    @classmethod
    def of(cls, curves: Curves, reference: Array) -> Self:
        return cls(reference, np.ascontiguousarray((curves.values - reference).T))


class HeadFPCA(FPCA):
    """The `FPCA` of the first curves of a series. It computes no more scores than are asked for."""

    series: CentredSeries
    _length: int

    @classmethod
    def of(
        cls, series: CentredSeries, length: int, mean: Array, eigenvalues: Array, functions: Array, weights: Array
    ) -> Self:
        pca = object.__new__(cls)  # the constructor of the dataclass would want all scores
        vars(pca).update(mean=mean, eigenvalues=eigenvalues, functions=functions, weights=weights)
        vars(pca).update(series=series, _length=length)
        return pca

    @property
    def n(self) -> int:
        return self._length

    @cached_property
    def scores(self) -> Array:  # type: ignore[override]
        return self.leading(self.rank)

    def leading(self, count: int) -> Array:
        duals = self.functions[:count] * self.weights
        scores = duals @ self.series.columns[:, : self._length]
        scores -= (duals @ (self.mean - self.series.reference))[:, None]
        return scores.T

    def with_all_scores(self) -> FPCA:
        """Return a plain `FPCA`. Unlike `scores`, this leaves nothing behind in an object that many cells share."""
        scores = np.ascontiguousarray(self.leading(self.rank))
        return FPCA(self.mean, self.eigenvalues, self.functions, scores, self.weights)


@dataclass(frozen=True, eq=False)
class Moments:
    """The components of the first curves and, if they are tracked, the lag-1 products of their scores.

    The products are Σ ξ_t ξ_{t+1}ᵀ / λ_1 (r, r). Rotating them is the dearest step, so they are in single precision.
    """

    pca: HeadFPCA
    lagged_products: Array | None


def expanding_moments(curves: Curves, lengths: range, with_lagged_products: bool) -> Iterator[Moments]:
    """Generate the moments of the first t curves for each t of the consecutive `lengths`."""
    series = CentredSeries.of(curves, curves.head(lengths.start).mean)
    moments = None
    for step, length in enumerate(lengths):
        if step % _RESTART == 0:
            moments = None
        if moments is not None:
            moments = _updated(moments, curves)
        if moments is None:
            moments = _decomposed(curves.head(length), series, with_lagged_products)
        yield moments


def _decomposed(head: Curves, series: CentredSeries, with_lagged_products: bool) -> Moments:
    whole = decompose(head, center=True)
    pca = HeadFPCA.of(series, len(head), whole.mean, whole.eigenvalues, whole.functions, whole.weights)
    if not with_lagged_products:
        return Moments(pca, None)
    return Moments(pca, (whole.lagged_products() / whole.eigenvalues[0]).astype(np.float32))


def _updated(moments: Moments, curves: Curves) -> Moments | None:
    """Add the next curve to the moments. Return None where the rank is in doubt."""
    before = moments.pca
    if before.eigenvalues[-1] < _CLEARLY_POSITIVE * before.eigenvalues[0]:
        return None
    n = before.n + 1
    deviation = curves.values[n - 1] - before.mean
    functions = _basis_that_spans(deviation, before)
    scores = functions @ (deviation * before.weights)

    # C_n = (n − 1)/n · (C_{n−1} + y ⊗ y / n), where y is the new curve less the old mean.
    diagonal = np.zeros(len(functions))
    diagonal[: before.rank] = before.eigenvalues
    eigenvalues, rotation = updated_eigenpairs(diagonal, scores / np.sqrt(n))
    if not eigenvalues[-1] >= _CLEARLY_POSITIVE * eigenvalues[0]:
        return None
    mean = before.mean + deviation / n
    pca = HeadFPCA.of(before.series, n, mean, eigenvalues * ((n - 1) / n), rotation @ functions, before.weights)
    if moments.lagged_products is None:
        return Moments(pca, None)

    unit = np.sqrt(before.eigenvalues[0])
    duals = (curves.values.take((0, n - 2, n - 1), axis=0) - before.mean) * (before.weights / unit)
    rescaling = before.eigenvalues[0] / pca.eigenvalues[0]
    return Moments(pca, updated_products(moments.lagged_products, duals @ functions.T, n, rescaling, rotation))


@faster_in("sim.rolling.holdout_loops", unless=lambda products, *others: len(products) < _FEWEST_COMPONENTS)
def updated_products(products: Array, scores: Array, n: int, rescaling: float, rotation: Array) -> Array:
    """Add the n-th curve to the lag-1 products, multiply them by `rescaling`, and turn them into the new eigenbasis.

    `scores` (3, r) are those of the first curve, the previous one and the new one, about the old mean and on the old
    basis, which may have gained a function. The second term allows for the move of the mean.
    """
    first, previous, latest = scores
    shift = latest / n
    updated = np.outer(previous, latest) + np.outer(shift, first - shift)
    updated[: len(products), : len(products)] += products
    single = rotation.astype(np.float32)
    return single @ (rescaling * updated).astype(np.float32) @ single.T


def _basis_that_spans(deviation: Array, pca: FPCA) -> Array:
    """Return the eigenfunctions, with one more orthonormal function if the new curve lies outside their span."""
    functions = pca.functions
    if pca.rank == len(deviation):
        return functions
    outside = deviation
    for _ in range(2):  # a second pass of Gram–Schmidt removes the rounding error of the first
        outside = outside - (functions @ (outside * pca.weights)) @ functions
    size = np.sqrt(outside**2 @ pca.weights)
    if size <= _NEW_DIRECTION * np.sqrt(pca.eigenvalues[0]):
        return functions
    return np.concatenate([functions, outside[None] / size])
