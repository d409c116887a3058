"""The running sums of a long Gaussian autoregression, drawn exactly in O(log n) steps without its path.

The process is x_{k+1} = a ∘ x_k + u_k R, with rates a, a root R of the innovations' covariance, and standard normal row
vectors u_k. Every second value of it is a process of the same form. All that an estimator needs is the Gram matrix
Σ z_kᵀ z_k of z_k = (1, x_k, u_k), which is drawn as follows.

1. Simulate only every 2^L-th value, a few hundred in all, and form that Gram matrix.
2. Halve the step. Given the coarse path, the midpoints need new normal vectors w_k, which enter the finer Gram matrix
   only through Σ z_kᵀ w_k and Σ w_kᵀ w_k. These follow from one normal matrix and one Wishart matrix, however many
   steps there are.
3. Repeat until the step is 1. Where the number of steps is odd, one more is simulated at the end.

The plain twin is `SpectralARH.running_sums`, which adds up the whole path.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sim.curves.series import Array
from sim.linear.moments import RunningSums
from sim.processes.kernels import recurse, scaled_normals

# Simulating this many steps for each coordinate costs about as much as one halving. The Wishart matrix needs 3 + 1/r.
_COARSE_STEPS_PER_COORDINATE = 4
_FEWEST_COARSE_STEPS = 32
_JITTER = 1e-12  # on the diagonal of a Gram matrix, as a share; states are collinear where the innovations are


@dataclass(frozen=True, eq=False)
class Autoregression:
    """x_{k+1} = `rates` ∘ x_k + u_k `root`, in r coordinates. The `root` (r, r) may be singular."""

    rates: Array
    root: Array

    @cached_property
    def doubled(self) -> "Autoregression":
        """The process of every second value."""
        _, triangle = self._two_innovations
        return Autoregression(self.rates**2, triangle[: len(self.rates)])

    @cached_property
    def splitting(self) -> Array:
        """The matrix (2r, 3r) that maps (u, w) of a double step to u₁ R, u₁ and u₂ of its two single steps."""
        rotation, _ = self._two_innovations
        to_first = rotation.T[:, : len(self.rates)]
        return np.hstack([to_first @ self.root, rotation.T])

    @cached_property
    def _two_innovations(self) -> tuple[Array, Array]:
        """Q and T in [R ∘ a; R] = Q T. Two steps add (u₁, u₂) Q T, so (u, w) = (u₁, u₂) Q, and w has no effect."""
        return np.linalg.qr(np.vstack([self.root * self.rates, self.root]), mode="complete")


def halved_sums(process: Autoregression, first: Array, n: int, rng: np.random.Generator) -> RunningSums:
    """Draw the running sums of n values of the process that begin with `first`, by Steps 1 to 3 of this module."""
    r = len(first)
    steps = n - 1
    fewest = max(_COARSE_STEPS_PER_COORDINATE * r, _FEWEST_COARSE_STEPS)
    halvings = max((steps // fewest).bit_length() - 1, 0)  # ⌊log₂(steps/fewest)⌋, or none for a short path
    levels = [process]  # level l has the step 2^l
    for _ in range(halvings):
        levels.append(levels[-1].doubled)

    gram, last = simulated_gram(levels[halvings], first, steps // 2**halvings, rng)
    for level in reversed(range(halvings)):
        double_steps, steps_left_over = divmod(steps // 2**level, 2)
        rows = rows_with_midpoint_noise(gram, double_steps, rng)
        gram = gram_at_half_the_step(rows, levels[level])
        if steps_left_over:
            gram_of_last_step, last = simulated_gram(levels[level], last, 1, rng)
            gram += gram_of_last_step

    states = slice(1, r + 1)
    lag0 = gram[states, states]
    lag1 = lag0 * process.rates + gram[states, r + 1 :] @ process.root
    return RunningSums(n, gram[0, states] + last, lag0 + np.outer(last, last), lag1, first, last)


def simulated_gram(process: Autoregression, start: Array, steps: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The Gram matrix of (1, x_k, u_k) over so many steps from `start`, and the value after them."""
    normals = scaled_normals(rng, steps, np.ones(len(start)))
    path = np.vstack([start, normals @ process.root])
    recurse(path[1:], process.rates, path[0])
    rows = np.hstack([np.ones((steps, 1)), path[:-1], normals])
    return rows.T @ rows, path[-1]


def rows_with_midpoint_noise(gram: Array, steps: int, rng: np.random.Generator) -> Array:
    """A square matrix whose Gram matrix is that of (z_k, w_k), for new normal w_k and z_k with the given `gram`.

    Rotating the `steps` rows (z_k, w_k) changes neither their Gram matrix nor the distribution of the w_k. So the z_k
    may be taken as a square root of `gram` above rows of zeros. Beside the zeros only the Gram matrix of the w_k
    matters, which is Wishart, and is drawn as Bartlett's triangle.
    """
    size = len(gram)
    r = size // 2
    (normals,) = scaled_normals(rng, 1, np.ones(size * r + r * (r - 1) // 2))
    rows = np.zeros((size + r, size + r))
    rows[:size, :size] = _square_root(gram)
    rows[:size, size:] = normals[: size * r].reshape(size, r)
    triangle = rows[size:, size:]
    triangle[_above_diagonal(r)] = normals[size * r :]
    np.fill_diagonal(triangle, np.sqrt(rng.chisquare(steps - size - np.arange(r))))
    return rows


def gram_at_half_the_step(rows: Array, process: Autoregression) -> Array:
    """From `rows` (1, x, u, w) of double steps, the Gram matrix of (1, x, u₁) and (1, midpoint, u₂) together."""
    r = len(process.rates)
    split = rows[:, r + 1 :] @ process.splitting
    halves = np.empty((2, len(rows), 2 * r + 1))
    halves[:, :, : r + 1] = rows[:, : r + 1]
    halves[1, :, 1 : r + 1] = rows[:, 1 : r + 1] * process.rates + split[:, :r]
    halves[0, :, r + 1 :] = split[:, r : 2 * r]
    halves[1, :, r + 1 :] = split[:, 2 * r :]
    finer = halves.reshape(-1, 2 * r + 1)
    return finer.T @ finer


def _square_root(gram: Array) -> Array:
    """A matrix F with FᵀF = `gram`. It is never inverted, so `gram` may be singular."""
    from scipy.linalg.lapack import dpotrf

    jittered = gram.copy(order="F")
    np.fill_diagonal(jittered, np.diagonal(gram) * (1 + _JITTER))
    factor, has_failed = dpotrf(jittered, lower=True, overwrite_a=True)
    if not has_failed:
        return factor.T
    scales = np.sqrt(np.diagonal(gram))  # the coordinates may differ in size by many orders
    divisors = np.where(scales > 0, scales, 1)
    values, vectors = np.linalg.eigh(gram / np.outer(divisors, divisors))
    return np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * scales


@lru_cache(4)
def _above_diagonal(size: int) -> Array:
    return np.triu(np.ones((size, size), bool), 1)
