"""The inner steps of the resampling schemes, in batched NumPy. Most have a compiled version, which is used by default.

The replicates lie along the last axis.
"""

import math
import sys

import numpy as np

from sim.compiled import faster_in
from sim.curves.series import Array
from sim.linear import var

_LOOPS = "sim.resampling.loops"
_REFIT_LOOPS = "sim.resampling.refit_loops"
_MOST_REGRESSORS = 16  # for larger systems LAPACK is as quick as a plain loop
_FEW_STEPS = 16  # a path as short as that of a future curve does not pay for loading a compiled loop
_LONGEST_SUM = 200  # terms in a product of matrices whose strips still fit into the fastest cache


def draw_indices(rng: np.random.Generator, population: int, shape: tuple[int, ...]) -> Array:
    """Draw uniform indices below `population`. They are unsigned, which spares the loops a check for negatives.

    Scaling 32 random bits is three times as fast as `rng.integers`, and uniform to within population / 2³².
    """
    size = math.prod(shape)
    bits = _random_words(rng, (size + 1) // 2).view(np.uint32)[:size]
    scale_bits(bits, np.uint32(population))
    return bits.reshape(shape)


def _random_words(rng: np.random.Generator, count: int) -> Array:
    """Draw 64 random bits at a time. NumPy's default generator gives the same words sooner if it is asked directly."""
    if type(rng.bit_generator) is np.random.PCG64:
        return rng.bit_generator.random_raw(count)
    return rng.integers(2**64, size=count, dtype=np.uint64)


def _are_few_bits(bits: Array, population: np.uint32) -> bool:
    """Say whether loading the compiler would cost more than it saves. Both versions give the very same indices."""
    return len(bits) <= 1000 * _FEW_STEPS and "numba" not in sys.modules


@faster_in(_LOOPS, unless=_are_few_bits)
def scale_bits(bits: Array, population: np.uint32) -> None:
    """Turn 32 random bits u into the index ⌊u·population / 2³²⌋, in place."""
    bits[:] = np.multiply(bits, population, dtype=np.uint64) >> np.uint64(32)


@faster_in(_LOOPS, unless=lambda weights, start, residuals, drawn: len(drawn) <= _FEW_STEPS)
def run_var(weights: Array, start: Array, residuals: Array, drawn: Array) -> Array:
    """Return paths (p + T, m, B) of a VAR that begin with `start` (p, m) and have the innovations residuals[drawn]."""
    order, m = start.shape
    steps, count = drawn.shape
    paths = np.empty((order + steps, m, count))
    paths[:order] = start[:, :, None]
    for j in range(m):
        paths[order:, j] = residuals[:, j].take(drawn)
    for t in range(steps):
        paths[order + t] += weights.T @ paths[t : order + t].reshape(-1, count)
    return paths


@faster_in("sim.resampling.backward_kernel")
def backward_paths(forward: Array, residuals: Array, drawn: Array, burn_in: int, backward: Array, ends: Array) -> Array:
    """Return paths ξ* (T, m, B) of the VAR with the `backward` weights that close with `ends` (p, m, B).

    Let η be the VAR with the `forward` weights on the innovations residuals[drawn], after its `burn_in`. The backward
    noise is u*_t = η_t − Σ B_j η_{t+j}, so the gap ξ* − η follows the backward recursion without noise.
    """
    paths = run_var(forward, np.zeros(ends.shape[:2]), residuals, drawn)[len(ends) + burn_in :]
    order, _, count = ends.shape
    gaps = np.empty_like(paths)  # in reversed time
    gaps[:order] = (ends - paths[-order:])[::-1]
    for s in range(order, len(paths)):
        gaps[s] = backward.T @ gaps[s - order : s].reshape(-1, count)
    paths += gaps[::-1]
    paths[-order:] = ends
    return paths


def _suits_blas(left: Array, right: Array) -> bool:
    """Say whether a product is left to BLAS.

    The compiled product needs contiguous matrices of one precision, with a whole block of 8 by 16. It is also slow for
    long sums.
    """
    rows, inner = left.shape
    is_contiguous = left.flags.carray and right.flags.carray
    has_whole_block = rows >= 8 and right.shape[1] >= 16
    return not is_contiguous or left.dtype != right.dtype or not has_whole_block or inner > _LONGEST_SUM


@faster_in("sim.resampling.product_kernel", unless=_suits_blas)
def matrix_product(left: Array, right: Array) -> Array:
    """Return the product of two matrices, both of single or both of double precision."""
    return np.dot(left, right)


def sum_by_index(values: Array, indices: Array, population: int) -> Array:
    """Row b of the result (B, population) adds up values[:, b] by indices[:, b]; both are (T, B)."""
    count = indices.shape[1]
    cells = indices + population * np.arange(count)
    return np.bincount(cells.ravel(), values.ravel(), count * population).reshape(count, population)


def combine_rows(offset: Array, weights: Array, rows: Array, drawn: Array) -> Array:
    """Row b of the result (B, J) is offset + Σ_i weights[i] · rows[drawn[i, b]]."""
    weights_of_draws = np.repeat(weights[:, None], drawn.shape[1], axis=1)
    weights_of_rows = sum_by_index(weights_of_draws, drawn, len(rows))
    return offset + weights_of_rows @ rows


@faster_in(_REFIT_LOOPS)
def perturbed_vectors(head: Array, couplings: Array, eigenvalues: Array, left_out: Array, n: int) -> Array:
    """Extend eigenvectors (B, M, K) to the other coordinates by first-order perturbation, in single precision.

    The entry for coordinate k is its covariance with the eigenvector's scores, `couplings` / n, over λ* − λ_k. Here
    λ* is one of the `eigenvalues` (B, M), and λ_k one of those `left_out`, which also bounds the gap from below.
    """
    gaps = np.maximum(eigenvalues[:, :, None] - left_out, left_out)
    return np.concatenate([head, couplings / (n * gaps)], axis=2)


@faster_in(_REFIT_LOOPS, unless=lambda grams, m: grams.shape[-1] - m > _MOST_REGRESSORS)
def regress_each(grams: Array, m: int) -> Array:
    """Return the weights (B, p·m, m) of a regression for each of B window Gram matrices."""
    return var.regress(grams, m)


@faster_in("sim.resampling.refit_kernel")
def refit_components(
    scores: Array,
    indices: Array,
    remainders: Array,
    scale: float,
    n_components: int,
    contenders: int,
    order: int,
    padded: bool,
) -> tuple[Array, Array, Array, Array]:
    """Decompose the pseudo-series whose curve t has the coordinates (scores[t], remainders[:, indices[t]]).

    `scores` (n, m, B) are multiplied by `scale`; `indices` is (n, B) and `remainders` (K − m, n). The compiled version
    decomposes the coordinates after the first `contenders` only where they may hold a leading eigenvalue.
    Returns, for M = `n_components`: the eigenvalues (B, M), the eigenvectors (B, M, K), the window
    Gram matrices of the new scores, and those scores summed by remainder index (B, M, n).
    """
    n, m, _ = scores.shape
    series = np.pad(remainders.T, ((0, 0), (m, 0))).take(indices.T, axis=0)
    series[:, :, :m] = scale * scores.transpose(2, 0, 1)
    series -= np.full((1, n), 1 / n, series.dtype) @ series  # subtracts each pseudo-series' mean
    eigenvalues, vectors = np.linalg.eigh(series.mT @ series)
    eigenvalues = eigenvalues[:, : -n_components - 1 : -1]
    vectors = vectors[:, :, : -n_components - 1 : -1].copy()
    projected = series @ vectors
    padding = order if padded else 0
    rows = np.pad(projected, ((0, 0), (padding, padding), (0, 0)))
    windows = np.concatenate([rows[:, lag : rows.shape[1] - order + lag] for lag in range(order + 1)], axis=2)
    sums = np.stack([sum_by_index(projected[:, :, j].T, indices, n) for j in range(n_components)], axis=1)
    return eigenvalues / np.float32(n), vectors.mT, (windows.mT @ windows).astype(float), sums.astype(np.float32)
