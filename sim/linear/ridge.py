"""Ridge regression, for any number of problems at once."""

import numpy as np

from sim.curves.series import Array


def ridge_solve(gram: Array, products: Array, penalty: Array | float) -> Array:
    """Return (G + diag(penalty))⁻¹·P for Gram matrices (..., p, p) and `products` (..., p, k).

    `penalty` is one number, or one for each regressor and problem (..., p).
    """
    penalised = gram.copy()
    diagonal = np.arange(gram.shape[-1])
    penalised[..., diagonal, diagonal] += penalty
    return np.linalg.solve(penalised, products)


def ridge_map(inputs: Array, penalty: Array | float, new: Array) -> Array:
    """Return the weights (..., n, k) that a ridge regression on `inputs` (..., n, p) gives the n responses.

    There is a column for each of the k `new` rows of regressors.
    """
    if inputs.shape[-1] <= inputs.shape[-2]:
        return inputs @ ridge_solve(inputs.mT @ inputs, new.mT, penalty)
    return ridge_solve(inputs @ inputs.mT, inputs @ new.mT, penalty)


def ridge_slopes(inputs: Array, outputs: Array, penalty: float) -> Array:
    """Return the slopes (p, k) of `outputs` (n, k) on `inputs` (n, p), from the smaller of the two Gram matrices."""
    return ridge_map(inputs.T, penalty, outputs.T)


def within_ellipsoid(products: Array, squares: Array, bound: float) -> Array:
    """Return the least-squares slopes α_k of separate regressions k = 0, 1, …, subject to Σ k²α_k² ≤ `bound`.

    They are products_k / (squares_k + λk²), with the least λ ≥ 0 that meets the bound.
    """
    from scipy.optimize import brentq

    k = np.arange(len(products))
    total = squares.sum()  # dividing by it frees the penalty from the unit of the data
    if total == 0:
        total = 1

    def slopes(penalty: float) -> Array:
        return products / total / (squares / total + 1e-14 + penalty * k**2)

    def excess(penalty: float) -> float:
        return float(np.sum((k * slopes(penalty)) ** 2) - bound)

    if excess(0) <= 0:
        return slopes(0)
    return slopes(brentq(excess, 0, 10 * len(k) + 10, xtol=1e-15))
