"""Compiled loops for the null distribution of the CUSUM statistic."""

import numpy as np

from sim.bootstrap.lanes import LANES, lane_array, load, splat, store, total
from sim.compiled import compiled
from sim.curves import Array


def cusum_maxima(scores: Array, indices: Array, table: Array) -> Array:
    """The CUSUM statistics (B,) of the series whose curve t has the coordinates (scores[t], table[indices[t]]).

    Resampling, partial sums and norms are fused, so no pseudo-series is ever stored. `scores` is (n, m, B),
    where m may be 0, and `indices` is (n, B). The table's part is summed in single precision.
    """
    n, size = table.shape
    scale = np.abs(table).max(initial=0) or 1.0
    padded = np.zeros((n, -(-size // (2 * LANES)) * 2 * LANES), np.float32)
    padded[:, :size] = table / scale
    return np.sqrt(_largest_squares(_score_squares(scores), indices, padded.reshape(-1, LANES), scale**2) / n)


def detrended_maxima(scores: Array, indices: Array, table: Array) -> Array:
    """`cusum_maxima` of the series less their least-squares lines."""
    n, count = indices.shape
    time, maxima = np.arange(n) - (n - 1) / 2, np.empty(count)
    for b in range(count):
        series = np.hstack([scores[:, :, b], table[indices[:, b]]])
        sums = np.cumsum(series - series.mean(axis=0) - np.outer(time, time @ series / (time @ time)), axis=0)
        maxima[b] = np.einsum("tj,tj->t", sums, sums).max()
    return np.sqrt(maxima / n)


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


@compiled()
def _largest_squares(score_squares: Array, indices: Array, table: Array, factor: float) -> Array:
    """Here the lanes hold coordinates: each curve of `table` fills an even number of rows."""
    n, count = indices.shape
    rows = len(table) // n
    aligned, squares = lane_array(len(table)), lane_array(n)
    aligned[:] = table
    drawn, largest = np.empty(n, np.intp), np.zeros(count)
    for b in range(count):
        for t in range(n):
            drawn[t] = indices[t, b] * rows
            store(squares, t, splat(0.0))
        for row in range(0, rows, 2):
            first, second = splat(0.0), splat(0.0)
            for t in range(n):
                first, second = first + load(aligned, drawn[t] + row), second + load(aligned, drawn[t] + row + 1)
            first_mean, second_mean = first / splat(n), second / splat(n)
            first, second = splat(0.0), splat(0.0)
            for t in range(n):
                first = first + (load(aligned, drawn[t] + row) - first_mean)
                second = second + (load(aligned, drawn[t] + row + 1) - second_mean)
                store(squares, t, load(squares, t) + first * first + second * second)
        best = 0.0
        for t in range(n - 1):
            best = max(best, factor * total(load(squares, t)) + score_squares[t, b])
        largest[b] = best
    return largest
