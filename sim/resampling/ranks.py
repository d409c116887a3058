"""Exact order statistics of studentised errors without sorting, for use in compiled loops.

Counting the values below a threshold takes one instruction for 16 values, so a few counts with a moving threshold are
several times quicker than a sort. The first guess and the steps decide the time, and never the result.
"""

from typing import Any

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.resampling.lanes import (
    LANES,
    lane_array,
    largest,
    load,
    maximum,
    minimum,
    smallest,
    splat,
    total,
    where_at_most,
)


@compiled()
def padded_sample(count: int) -> Array:
    """Return a lane array with room for `count` values. The places beyond them hold infinity, and so rank last."""
    pairs = (count + 2 * LANES - 1) // (2 * LANES)
    sample = lane_array(2 * pairs)
    for lane in range(LANES):
        sample[-2, lane] = np.inf
        sample[-1, lane] = np.inf
    return sample


@compiled(fastmath=False)
def quantile(sample: Array, count: int, share: float, guess: float) -> float:
    """Interpolate between two order statistics of a padded sample, as `np.quantile` does."""
    position = share * (count - 1)
    rank = min(int(position), count - 2)
    lower, upper = values_at_rank(sample, count, rank, np.float32(guess))
    return lower + (position - rank) * (upper - lower)


@compiled(error_model="numpy", fastmath=False)
def values_at_rank(sample: Array, count: int, rank: int, guess: float) -> tuple[float, float]:
    """Return the values of the ranks `rank` and `rank` + 1, counted from 0, in a padded sample of `count` values.

    The search looks for a threshold with exactly `rank` + 1 values at or below it. Both wanted values always lie in
    [low, high]. Each count moves one of these ends to a value of the sample, so the search ends also among ties.
    """
    wanted = rank + 1
    low = np.float32(-np.inf)
    high = np.float32(np.inf)
    count_below_low = 0
    count_up_to_high = count
    spacing = _usual_spacing(count, rank)
    threshold = np.float32(guess)
    while low < high:
        if not low <= threshold < high:
            threshold = low
        at_most, last_below, first_above = _split(sample, threshold)
        if at_most == wanted:
            return last_below, first_above
        if at_most < wanted:
            low = first_above
            count_below_low = at_most
        else:
            high = last_below
            count_up_to_high = at_most

        steps_above_low = wanted - count_below_low - 0.5
        steps_below_high = count_up_to_high - wanted - 0.5
        if high == np.inf:
            threshold = np.float32(low + steps_above_low * spacing)
        elif low == -np.inf:
            threshold = np.float32(high - steps_below_high * spacing)
        else:
            threshold = np.float32(low + (high - low) * steps_above_low / (steps_above_low + steps_below_high))
        spacing *= 1.5  # so that a sample with another scale is soon enclosed
    return low, low  # type: ignore[return-value]


@compiled(error_model="numpy")
def _usual_spacing(count: int, rank: int) -> float:
    """Return the gap between neighbours at this rank in a logistic sample of variance one, √3/π / (n·u·(1 − u))."""
    share = (rank + 1) / count
    return 0.55 / (count * share * (1 - share))


@compiled(inline="always")
def _split(sample: Array, threshold: float) -> tuple[int, float, float]:
    """Return how many values are at most the threshold, the largest of those, and the smallest of the others."""
    limit = splat(threshold)
    even = odd = (splat(0.0), splat(-np.inf), splat(np.inf))
    for pair in range(len(sample) // 2):  # two tallies, so that no step waits for the one before
        even = _tally(even, load(sample, 2 * pair), limit)
        odd = _tally(odd, load(sample, 2 * pair + 1), limit)
    count = int(total(even[0] + odd[0]))  # exact for the up to 2²⁴ values that `quantiles.is_too_long` allows
    return count, largest(maximum(even[1], odd[1])), smallest(minimum(even[2], odd[2]))


@compiled(inline="always")
def _tally(tally: tuple[Any, Any, Any], values: Any, limit: Any) -> tuple[Any, Any, Any]:
    """Add 16 values to the lanes' counts, their largest values at most the limit, and their smallest above it."""
    counts, below, above = tally
    counts = where_at_most(values, limit, counts + splat(1.0), counts)
    below = maximum(below, where_at_most(values, limit, values, splat(-np.inf)))
    above = minimum(above, where_at_most(values, limit, splat(np.inf), values))
    return counts, below, above
