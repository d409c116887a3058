"""The compiled twin of `kernels.cusum_maxima`."""

import numpy as np

from sim.bootstrap.lanes import LANES, lane_array, load, splat, store, total
from sim.compiled import compiled
from sim.curves import Array


def cusum_maxima(scores: Array, indices: Array, table: Array) -> Array:
    """Resampling, partial sums and norms are fused, so no pseudo-series is ever stored."""
    n, size = table.shape
    scale = np.abs(table).max(initial=0) or 1.0
    padded = np.zeros((n, -(-size // (4 * LANES)) * 4 * LANES), np.float32)
    padded[:, :size] = table / scale
    return np.sqrt(_largest_squares(_score_squares(scores), indices, padded.reshape(-1, LANES), scale**2) / n)


@compiled(fastmath=True)
def _score_squares(scores: Array) -> Array:
    """The scores' part (n, B) of the squared norms of the centred partial sums."""
    n, m, count = scores.shape
    squares = np.zeros((n, count))
    for j in range(m):
        means, sums = np.zeros(count), np.zeros(count)
        for t in range(n):
            for b in range(count):
                means[b] += scores[t, j, b] / n
        for t in range(n):
            for b in range(count):
                sums[b] += scores[t, j, b] - means[b]
                squares[t, b] += sums[b] * sums[b]
    return squares


@compiled(fastmath={"nnan", "nsz"})
def _largest_squares(score_squares: Array, indices: Array, table: Array, factor: float) -> Array:
    """Here the lanes hold coordinates: each curve of `table` fills a multiple of four rows.

    Four sums at once hide the latency of an addition.
    """
    n, count = indices.shape
    rows = len(table) // n
    aligned, squares = lane_array(len(table)), lane_array(n)
    for row in range(len(table)):
        for lane in range(LANES):
            aligned[row, lane] = table[row, lane]
    drawn, largest = np.empty(n, np.intp), np.zeros(count)
    for b in range(count):
        for t in range(n):
            drawn[t] = indices[t, b] * rows
            store(squares, t, splat(0.0))
        for row in range(0, rows, 4):
            s0 = s1 = s2 = s3 = splat(0.0)
            for t in range(n):
                at = drawn[t] + row
                s0, s1 = s0 + load(aligned, at), s1 + load(aligned, at + 1)
                s2, s3 = s2 + load(aligned, at + 2), s3 + load(aligned, at + 3)
            m0, m1, m2, m3 = s0 / splat(n), s1 / splat(n), s2 / splat(n), s3 / splat(n)
            s0 = s1 = s2 = s3 = splat(0.0)
            for t in range(n):
                at = drawn[t] + row
                s0, s1 = s0 + (load(aligned, at) - m0), s1 + (load(aligned, at + 1) - m1)
                s2, s3 = s2 + (load(aligned, at + 2) - m2), s3 + (load(aligned, at + 3) - m3)
                store(squares, t, load(squares, t) + (s0 * s0 + s1 * s1) + (s2 * s2 + s3 * s3))
        best = 0.0
        for t in range(n - 1):
            best = max(best, factor * total(load(squares, t)) + score_squares[t, b])
        largest[b] = best
    return largest
