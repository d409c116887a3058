"""A Gibbs sampler for a vector autoregression that is seen through a basis, with noise and with gaps.

y_t = Φ·x_t + ν_t at the points that were seen, with ν ~ N(0, σ²I), and x_t = c + Σ_j A_j·x_{t−j} + e_t with
e ~ N(0, Σ). The data are to have a variance near one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.curves.series import Array
from sim.linear.var import windows
from sim.progress import steps

_VAGUE = 1e-3  # the prior precision of c, and the rate of the gamma priors
_INNOVATION_PRIOR = 0.01  # the prior mean of Σ is this times the identity
_START_PRECISION = 0.1  # the prior precision of the first p states


class Parameters(NamedTuple):
    """One draw of c (K,), of the `weights` (p·K, K) on the last p states, oldest first, of Σ (K, K) and of σ²."""

    constant: Array
    weights: Array
    covariance: Array
    noise: float  # σ²

    @property
    def order(self) -> int:
        return len(self.weights) // len(self.constant)


@dataclass(frozen=True, eq=False)
class Observations:
    """The data of the sampler, with the sums that it needs at every step.

    `values` (n, J) are zero where they were not `seen`. `grams` (n, K, K) and `products` (n, K) are Φ'Φ and Φ'y over
    the seen points of each curve.
    """

    values: Array
    seen: Array
    basis: Array
    grams: Array
    products: Array

    @classmethod
    def of(cls, values: Array, basis: Array) -> "Observations":
        """Prepare `values` that have NaN at their gaps, for the `basis` (J, K)."""
        seen = ~np.isnan(values)
        filled = np.where(seen, values, 0)
        grams = np.tensordot(seen, basis[:, :, None] * basis[:, None], 1)
        return cls(filled, seen, basis, grams, filled @ basis)

    def squared_error(self, states: Array) -> float:
        """Return Σ_t ‖y_t − Φ·x_t‖² over the points that were seen, for the `states` x (n, K)."""
        return float(np.sum(((self.values - states @ self.basis.T) * self.seen) ** 2))


def gibbs(
    data: Observations, order: int, draws: int, burn_in: int, rng: np.random.Generator
) -> tuple[list[Parameters], Array]:
    """Run the sampler. Return the draws of the parameters, and with each the last `order` states (draws, p·K)."""
    size = data.basis.shape[1]
    current = Parameters(np.zeros(size), np.zeros((order * size, size)), np.eye(size), 0.05)
    shrinkage = 1.0  # the prior precision of the weights, relative to Σ⁻¹
    kept = []
    last_states = []
    for _ in steps(range(burn_in + draws)):
        states = draw_states(data, current, rng)
        noise = (_VAGUE + data.squared_error(states) / 2) / rng.gamma(_VAGUE + data.seen.sum() / 2)
        constant, weights, covariance = _draw_dynamics(states, order, shrinkage, rng)
        spread = np.sum(weights.T * np.linalg.solve(covariance, weights.T))
        shrinkage = rng.gamma(1 + weights.size / 2) / (_VAGUE + spread / 2)
        current = Parameters(constant, weights, covariance, noise)
        kept.append(current)
        last_states.append(states[-order:].ravel())
    return kept[burn_in:], np.array(last_states[burn_in:])


def draw_states(data: Observations, parameters: Parameters, rng: np.random.Generator | None) -> Array:
    """Draw all states (n, K) at once, from their banded precision matrix. Without `rng`, return their mean."""
    from scipy.linalg import cho_solve_banded, cholesky_banded
    from scipy.linalg.lapack import dtbtrs

    n, size = data.products.shape
    order = parameters.order
    to_innovation = np.vstack([-parameters.weights, np.eye(size)])
    weighted = to_innovation @ np.linalg.inv(parameters.covariance)
    window_precision = weighted @ to_innovation.T
    width = len(window_precision)
    columns = np.zeros((n, size, width + size))  # [t, k, ·] is a column of the precision, from the block of t down
    columns[:, :, :size] = data.grams / parameters.noise
    columns[:order, :, :size] += _START_PRECISION * np.eye(size)
    linear = data.products / parameters.noise
    for place in range(order + 1):
        block = slice(place * size, (place + 1) * size)
        columns[place : n - order + place, :, : width - block.start] += window_precision[block, block.start :]
        linear[place : n - order + place] += weighted[block] @ parameters.constant
    diagonals = np.arange(size)[:, None] + np.arange(width)
    factor = cholesky_banded(columns[:, np.arange(size)[:, None], diagonals].reshape(-1, width).T, lower=True)
    states = cho_solve_banded((factor, True), linear.ravel())
    if rng is not None:
        states += dtbtrs(factor, rng.standard_normal((n * size, 1)), uplo="L", trans="T")[0][:, 0]
    return states.reshape(n, size)


def _draw_dynamics(states: Array, order: int, shrinkage: float, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Draw c, the weights and Σ from their normal–inverse-Wishart posterior, whose prior shrinks the A_j to zero."""
    size = states.shape[1]
    rows = windows(states, order)
    inputs = np.column_stack([np.ones(len(rows)), rows[:, :-size]])
    outputs = rows[:, -size:]
    precision = inputs.T @ inputs + np.diag(np.append(_VAGUE, np.full(order * size, shrinkage)))
    mean = np.linalg.solve(precision, inputs.T @ outputs)
    squares = _INNOVATION_PRIOR * np.eye(size) + outputs.T @ outputs - mean.T @ precision @ mean
    root = _inverse_wishart_root(squares, len(rows) + size + 2, rng)
    drawn = mean + np.linalg.solve(np.linalg.cholesky(precision).T, rng.standard_normal(mean.shape)) @ root.T
    return drawn[0], drawn[1:], root @ root.T


def _inverse_wishart_root(scale: Array, degrees: int, rng: np.random.Generator) -> Array:
    """Return R such that RR' is an inverse Wishart draw, by Bartlett's decomposition.

    SciPy's sampler would double the time of a step.
    """
    size = len(scale)
    below_diagonal = np.tril(rng.standard_normal((size, size)), -1)
    diagonal = np.sqrt(rng.chisquare(degrees - np.arange(size)))
    triangle = below_diagonal + np.diag(diagonal)
    return np.linalg.solve(triangle, np.linalg.cholesky(scale).T).T
