"""The compiled version of `kernels.refit_components`, which decomposes 16 pseudo-series at a time.

The working arrays are lane arrays, which `sim.resampling.lanes` explains. They have a column for each pseudo-series,
and a matrix is laid out along their rows, one entry to a row. Only the first `used` columns hold pseudo-series.
"""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.resampling.lanes import LANES, any_above, copysign, lane_array, load, splat, sqrt, store

_MAX_SWEEPS = 30  # the most passes of Jacobi's method over a matrix
_NEGLIGIBLE = 2e-7  # a squared correlation between two coordinates that needs no rotation
_TIME_BLOCK = 32  # curves whose coordinates stay in the first-level cache together


@compiled()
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
    n, m, count = scores.shape
    size = m + len(remainders)
    width = (order + 1) * n_components
    eigenvalues = np.empty((count, n_components), np.float32)
    eigenvectors = np.empty((count, n_components, size), np.float32)
    grams = np.empty((count, width, width))
    sums = np.zeros((count, n_components, n), np.float32)
    series = lane_array(n * size)
    projected = lane_array((n + 2 * order) * n_components)  # the new scores, with `order` zeros at each end
    covariance = lane_array(size * size)
    rotation = lane_array(size * size)
    leading = lane_array(n_components * size)
    gram = lane_array(width * width)
    drawn = np.zeros((n, LANES), np.uint32)
    inner = projected[order * n_components :]
    for first in range(0, count, LANES):
        used = min(LANES, count - first)
        for t in range(n):
            for lane in range(used):
                drawn[t, lane] = indices[t, np.uintp(first + lane)]
        _assemble(series, scores, drawn, remainders, scale, first, used)
        _center(series, n, size)
        _window_gram(covariance, series, size, size, n)
        for i in range(size * size):  # the rotation starts as the identity matrix
            is_diagonal = i % (size + 1) == 0
            store(rotation, i, splat(1.0 if is_diagonal else 0.0))
        _jacobi(covariance, rotation, size, contenders)
        if _rest_may_lead(covariance, size, contenders, n_components, used):
            _jacobi(covariance, rotation, size, size)
        _pick_leading(leading, eigenvalues[first:], eigenvectors[first:], covariance, rotation, used, n)
        _project(inner, series, leading, n, size, n_components)
        if padded:
            _window_gram(gram, projected, width, n_components, n + order)
        else:
            _window_gram(gram, inner, width, n_components, n - order)
        for lane in range(used):
            for i in range(width):
                for j in range(width):
                    grams[first + lane, i, j] = gram[i * width + j, lane]
        _sum_by_remainder(sums[first:], inner, drawn, used)
    return eigenvalues, eigenvectors, grams, sums


@compiled()
def _assemble(
    series: Array, scores: Array, drawn: Array, remainders: Array, scale: float, first: int, used: int
) -> None:
    """Fill `series` with the coordinates of the pseudo-series from `first` on: scores, and then drawn remainders."""
    n, m, _ = scores.shape
    size = m + len(remainders)
    for t in range(n):
        for j in range(m):
            for lane in range(used):
                series[np.uintp(t * size + j), lane] = scores[t, j, np.uintp(first + lane)] * scale
        for j in range(size - m):
            for lane in range(LANES):
                series[np.uintp(t * size + m + j), lane] = remainders[j, drawn[t, lane]]


@compiled()
def _sum_by_remainder(sums: Array, projected: Array, drawn: Array, used: int) -> None:
    """Add each curve's new scores to `sums` (B, M, n), at the index of the remainder that it has drawn."""
    _, n_components, n = sums.shape
    for j in range(n_components):
        for lane in range(used):
            target = sums[lane, j]
            for t in range(n):
                target[drawn[t, lane]] += projected[np.uintp(t * n_components + j), lane]


@compiled()
def _center(series: Array, n: int, size: int) -> None:
    """Subtract from each pseudo-series its mean, in place."""
    mean = lane_array(size)
    for t in range(n):
        for j in range(size):
            store(mean, j, load(mean, j) + load(series, t * size + j) * splat(1 / n))
    for t in range(n):
        for j in range(size):
            store(series, t * size + j, load(series, t * size + j) - load(mean, j))


