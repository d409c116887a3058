"""Compiled loops of the resampling schemes. The replicates lie along the last axis."""

import math

import numpy as np

from sim.compiled import compiled
from sim.curves import Array

_DECAYED = 1e-13


def draw_indices(rng: np.random.Generator, population: int, shape: tuple[int, ...]) -> Array:
    """Uniform indices below `population`; unsigned, which spares the kernels a check for negatives.

    Scaling 32 random bits is thrice as fast as `rng.integers`, and uniform to within population / 2³².
    """
    size = math.prod(shape)
    bits = rng.integers(2**64, size=(size + 1) // 2, dtype=np.uint64).view(np.uint32)[:size]
    _scale_bits(bits, np.uint32(population))
    return bits.reshape(shape)


@compiled()
def _scale_bits(bits: Array, population: int) -> None:
    for i in range(len(bits)):
        bits[i] = (np.uint64(bits[i]) * np.uint64(population)) >> np.uint64(32)


@compiled(fastmath={"contract"})
def run_var(weights: Array, start: Array, residuals: Array, drawn: Array) -> Array:
    """Paths (p + T, m, B) that open with `start` (p, m) and go on with the innovations residuals[drawn]."""
    order, m = start.shape
    steps, count = drawn.shape
    paths = np.empty(((order + steps) * m, count))
    for row in range(order * m):
        paths[row] = start[row // m, row % m]
    for t in range(steps):
        for j in range(m):
            target = (order + t) * m + j
            for b in range(count):
                paths[np.uintp(target), b] = residuals[drawn[t, b], j]
            _add_combination(paths, target, t * m, weights, j)
    return paths.reshape(order + steps, m, count)


@compiled(fastmath={"contract"})
def pull_backward(paths: Array, ends: Array, weights: Array) -> None:
    """Turn stationary paths η (T, m, B) into backward paths ξ* that close with `ends` (p, m, B).

    With the noise u*_t = η_t − Σ B_j η_{t+j}, the gap ξ* − η follows the noiseless backward
    recursion. It dies out geometrically, so only the last stretch of each path changes.
    """
    order, m, count = ends.shape
    steps = len(paths)
    gaps = np.empty((steps * m, count))  # in reversed time
    limit = 0.0
    for s in range(order):
        for j in range(m):
            for b in range(count):
                gaps[s * m + j, b] = ends[order - 1 - s, j, b] - paths[steps - 1 - s, j, b]
                paths[steps - 1 - s, j, b] = ends[order - 1 - s, j, b]
                limit = max(limit, _DECAYED * abs(gaps[s * m + j, b]))
    for s in range(order, steps):
        for j in range(m):
            target = s * m + j
            gaps[target] = 0
            _add_combination(gaps, target, (s - order) * m, weights, j)
            for b in range(count):
                paths[np.uintp(steps - 1 - s), j, b] += gaps[np.uintp(target), b]
        if s % 32 == 0 and np.abs(gaps[(s + 1 - order) * m : (s + 1) * m]).max() <= limit:
            return


@compiled(fastmath={"contract"}, inline="always")
def _add_combination(rows: Array, target: int, first: int, weights: Array, column: int) -> None:
    """rows[target] += Σ_i weights[i, column] · rows[first + i], four terms in each pass."""
    terms = len(weights)
    out = rows[target]
    for i in range(0, terms - 3, 4):
        w0, w1, w2, w3 = weights[i, column], weights[i + 1, column], weights[i + 2, column], weights[i + 3, column]
        x0, x1, x2, x3 = rows[first + i], rows[first + i + 1], rows[first + i + 2], rows[first + i + 3]
        for b in range(len(out)):
            out[b] += w0 * x0[b] + w1 * x1[b] + w2 * x2[b] + w3 * x3[b]
    for i in range(terms - terms % 4, terms):
        w0, x0 = weights[i, column], rows[first + i]
        for b in range(len(out)):
            out[b] += w0 * x0[b]


@compiled()
def sum_by_index(values: Array, indices: Array, population: int) -> Array:
    """Row b of the result (B, population) adds up values[:, b] by indices[:, b]; both are (T, B)."""
    steps, count = indices.shape
    sums = np.zeros((count, population))
    for first in range(0, count, 16):
        for t in range(steps):
            for b in range(np.uintp(first), np.uintp(min(first + 16, count))):
                sums[b, indices[t, b]] += values[t, b]
    return sums


@compiled(fastmath={"contract"})
def combine_rows(offset: Array, weights: Array, rows: Array, drawn: Array) -> Array:
    """Row b of the result (B, J) is offset + Σ_i weights[i] · rows[drawn[i, b]], four terms in each pass."""
    terms, count = drawn.shape
    result = np.empty((count, len(offset)))
    for b in range(count):
        out = result[b]
        for j in range(len(out)):
            out[j] = offset[j]
        for i in range(0, terms - 3, 4):
            w0, w1, w2, w3 = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
            x0, x1, x2, x3 = rows[drawn[i, b]], rows[drawn[i + 1, b]], rows[drawn[i + 2, b]], rows[drawn[i + 3, b]]
            for j in range(len(out)):
                out[j] += w0 * x0[j] + w1 * x1[j] + w2 * x2[j] + w3 * x3[j]
        for i in range(terms - terms % 4, terms):
            w0, x0 = weights[i], rows[drawn[i, b]]
            for j in range(len(out)):
                out[j] += w0 * x0[j]
    return result
