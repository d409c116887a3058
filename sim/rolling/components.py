"""The principal components of the first n curves, for n = start, start + 1, …, each updated from the last.

A new curve adds a matrix of rank one to the covariance. In the old eigenbasis that is diag(λ) + zzᵀ, whose
eigenvectors take O(r²) steps. They rotate the eigenfunctions and the lag-1 products of the scores.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from sim.curves.series import Array, Curves
from sim.fpca.components import FPCA, RANK_TOLERANCE, decompose
from sim.fpca.expanding import updated_eigenpairs
from sim.resampling.kernels import matrix_product

_RESTART = 256  # a full decomposition after so many updates keeps their rounding errors from adding up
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
    """The components of the first n curves, with what the next update and a hold-out need.

    The rows of `nearby_scores` are the scores of curve 1, of curve n, and of the curves n + 1, n + 2, … The
    `lagged_products` are Σ ξ_t ξ_{t+1}ᵀ (r, r), or None where no hold-out needs them.
    """

    pca: HeadFPCA
    nearby_scores: Array
    lagged_products: Array | None

    @property
    def coming_scores(self) -> Array:
        """The scores of the curves n + 1, n + 2, …"""
        return self.nearby_scores[2:]


def expanding_moments(curves: Curves, lengths: range, holdout: int = 0) -> Iterator[Moments]:
    """Generate the moments of the first n curves for each n of the consecutive `lengths`.

    For a `holdout`, they include the lagged products and the scores of so many coming curves.
    """
    series = CentredSeries.of(curves, curves.head(lengths.start).mean)
    coming = max(holdout, 1)
    moments = None
    for step, n in enumerate(lengths):
        updated = None
        if moments is not None and step % _RESTART != 0:
            updated = _updated(moments, curves.values[n - 1])
        if updated is None:
            updated = _decomposed(curves.head(n), series, with_lagged_products=holdout > 0)
        pca, lagged_products = updated
        nearby = np.concatenate([curves.values[:1], curves.values[n - 1 : n + coming]])
        moments = Moments(pca, pca.project(nearby), lagged_products)
        yield moments


def _decomposed(head: Curves, series: CentredSeries, with_lagged_products: bool) -> tuple[HeadFPCA, Array | None]:
    """Return the components and the lagged products of the curves `head`, from a full decomposition."""
    whole = decompose(head, center=True)
    pca = HeadFPCA.of(series, len(head), whole.mean, whole.eigenvalues, whole.functions, whole.weights)
    if not with_lagged_products:
        return pca, None
    return pca, whole.lagged_products()


def _updated(moments: Moments, curve: Array) -> tuple[HeadFPCA, Array | None] | None:
    """Return the components and the lagged products with the next curve added, or None where the rank is in doubt."""
    before = moments.pca
    if not _has_clear_rank(before.eigenvalues):
        return None
    n = before.n + 1
    deviation = curve - before.mean
    variances, functions, scores = _in_spanning_basis(before, moments.nearby_scores[:3], deviation)

    # C_n = (n − 1)/n · (C_{n−1} + y ⊗ y / n), where y is the new curve less the old mean.
    eigenvalues, rotation = updated_eigenpairs(variances, scores[2] / math.sqrt(n))
    if not _has_clear_rank(eigenvalues):
        return None
    eigenvalues = eigenvalues * ((n - 1) / n)
    mean = before.mean + deviation / n
    pca = HeadFPCA.of(before.series, n, mean, eigenvalues, matrix_product(rotation, functions), before.weights)
    if moments.lagged_products is None:
        return pca, None
    products = _with_new_pair(moments.lagged_products, scores, n)
    return pca, matrix_product(matrix_product(rotation, products), rotation.T.copy())


def _has_clear_rank(eigenvalues: Array) -> bool:
    return bool(eigenvalues[-1] >= _CLEARLY_POSITIVE * eigenvalues[0])


def _with_new_pair(products: Array, scores: Array, n: int) -> Array:
    """Add the n-th curve to the lag-1 products.

    `scores` (3, r) are those of the first curve, the previous one and the new one, about the old mean and on the old
    basis, which may have gained a function. With the move s = ξ_n / n of the mean, the products gain
    ξ_{n−1} ξ_nᵀ + s (ξ_1 − s)ᵀ.
    """
    first, previous, latest = scores
    shift = latest / n
    left_factors = np.array([previous, shift]).T.copy()
    right_factors = np.array([latest, first - shift])
    updated = matrix_product(left_factors, right_factors)
    updated[: len(products), : len(products)] += products
    return updated


def _in_spanning_basis(pca: FPCA, scores: Array, deviation: Array) -> tuple[Array, Array, Array]:
    """Return the eigenvalues, the eigenfunctions and the `scores` (3, r), the last of which are the new curve's.

    If that curve lies outside the span of the earlier ones, its direction is added, with the variance zero.
    """
    functions = pca.functions
    if pca.rank == len(deviation):
        return pca.eigenvalues, functions, scores
    outside = deviation - scores[2] @ functions
    outside -= (functions @ (outside * pca.weights)) @ functions  # a second pass removes the first one's rounding
    size = np.sqrt(outside**2 @ pca.weights)
    if size <= _NEW_DIRECTION * np.sqrt(pca.eigenvalues[0]):
        return pca.eigenvalues, functions, scores
    return (
        np.concatenate([pca.eigenvalues, [0.0]]),
        np.concatenate([functions, [outside / size]]),
        np.concatenate([scores, [[0.0], [0.0], [size]]], axis=1),
    )
