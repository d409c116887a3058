"""The distribution of a weighted sum of independent χ² variables."""

import numpy as np

from sim.curves.series import Array

_EXACT_TERMS = 60  # the largest weights that enter exactly
_BRIDGE_TERMS = 400  # the eigenvalues (πk)⁻² of a Brownian bridge that are used; the others enter by their mean
_STEP = 0.1  # the step of the midpoint rule along the contour, in units of the saddle's width
_CURVATURE = 0.05  # the contour is a parabola, along which the integrand falls faster than along a line
_NODES = 100  # the nodes that are evaluated at a time, until the integrand is negligible


def chi_square_tail(x: float, weights: Array, df: float = 1) -> float:
    """P(Σ w_i χ²_df > x), by inverting the moment generating function along a contour through its saddle point.

    Beyond the 60 largest, the weights enter as one χ² with their mean and variance.
    """
    from scipy.optimize import brentq

    w = np.sort(weights[weights > 0])[::-1]
    x = x / w[0]
    w = w / w[0]
    degrees = np.full(len(w), float(df))
    if len(w) > _EXACT_TERMS:
        total = w[_EXACT_TERMS:].sum()
        squares = np.sum(w[_EXACT_TERMS:] ** 2)
        w = np.append(w[:_EXACT_TERMS], squares / total)
        degrees = np.append(degrees[:_EXACT_TERMS], df * total**2 / squares)
    mean = degrees @ w
    if x <= 1e-12 * mean or x > 3000 + 10 * mean:
        return float(x < mean)

    # The tail is (2πi)⁻¹ ∫ M(s) e^{−sx} / s ds, with the moment generating function M(s) = Π (1 − 2 w_i s)^(−df/2).
    # The saddle point of the integrand is sought to the right of zero for the upper tail, and else to its left.
    if x > mean:
        lowest = 1e-12
        highest = 0.5 - 1e-12
    else:
        lowest = -(degrees.sum() + 4) / x
        highest = -1e-12
    saddle = brentq(lambda s: degrees @ (w / (1 - 2 * w * s)) - x - 1 / s, lowest, highest)
    width = (2 * degrees @ (w / (1 - 2 * w * saddle)) ** 2 + saddle**-2) ** -0.5
    total = 0.0
    largest = 0.0
    for first in range(0, 100 * _NODES, _NODES):
        u = (first + np.arange(_NODES) + 0.5) * _STEP
        s = saddle + width * (1j * u + _CURVATURE * u**2)
        log_generating = -np.log(1 - 2 * np.outer(s, w)) @ degrees / 2
        integrand = np.exp(log_generating - s * x) / s
        terms = integrand * width * (1j + 2 * _CURVATURE * u)  # times ds/du
        total = total + terms.imag.sum() * _STEP / np.pi
        largest = max(largest, abs(terms[0]))
        if abs(terms[-1]) <= 1e-11 * largest:
            break
    if saddle < 0:
        total = total + 1  # the contour passes to the left of the pole at zero, whose residue is 1
    return float(np.clip(total, 0, 1))


def chi_square_quantile(level: float, weights: Array) -> float:
    """Return the quantile of Σ w_i χ²₁ at this level."""
    from scipy.optimize import brentq

    shares = weights / weights.sum()
    of_shares = brentq(lambda x: chi_square_tail(x, shares) - 1 + level, 1e-9, 100, xtol=1e-8)
    return float(weights.sum() * of_shares)


def bridge_integral_tail(x: float, eigenvalues: Array, df: float = 1) -> float:
    """P(Σ λ_i ∫B_i² > x), with `df` independent bridges for each eigenvalue."""
    modes = (np.pi * np.arange(1, _BRIDGE_TERMS + 1)) ** -2.0
    mean_of_other_modes = df * eigenvalues.sum() * (1 / 6 - modes.sum())  # E∫B² = 1/6
    return chi_square_tail(x - mean_of_other_modes, np.outer(eigenvalues, modes).ravel(), df)