@compiled()
def _window_gram(gram: Array, rows: Array, width: int, stride: int, count: int) -> None:
    """Σ w wᵀ over `count` windows of `width` rows, each starting `stride` rows after the last."""
    for i in range(width * width):
        store(gram, i, splat(0.0))
    for start in range(0, count, _TIME_BLOCK):
        for i in range(width):
            for j in range(i, width, 4):  # four sums at once hide the latency of an addition
                j1 = min(j + 1, width - 1)
                j2 = min(j + 2, width - 1)
                j3 = min(j + 3, width - 1)
                a = load(gram, i * width + j)
                b = load(gram, i * width + j1)
                c = load(gram, i * width + j2)
                d = load(gram, i * width + j3)
                for t in range(start, min(start + _TIME_BLOCK, count)):
                    at = t * stride
                    x = load(rows, at + i)
                    a = a + x * load(rows, at + j)
                    b = b + x * load(rows, at + j1)
                    c = c + x * load(rows, at + j2)
                    d = d + x * load(rows, at + j3)
                store(gram, i * width + j, a)
                store(gram, i * width + j1, b)
                store(gram, i * width + j2, c)
                store(gram, i * width + j3, d)
    for i in range(width):
        for j in range(i):
            store(gram, i * width + j, load(gram, j * width + i))


@compiled()
def _jacobi(matrix: Array, vectors: Array, size: int, rows: int) -> None:
    """Diagonalise the first `rows` rows in place by Jacobi rotations, and rotate the rows of `vectors` alike.

    A pseudo-covariance is nearly diagonal in the sample's coordinates, so a few sweeps suffice.
    """
    one = splat(1.0)
    for _ in range(_MAX_SWEEPS):
        rotated = False
        for i in range(rows):
            for j in range(i + 1, size):
                off = load(matrix, i * size + j)
                upper = load(matrix, i * size + i)
                lower = load(matrix, j * size + j)
                if not any_above(off * off, splat(_NEGLIGIBLE) * upper * lower + splat(1e-18)):
                    continue
                rotated = True
                half = (upper - lower) * splat(0.5)
                tangent = off / (half + copysign(sqrt(half * half + off * off + splat(1e-30)), half))
                cosine = one / sqrt(one + tangent * tangent)
                sine = tangent * cosine
                for k in range(size):
                    x = load(matrix, i * size + k)
                    y = load(matrix, j * size + k)
                    x, y = cosine * x + sine * y, cosine * y - sine * x
                    store(matrix, i * size + k, x)
                    store(matrix, j * size + k, y)
                    if k != i and k != j:
                        store(matrix, k * size + i, x)
                        store(matrix, k * size + j, y)
                    x = load(vectors, i * size + k)
                    y = load(vectors, j * size + k)
                    store(vectors, i * size + k, cosine * x + sine * y)
                    store(vectors, j * size + k, cosine * y - sine * x)
                store(matrix, i * size + i, upper + tangent * off)
                store(matrix, j * size + j, lower - tangent * off)
                store(matrix, i * size + j, splat(0.0))
                store(matrix, j * size + i, splat(0.0))
        if not rotated:
            return


@compiled()
def _rest_may_lead(matrix: Array, size: int, rows: int, n_components: int, used: int) -> bool:
    """Whether too few of the first `rows` eigenvalues exceed the rest's Frobenius norm, which bounds all of its own."""
    squares = lane_array(1)
    for i in range(rows, size):
        for j in range(rows, size):
            entry = load(matrix, i * size + j)
            store(squares, 0, load(squares, 0) + entry * entry)
    for lane in range(used):
        above = 0
        for i in range(rows):
            if matrix[i * size + i, lane] ** 2 >= squares[0, lane]:
                above += 1
        if above < n_components:
            return True
    return False


@compiled()
def _pick_leading(
    leading: Array, eigenvalues: Array, eigenvectors: Array, diagonal: Array, rotation: Array, used: int, n: int
) -> None:
    """Copy out the largest eigenvalues and their vectors, which `leading` gets too. This overwrites the `diagonal`."""
    _, n_components, size = eigenvectors.shape
    for lane in range(used):
        for j in range(n_components):
            best = 0
            for i in range(1, size):
                if diagonal[i * size + i, lane] > diagonal[best * size + best, lane]:
                    best = i
            eigenvalues[lane, j] = diagonal[best * size + best, lane] / n
            diagonal[best * size + best, lane] = -np.inf
            for k in range(size):
                eigenvectors[lane, j, k] = leading[j * size + k, lane] = rotation[best * size + k, lane]


@compiled()
def _project(projected: Array, series: Array, leading: Array, n: int, size: int, n_components: int) -> None:
    """Fill `projected` with the scores of each pseudo-series on its own `leading` eigenvectors."""
    for t in range(n):
        for j in range(n_components):
            score = splat(0.0)
            for k in range(size):
                score = score + load(series, t * size + k) * load(leading, j * size + k)
            store(projected, t * n_components + j, score)
