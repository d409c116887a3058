"""The number M of components of a FAR(1), by its one-step errors within the last curves.

The estimators for different M are nested blocks of one matrix, so all M cost one pass.
"""

from functools import lru_cache

import numpy as np

from sim.curves.series import Array, Curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA
from sim.fpca.expanding import updated_eigenpairs

_FAR_TOLERANCE = 1.5e-8  # the share of the first eigenvalue below which R's far package drops a component


def by_squared_errors(curves: Curves, holdout: int, own_mean: bool, most: int | None = None) -> int:
    """Return the M ≤ `most` with the least squared error on the last `holdout` curves.

    The predictor is fitted to the curves before them.
    """
    pca = fpca(curves.head(len(curves) - holdout))
    held = pca.project(curves.values[-holdout:])
    if own_mean:
        held -= held.mean(axis=0)
    errors = squared_errors(held, pca.lagged_products(), (pca.n - 1) * pca.eigenvalues)
    return int(np.argmin(errors[:most])) + 1


def squared_errors(held: Array, lagged_products: Array, variances: Array) -> Array:
    """Return ‖forecast‖² − 2⟨forecast, actual⟩ for each M, summed over the pairs of `held` scores (holdout, r).

    That is the squared error less a constant. The operator is Σ ξ_t ξ_{t+1}ᵀ, the `lagged_products` (r, r) of the
    training scores, with its rows divided by their `variances` (r,), which are (n − 1)·λ.
    """
    operator = lagged_products / variances[:, None]
    inputs = held[:-1].T @ held[:-1]
    first_block, multiplicities = _nested_blocks(len(inputs))
    terms = operator * ((inputs * multiplicities) @ operator - 2 * held[:-1].T @ held[1:])
    added_by_component = np.bincount(first_block, terms.ravel())
    return np.cumsum(added_by_component)


def as_in_far(curves: Curves, holdout: int, training: FPCA | None = None, most: int | None = None) -> int:
    """Choose M ≤ `most` as `far.cv` of the R package far does: all curves have one mean, and errors are not squared.

    `training` holds the components of the curves before the hold-out, if they are known already.
    """
    head = curves.head(len(curves) - holdout)
    if training is None:
        training = fpca(head)
    eigenvalues, functions, products = _moments_around(curves.mean, head, training)
    size = int(np.sum(eigenvalues > _FAR_TOLERANCE * eigenvalues[0]))
    operator = products[:size, :size] / ((len(head) - 1) * eigenvalues[:size, None])
    centred = curves.values[-holdout:] - curves.mean
    held = (centred * curves.weights) @ functions[:size].T
    forecasts = np.cumsum(held[:-1, :, None] * operator, axis=1) * np.tri(size)  # (pairs, M, scores)
    explained = np.vecdot(forecasts, 2 * held[1:, None] - forecasts)
    squares = curves.norm(centred[1:])[:, None] ** 2 - explained
    errors = np.sqrt(np.maximum(squares, 0)).sum(axis=0)
    return int(np.argmin(errors[:most])) + 1


def _moments_around(centre: Array, curves: Curves, pca: FPCA) -> tuple[Array, Array, Array]:
    """Return the eigenvalues, eigenfunctions and lagged products of the curves less `centre`.

    Another centre adds rank one to the covariance, so they follow from the curves' own `pca`.
    """
    shift = -pca.project(centre)
    outside = pca.mean - centre - shift @ pca.functions
    if curves.norm(outside) > 1e-9 * np.sqrt(pca.eigenvalues[0]):  # the shift leaves the span of the components
        anew = fpca(curves.with_values(curves.values - centre), center=False)
        return anew.eigenvalues, anew.functions, anew.lagged_products()
    first, last = pca.project(curves.values[[0, -1]])
    products = pca.lagged_products() + np.outer((pca.n - 1) * shift - last, shift) - np.outer(shift, first)
    eigenvalues, rotation = updated_eigenpairs(pca.eigenvalues, shift)
    return eigenvalues, rotation @ pca.functions, rotation @ products @ rotation.T


@lru_cache(4)
def _nested_blocks(size: int) -> tuple[Array, Array]:
    """Return two tables for summing over the leading M × M blocks of a matrix, for all M at once.

    The first, which is flat, has M − 1 for the smallest block that holds each entry. The second says how often an entry
    counts in a quadratic form that is written with the lower triangle alone.
    """
    index = np.arange(size)
    first_block = np.maximum.outer(index, index).ravel()
    multiplicities = 2 * np.tri(size) - np.eye(size)
    return first_block, multiplicities
