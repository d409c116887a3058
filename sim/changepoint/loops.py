"""The compiled twin of `kernels.cusum_maxima`."""

import numpy as np

from sim.bootstrap.lanes import LANES, lane_array, load, splat, store, total
from sim.compiled import compiled
from sim.curves.series import Array

_TOGETHER = 4  # replicates summed at once, which hides the latency of an addition


def cusum_maxima(scores: Array, indices: Array, table: Array) -> Array:
    """Resampling, partial sums and norms are fused, so no pseudo-series is ever stored."""
    n, size = table.shape
    scale = np.abs(table).max(initial=0) or 1.0
    padded = np.zeros((n, -(-size // LANES) * LANES), np.float32)
    padded[:, :size] = table / scale
    return np.sqrt(_largest_squares(_score_squares(scores), indices, padded.reshape(-1, LANES), scale**2) / n)


@compiled(fastmath=True)
def _score_squares(scores: Array) -> Array:
    """The scores' part (n, B) of the squared norms of the centred partial sums."""
    n, m, count = scores.shape
    squares = np.zeros((n, count))
    means = np.zeros((m, count))
    sums = np.zeros((m, count))
    for t in range(n):
        for j in range(m):
            for b in range(count):
                means[j, b] += scores[t, j, b] / n
    for t in range(n):
        for j in range(m):
            for b in range(count):
                sums[j, b] += scores[t, j, b] - means[j, b]
                squares[t, b] += sums[j, b] * sums[j, b]
    return squares


@compiled(fastmath={"nnan", "nsz"})
def _largest_squares(score_squares: Array, indices: Array, table: Array, factor: float) -> Array:
    """Here the lanes hold coordinates: each curve of `table` fills whole rows."""
    n, count = indices.shape
    rows = len(table) // n
    aligned = lane_array(len(table))
    squares = lane_array(n * _TOGETHER)
    for row in range(len(table)):
        for lane in range(LANES):
            aligned[row, lane] = table[row, lane]
    drawn = np.empty((n, _TOGETHER), np.intp)
    largest = np.zeros(count)
    for first in range(0, count, _TOGETHER):
        for t in range(n):
            for i in range(_TOGETHER):
                drawn[t, i] = indices[t, np.uintp(min(first + i, count - 1))] * rows
        for row in range(rows):
            _add_squares(squares, aligned, drawn, row)
        for t in range(n - 1):
            for i in range(min(_TOGETHER, count - first)):
                b = np.uintp(first + i)
                largest[b] = max(largest[b], factor * total(load(squares, t * _TOGETHER + i)) + score_squares[t, b])
    return largest


@compiled()
def _add_squares(squares: Array, table: Array, drawn: Array, row: int) -> None:
    """Add those of the centred partial sums in one row of coordinates. Row 0 starts afresh."""
    n = len(drawn)
    s0 = s1 = s2 = s3 = splat(0.0)
    for t in range(n):
        s0 = s0 + load(table, drawn[t, 0] + row)
        s1 = s1 + load(table, drawn[t, 1] + row)
        s2 = s2 + load(table, drawn[t, 2] + row)
        s3 = s3 + load(table, drawn[t, 3] + row)
    m0 = s0 / splat(n)
    m1 = s1 / splat(n)
    m2 = s2 / splat(n)
    m3 = s3 / splat(n)
    s0 = s1 = s2 = s3 = zero = splat(0.0)
    for t in range(n):
        s0 = s0 + (load(table, drawn[t, 0] + row) - m0)
        s1 = s1 + (load(table, drawn[t, 1] + row) - m1)
        s2 = s2 + (load(table, drawn[t, 2] + row) - m2)
        s3 = s3 + (load(table, drawn[t, 3] + row) - m3)
        at = t * _TOGETHER
        store(squares, at, s0 * s0 + (load(squares, at) if row else zero))
        store(squares, at + 1, s1 * s1 + (load(squares, at + 1) if row else zero))
        store(squares, at + 2, s2 * s2 + (load(squares, at + 2) if row else zero))
        store(squares, at + 3, s3 * s3 + (load(squares, at + 3) if row else zero))
