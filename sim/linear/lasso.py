"""The lasso for many responses on one design, which all go down the path of penalties together."""

import numpy as np

from sim.curves.series import Array

_PATH = np.geomspace(0.5, 0.002, 12)  # penalties, as shares of the least that leaves all slopes zero
_MOST_STEPS = 300
_TOLERANCE = 1e-3
_STIFFNESS = 3.0  # the weight of the split's constraint against the penalty; it affects only the speed


def lasso_by_aic(inputs: Array, outputs: Array) -> Array:
    """The slopes (p, k) for standardised `inputs` (n, p) and centred `outputs`, each with its least corrected AIC."""
    n = len(inputs)
    gram = inputs.T @ inputs / n
    products = inputs.T @ outputs / n
    eigenpairs = np.linalg.eigh(gram)
    slopes = np.zeros_like(products)
    best = slopes.copy()
    least = n * np.log(np.mean(outputs**2, axis=0) + 1e-300)
    for share in _PATH:
        slopes = lasso(eigenpairs, products, share * np.abs(products).max(axis=0), slopes)
        used = np.count_nonzero(slopes, axis=0)
        squares = np.mean((outputs - inputs @ slopes) ** 2, axis=0) + 1e-300
        aicc = np.where(used < n / 2, n * np.log(squares) + 2 * used * n / np.maximum(n - used - 2, 1), np.inf)
        best[:, aicc < least] = slopes[:, aicc < least]
        least = np.minimum(least, aicc)
    return best


def lasso(eigenpairs: tuple[Array, Array], products: Array, penalties: Array, slopes: Array) -> Array:
    """For each column the β that minimises β'Gβ/2 − β'c + λ·|β|₁, by alternating directions from these `slopes`."""
    values, vectors = eigenpairs
    stiffness = _STIFFNESS * penalties.mean() or 1.0
    inverse = vectors / (values + stiffness) @ vectors.T
    limits = penalties / stiffness
    multipliers = np.clip((products - vectors * values @ (vectors.T @ slopes)) / stiffness, -limits, limits)
    for _ in range(_MOST_STEPS):
        smooth = inverse @ (products + stiffness * (slopes - multipliers))
        shifted = smooth + multipliers
        multipliers = np.clip(shifted, -limits, limits)
        previous = slopes
        slopes = shifted - multipliers
        if max(np.abs(slopes - previous).max(), np.abs(slopes - smooth).max()) < _TOLERANCE:
            break
    return slopes
