"""The CUSUM statistics of a batch of pseudo-series."""

import numpy as np

from sim.compiled import faster_in
from sim.curves.series import Array

_BATCH = 16  # replicates whose partial sums stay in the cache


@faster_in("sim.changepoint.loops")
def cusum_maxima(scores: Array, indices: Array, table: Array) -> Array:
    """The CUSUM statistics (B,) of the series whose curve t has the coordinates (scores[t], table[indices[t]]).

    `scores` is (n, m, B), where m may be 0, and `indices` is (n, B). The table's part is summed in single precision.
    """
    n, count = indices.shape
    scale = np.abs(table).max(initial=0) or 1.0
    table = (table / scale).astype(np.float32)
    sums = np.cumsum(scores - scores.mean(axis=0), axis=0)
    squares = np.einsum("tjb,tjb->tb", sums, sums)
    summing = (np.tri(n) - np.arange(1, n + 1)[:, None] / n).astype(np.float32) if n <= 400 else None
    for first in range(0, count, _BATCH):
        series = table.take(indices[:, first : first + _BATCH], axis=0)
        if summing is None:
            sums = np.cumsum(series - series.mean(axis=0), axis=0)
        else:  # for a short series one matrix product beats a running sum
            sums = (summing @ series.reshape(n, -1)).reshape(series.shape)
        squares[:, first : first + _BATCH] += scale**2 * np.einsum("tbj,tbj->tb", sums, sums)
    return np.sqrt(squares.max(axis=0) / n)


def detrended_maxima(scores: Array, indices: Array, table: Array) -> Array:
    """`cusum_maxima` of the series less their least-squares lines."""
    n, count = indices.shape
    time = np.arange(n) - (n - 1) / 2
    maxima = np.empty(count)
    for b in range(count):
        series = np.hstack([scores[:, :, b], table[indices[:, b]]])
        sums = np.cumsum(series - series.mean(axis=0) - np.outer(time, time @ series / (time @ time)), axis=0)
        maxima[b] = np.einsum("tj,tj->t", sums, sums).max()
    return np.sqrt(maxima / n)
