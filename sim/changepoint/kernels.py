"""A batch of resampled series, and their CUSUM statistics in plain NumPy. `loops` has the compiled version."""

from dataclasses import dataclass

import numpy as np

from sim.compiled import faster_in
from sim.curves.series import Array
from sim.resampling.kernels import run_var

_REPLICATES_AT_ONCE = 16  # their partial sums stay in the cache
_LONGEST_FOR_A_PRODUCT = 400  # up to this n, one matrix product is faster than a running sum


@dataclass(frozen=True, eq=False)
class ResampledVAR:
    """B paths of a VAR that starts at zero and has the innovations `residuals[drawn[t, b]]`.

    `weights` is (p·m, m), as in `VAR`, `residuals` is (N, m), and `drawn` is (burn-in + n, B).
    """

    weights: Array
    residuals: Array
    drawn: Array

    def paths(self, n: int) -> Array:
        """The last n values of each path (n, m, B)."""
        m = self.weights.shape[1]
        start = np.zeros((len(self.weights) // m, m))
        return run_var(np.ascontiguousarray(self.weights), start, self.residuals, self.drawn)[-n:]


@dataclass(frozen=True, eq=False)
class Resamples:
    """B series of n curves under the null hypothesis, in orthonormal coordinates.

    Curve t of series b has the coordinates `table[indices[t, b]]`, after those of the `autoregression` if there is one.
    `table` is (N, r) and `indices` is (n, B). `offset` (n,) is added to the squared norms of the partial sums, and
    stands for coordinates that are too small to be drawn. `detrended` series lose their least-squares lines.
    """

    table: Array
    indices: Array
    autoregression: ResampledVAR | None = None
    offset: Array | None = None
    detrended: bool = False

    def scores(self) -> Array:
        """The coordinates (n, m, B) that follow the VAR. Without one, m is 0."""
        n, count = self.indices.shape
        if self.autoregression is None:
            return np.empty((n, 0, count))
        return self.autoregression.paths(n)

    def maxima(self, threshold: float, enough: int) -> Array:
        """The CUSUM statistics of the series in turn. They may end once `enough` have reached the `threshold`."""
        if self.detrended:
            return detrended_maxima(self)
        return cusum_maxima(self, threshold, enough)


@faster_in("sim.changepoint.loops")
def cusum_maxima(series: Resamples, threshold: float, enough: int) -> Array:
    """T* = max_k ‖Σ_{t≤k} (X*_t − X̄*)‖/√n for each series. The table's part is summed in single precision.

    Only the compiled version stops once `enough` of them have reached the `threshold`.
    """
    n, count = series.indices.shape
    scores = series.scores()
    sums = np.cumsum(scores - scores.mean(axis=0), axis=0)
    squares = np.einsum("tjb,tjb->tb", sums, sums)
    if series.offset is not None:
        squares += series.offset[:, None]

    scale = single_precision_unit(series.table)
    table = (series.table / scale).astype(np.float32)
    summing = None  # the matrix that turns a series into its centred partial sums
    if n <= _LONGEST_FOR_A_PRODUCT:
        summing = (np.tri(n) - np.arange(1, n + 1)[:, None] / n).astype(np.float32)
    for first in range(0, count, _REPLICATES_AT_ONCE):
        batch = slice(first, first + _REPLICATES_AT_ONCE)
        curves = table.take(series.indices[:, batch], axis=0)
        if summing is None:
            sums = np.cumsum(curves - curves.mean(axis=0), axis=0)
        else:
            sums = (summing @ curves.reshape(n, -1)).reshape(curves.shape)
        squares[:, batch] += scale**2 * np.einsum("tbj,tbj->tb", sums, sums).astype(float)
    return np.sqrt(squares.max(axis=0) / n)


def single_precision_unit(*arrays: Array) -> float:
    """The largest size among the entries, or 1 if all are zero. In this unit their squares fit single precision."""
    largest = float(max(np.abs(array).max(initial=0) for array in arrays))
    return 1.0 if largest == 0 else largest


def detrended_maxima(series: Resamples) -> Array:
    """The CUSUM statistics of the series less their least-squares lines."""
    n, count = series.indices.shape
    scores = series.scores()
    time = np.arange(n) - (n - 1) / 2
    maxima = np.empty(count)
    for b in range(count):
        curves = np.hstack([scores[:, :, b], series.table[series.indices[:, b]]])
        slopes = time @ curves / (time @ time)
        sums = np.cumsum(curves - curves.mean(axis=0) - np.outer(time, slopes), axis=0)
        maxima[b] = np.einsum("tj,tj->t", sums, sums).max()
    return np.sqrt(maxima / n)
