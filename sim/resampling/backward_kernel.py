"""The compiled version of `kernels.backward_paths`.

It takes 64 replicates through the whole recursion at a time, so that their paths stay in the cache. A *block* has a
column for each of them, and a row for each step and component.
"""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.resampling.lanes import LANES, load_at, splat_at, store_at

_WIDTH = 4 * LANES  # the replicates in a block
_DECAYED = 1e-11  # a gap that has shrunk to this share of its first size is rounding error
_CHECK_EVERY = 16  # the steps between two checks of whether the gap has died out


@compiled()
def backward_paths(forward: Array, residuals: Array, drawn: Array, burn_in: int, backward: Array, ends: Array) -> Array:
    order, m, count = ends.shape
    length = len(drawn) - burn_in
    paths = np.empty((length, m, count))
    by_component = np.empty((m, len(residuals)))
    for j in range(m):
        for t in range(len(residuals)):
            by_component[j, t] = residuals[t, j]
    block = _new_block((order + len(drawn)) * m)
    gaps = _new_block(length * m)
    for first in range(0, count, _WIDTH):
        used = min(_WIDTH, count - first)
        for t in range(len(drawn)):
            for j in range(m):
                for b in range(used):
                    index = drawn[np.uintp(t), np.uintp(first + b)]
                    block[np.uintp((order + t) * m + j), np.uintp(b)] = by_component[np.uintp(j), index]
        for t in range(len(drawn)):
            _add_autoregression(block, t, forward)

        stationary = block[(order + burn_in) * m :]
        _pull_to_ends(stationary, gaps, ends, first, used, backward)
        for t in range(length):
            for j in range(m):
                for b in range(used):
                    paths[np.uintp(t), np.uintp(j), np.uintp(first + b)] = stationary[np.uintp(t * m + j), np.uintp(b)]
    return paths


@compiled()
def _new_block(rows: int) -> Array:
    """Return zeros whose rows start at a cache line of 8 numbers."""
    memory = np.zeros(rows * _WIDTH + 8)
    skip = (8 - np.int64(memory.ctypes.data) // 8 % 8) % 8
    return memory[skip : skip + rows * _WIDTH].reshape(rows, _WIDTH)


@compiled()
def _pull_to_ends(block: Array, gaps: Array, ends: Array, first: int, used: int, weights: Array) -> None:
    """Add the gap ξ* − η to each path. It runs in reversed time and dies out, so only the last stretch changes."""
    order, m, _ = ends.shape
    length = len(block) // m
    negligible = 0.0
    for step in range(order):
        for j in range(m):
            row = (length - 1 - step) * m + j
            for b in range(used):
                gaps[step * m + j, b] = ends[order - 1 - step, j, first + b] - block[row, b]
                block[row, b] = ends[order - 1 - step, j, first + b]
                negligible = max(negligible, _DECAYED * abs(gaps[step * m + j, b]))
    for step in range(order, length):
        for j in range(m):
            for b in range(_WIDTH):
                gaps[np.uintp(step * m + j), b] = 0.0
        _add_autoregression(gaps, step - order, weights)
        for j in range(m):
            for b in range(0, _WIDTH, LANES):
                place = ((length - 1 - step) * m + j) * _WIDTH + b
                store_at(block, place, load_at(block, place) + load_at(gaps, (step * m + j) * _WIDTH + b))
        if step % _CHECK_EVERY == 0 and _is_below(gaps, (step + 1 - order) * m, (step + 1) * m, used, negligible):
            return


@compiled()
def _is_below(block: Array, start: int, stop: int, used: int, limit: float) -> bool:
    """Say whether the rows `start` to `stop` − 1 are at most `limit` in size, in the first `used` columns."""
    for row in range(start, stop):
        for b in range(used):
            if abs(block[row, b]) > limit:
                return False
    return True


@compiled(inline="always")
def _add_autoregression(block: Array, start: int, weights: Array) -> None:
    """Add the `weights` (p·m, m) times the p steps from `start` on to the step that follows them."""
    terms, m = weights.shape
    for j in range(m):
        target = (start * m + terms + j) * _WIDTH
        first = load_at(block, target)
        second = load_at(block, target + LANES)
        third = load_at(block, target + 2 * LANES)
        fourth = load_at(block, target + 3 * LANES)
        for i in range(terms):
            weight = splat_at(weights, i * m + j)
            source = (start * m + i) * _WIDTH
            first = first + weight * load_at(block, source)
            second = second + weight * load_at(block, source + LANES)
            third = third + weight * load_at(block, source + 2 * LANES)
            fourth = fourth + weight * load_at(block, source + 3 * LANES)
        store_at(block, target, first)
        store_at(block, target + LANES, second)
        store_at(block, target + 2 * LANES, third)
        store_at(block, target + 3 * LANES, fourth)
