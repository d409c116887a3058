"""The compiled version of `kernels.cusum_maxima`.

It takes 16 series at a time through the VAR, the resampling, the partial sums and the norms, in single precision. So no
batch of series is ever stored, and the work can stop after any 16.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from sim.changepoint.kernels import Resamples, single_precision_unit
from sim.compiled import compiled
from sim.curves.series import Array
from sim.resampling.lanes import LANES, lane_array, load, splat, store

_TOGETHER = 4  # series that are summed at once, which hides the latency of an addition
_GROUPS = LANES // _TOGETHER


def cusum_maxima(series: Resamples, threshold: float, enough: int) -> Array:
    n, count = series.indices.shape
    if series.autoregression is None:
        weights = residuals = np.empty((0, 0))
        drawn = np.empty((0, count), np.uint32)
    else:
        weights = series.autoregression.weights
        residuals = series.autoregression.residuals
        drawn = series.autoregression.drawn
    scale = single_precision_unit(series.table, residuals)
    offset = np.zeros(n) if series.offset is None else series.offset / scale**2
    return _maxima(
        _in_lanes(series.table / scale),
        np.ascontiguousarray(series.indices, np.uint32),
        np.ascontiguousarray(weights, np.float32),
        np.ascontiguousarray(residuals.T / scale, np.float32),
        np.ascontiguousarray(drawn, np.uint32),
        offset.astype(np.float32),
        scale,
        float(threshold),
        int(enough),
    )


def _in_lanes(table: Array) -> Array:
    """The table (N, r) cut into slices of 16 coordinates (⌈r/16⌉, N, 16), of which the last is padded with zeros."""
    size, rank = table.shape
    count = math.ceil(rank / LANES)
    slices = lane_array(count * size).reshape(count, size, LANES)
    for index in range(count):
        columns = table[:, index * LANES : (index + 1) * LANES]
        slices[index, :, : columns.shape[1]] = columns
    return slices


@compiled(fastmath={"nnan", "nsz"}, error_model="numpy")
def _maxima(
    slices: Array,
    indices: Array,
    weights: Array,
    residuals: Array,
    drawn: Array,
    offset: Array,
    scale: float,
    threshold: float,
    enough: int,
) -> Array:
    """Compute the statistics of 16 series at a time, and stop once `enough` have reached the `threshold`."""
    n, count = indices.shape
    m = len(residuals)
    paths = lane_array(len(weights) + len(drawn) * m)
    squares = lane_array(n)  # of the norm of each partial sum, with one series in each lane
    partial_squares = lane_array(_GROUPS * n)
    chosen = np.zeros((max(n, len(drawn)), LANES), np.uint32)
    largest = np.zeros(LANES, np.float32)
    maxima = np.empty(count)
    exceeding = 0
    for first in range(0, count, LANES):
        used = min(LANES, count - first)
        for t in range(n):
            store(squares, t, splat(offset[t]))

        _copy_columns(chosen, drawn, first, used)
        _run_var(paths, weights, residuals, chosen, len(drawn))
        _add_score_squares(squares, paths, m)

        _copy_columns(chosen, indices, first, used)
        _add_table_squares(squares, slices, chosen, partial_squares)

        for lane in range(LANES):
            largest[lane] = 0
        for t in range(n - 1):
            for lane in range(LANES):
                largest[lane] = max(largest[lane], squares[np.uintp(t), lane])
        for lane in range(used):
            maxima[first + lane] = scale * math.sqrt(np.float64(largest[lane]) / n)
            if maxima[first + lane] >= threshold:
                exceeding += 1
        if exceeding >= enough:
            return maxima[: first + used]
    return maxima


@compiled()
def _copy_columns(chosen: Array, indices: Array, first: int, used: int) -> None:
    """Copy the draws of the next series. Lanes that the last series do not fill repeat the last of them."""
    for t in range(len(indices)):
        if used == LANES:  # a loop of fixed length becomes one instruction
            for lane in range(LANES):
                chosen[t, lane] = indices[t, np.uintp(first + lane)]
        else:
            for lane in range(LANES):
                chosen[t, lane] = indices[t, np.uintp(first + min(lane, used - 1))]


@compiled()
def _run_var(paths: Array, weights: Array, residuals: Array, chosen: Array, steps: int) -> None:
    """Fill `paths`, whose row (p + t)·m + j is coordinate j at step t. Its first p·m rows stay zero."""
    lags, m = weights.shape
    for t in range(steps):
        for j in range(m):
            for lane in range(LANES):
                paths[np.uintp(lags + t * m + j), lane] = residuals[j, chosen[t, lane]]
    for t in range(steps):
        for j in range(m):
            value = load(paths, lags + t * m + j)
            for i in range(lags):
                value = value + splat(weights[i, j]) * load(paths, t * m + i)
            store(paths, lags + t * m + j, value)


@compiled(error_model="numpy")
def _add_score_squares(squares: Array, paths: Array, m: int) -> None:
    """Add the squares of the centred partial sums of the last n steps of the `paths`."""
    n = len(squares)
    for j in range(m):
        start = len(paths) - n * m + j
        mean = splat(0.0)
        for t in range(n):
            mean = mean + load(paths, start + t * m)
        mean = mean / splat(n)
        sums = splat(0.0)
        for t in range(n):
            sums = sums + (load(paths, start + t * m) - mean)
            store(squares, t, load(squares, t) + sums * sums)


@compiled(error_model="numpy")
def _add_table_squares(squares: Array, slices: Array, chosen: Array, partial_squares: Array) -> None:
    """Add the squares of the centred partial sums of the `chosen` rows of the table.

    Here the lanes hold 16 coordinates of one series, since a row is then read by one instruction. Four rounds of
    `_pair_sums` add up the coordinates, and leave one series in each lane.
    """
    n = len(squares)
    for row in range(len(partial_squares)):
        store(partial_squares, row, splat(0.0))
    for group in range(_GROUPS):
        lane = np.uintp(group * _TOGETHER)
        lane1, lane2, lane3 = lane + np.uintp(1), lane + np.uintp(2), lane + np.uintp(3)
        for index in range(len(slices)):
            table = slices[index]
            sum0 = sum1 = sum2 = sum3 = splat(0.0)
            for t in range(n):
                sum0 = sum0 + load(table, chosen[t, lane])
                sum1 = sum1 + load(table, chosen[t, lane1])
                sum2 = sum2 + load(table, chosen[t, lane2])
                sum3 = sum3 + load(table, chosen[t, lane3])
            mean0, mean1, mean2, mean3 = sum0 / splat(n), sum1 / splat(n), sum2 / splat(n), sum3 / splat(n)
            sum0 = sum1 = sum2 = sum3 = splat(0.0)
            for t in range(n):
                sum0 = sum0 + (load(table, chosen[t, lane]) - mean0)
                sum1 = sum1 + (load(table, chosen[t, lane1]) - mean1)
                sum2 = sum2 + (load(table, chosen[t, lane2]) - mean2)
                sum3 = sum3 + (load(table, chosen[t, lane3]) - mean3)
                added = _pair_sums(_pair_sums(sum0 * sum0, sum1 * sum1), _pair_sums(sum2 * sum2, sum3 * sum3))
                store(partial_squares, group * n + t, load(partial_squares, group * n + t) + added)
    for t in range(n):
        first_half = _pair_sums(load(partial_squares, t), load(partial_squares, n + t))
        second_half = _pair_sums(load(partial_squares, 2 * n + t), load(partial_squares, 3 * n + t))
        store(squares, t, load(squares, t) + _pair_sums(first_half, second_half))


@intrinsic
def _pair_sums(typing_context: Any, left: Any, right: Any) -> Any:
    """The 8 sums of neighbouring lanes of `left`, followed by those of `right`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        positions = ir.VectorType(ir.IntType(32), LANES)
        even = builder.shuffle_vector(*arguments, positions(list(range(0, 2 * LANES, 2))))
        odd = builder.shuffle_vector(*arguments, positions(list(range(1, 2 * LANES, 2))))
        return builder.fadd(even, odd)

    return left(left, right), generate
