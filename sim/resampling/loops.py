"""The compiled versions of `kernels.scale_bits` and `kernels.run_var`.

They are written as plain loops, which compile several times faster than array expressions.
"""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array


@compiled()
def scale_bits(bits: Array, population: int) -> None:
    for i in range(len(bits)):
        bits[i] = (np.uint64(bits[i]) * np.uint64(population)) >> np.uint64(32)


@compiled(fastmath={"contract"})
def run_var(weights: Array, start: Array, residuals: Array, drawn: Array) -> Array:
    order, m = start.shape
    steps, count = drawn.shape
    paths = np.empty(((order + steps) * m, count))
    for row in range(order * m):
        for b in range(count):
            paths[row, b] = start[row // m, row % m]
    for t in range(steps):
        for j in range(m):
            target = (order + t) * m + j
            for b in range(count):
                paths[np.uintp(target), b] = residuals[drawn[t, b], j]
            _add_combination(paths, target, t * m, weights, j)
    return paths.reshape(order + steps, m, count)


@compiled(fastmath={"contract"})
def _add_combination(rows: Array, target: int, first: int, weights: Array, column: int) -> None:
    """rows[target] += Σ_i weights[i, column] · rows[first + i], four terms in each pass."""
    terms = len(weights)
    out = rows[target]
    for i in range(0, terms - 3, 4):
        w0 = weights[i, column]
        w1 = weights[i + 1, column]
        w2 = weights[i + 2, column]
        w3 = weights[i + 3, column]
        x0 = rows[first + i]
        x1 = rows[first + i + 1]
        x2 = rows[first + i + 2]
        x3 = rows[first + i + 3]
        for b in range(len(out)):
            out[b] += w0 * x0[b] + w1 * x1[b] + w2 * x2[b] + w3 * x3[b]
    for i in range(terms - terms % 4, terms):
        w0 = weights[i, column]
        x0 = rows[first + i]
        for b in range(len(out)):
            out[b] += w0 * x0[b]
