"""The lasso for many responses on one design, solved for all of them together along a path of penalties."""

import numpy as np

from sim.curves.series import Array

_PATH = np.geomspace(0.5, 0.002, 12)  # the penalties, as shares of the least one that makes all slopes zero
_MOST_STEPS = 300  # the limit on the iterations for one penalty
_TOLERANCE = 1e-3  # the iteration stops once no slope moves by more than this
_ADMM_WEIGHT = 3.0  # ADMM's parameter ρ over the mean penalty; it affects only the speed


def lasso_by_aic(inputs: Array, outputs: Array) -> Array:
    """Return the lasso's slopes (p, k) for standardised `inputs` (n, p) and centred `outputs` (n, k).

    Each response gets the penalty with its least corrected AIC.
    """
    n = len(inputs)
    gram = inputs.T @ inputs / n
    products = inputs.T @ outputs / n
    eigenpairs = np.linalg.eigh(gram)
    slopes = np.zeros_like(products)
    best = slopes.copy()
    least_aicc = n * np.log(np.mean(outputs**2, axis=0) + 1e-300)
    for share in _PATH:
        slopes = lasso(eigenpairs, products, share * np.abs(products).max(axis=0), slopes)
        used = np.count_nonzero(slopes, axis=0)
        squares = np.mean((outputs - inputs @ slopes) ** 2, axis=0) + 1e-300
        aicc = n * np.log(squares) + 2 * used * n / np.maximum(n - used - 2, 1)
        aicc[used >= n / 2] = np.inf  # a fit must have fewer slopes than half of the observations
        is_better = aicc < least_aicc
        best[:, is_better] = slopes[:, is_better]
        least_aicc = np.minimum(least_aicc, aicc)
    return best


def lasso(eigenpairs: tuple[Array, Array], products: Array, penalties: Array, slopes: Array) -> Array:
    """Minimise β'Gβ/2 − β'c + λ·‖β‖₁ for each column, by ADMM from these `slopes`.

    G is given by its `eigenpairs`, the c are the `products`, and the λ are the `penalties`.
    """
    values, vectors = eigenpairs
    rho = _ADMM_WEIGHT * penalties.mean()
    if rho == 0:  # there is no penalty, but ρ must be positive
        rho = 1.0
    inverse = vectors / (values + rho) @ vectors.T
    limits = penalties / rho
    multipliers = np.clip((products - vectors * values @ (vectors.T @ slopes)) / rho, -limits, limits)
    for _ in range(_MOST_STEPS):
        ridge_step = inverse @ (products + rho * (slopes - multipliers))
        shifted = ridge_step + multipliers
        multipliers = np.clip(shifted, -limits, limits)
        previous = slopes
        slopes = shifted - multipliers
        if max(np.abs(slopes - previous).max(), np.abs(slopes - ridge_step).max()) < _TOLERANCE:
            break
    return slopes
