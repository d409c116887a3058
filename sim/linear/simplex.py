"""The weights w ≥ 0 with sum one that minimise w'Pw, for a positive definite P.

They are those that minimise w'Pw/2 − Σw over w ≥ 0, rescaled.
"""

import numpy as np

from sim.curves.series import Array

_MOST_EXCHANGES = 20  # the exchanges can cycle, so after this many the slower, safe method takes over


def best_convex_weights(products: Array) -> Array:
    """Find the weights by block principal pivoting (Júdice and Pires 1994), where P are the `products`.

    It guesses which weights are positive, and exchanges all wrong guesses at once. That nearly always ends in a few
    steps, and spares a forecast the import of `scipy.optimize`.
    """
    is_positive = np.full(len(products), True)
    for _ in range(_MOST_EXCHANGES):
        weights = np.zeros(len(products))
        weights[is_positive] = np.linalg.solve(products[is_positive][:, is_positive], np.ones(is_positive.sum()))
        next_guess = np.where(is_positive, weights > 0, products @ weights < 1)
        if np.array_equal(next_guess, is_positive):
            return weights / weights.sum()
        is_positive = next_guess
    return by_least_squares(products)


def by_least_squares(products: Array) -> Array:
    """Find the weights by non-negative least squares. With P = LL', they minimise ‖L'w − L⁻¹1‖ over w ≥ 0."""
    from scipy.optimize import nnls

    factor = np.linalg.cholesky(products)
    weights = nnls(factor.T, np.linalg.solve(factor, np.ones(len(products))), maxiter=100 * len(products))[0]
    return weights / weights.sum()
