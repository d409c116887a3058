"""The compiled twins of `quantiles`."""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array

_BINS = 250


@compiled()
def studentise(errors: Array, inverse: Array, signed: bool) -> tuple[Array, Array]:
    count, points = errors.shape
    studentised = np.empty((count, points), np.float32)
    largest = np.empty(count, np.int32)
    bits = studentised.view(np.int32)
    for b in range(count):
        for j in range(points):
            value = errors[b, j] * inverse[j]
            studentised[b, j] = value if signed else abs(value)
    for b in range(count):
        size = np.int32(0)
        for j in range(points):  # without its sign a float orders like its bits, whose maximum the compiler vectorises
            size = max(size, np.int32(bits[b, j] & 0x7FFFFFFF))
        largest[b] = size
    return studentised, largest.view(np.float32)


@compiled()
def candidates(sample: Array, ranks: Array) -> tuple[Array, Array]:
    """A histogram of each column tells which bins hold the ranks. Only their values are kept, padded with infinity."""
    count, points = sample.shape
    bins = _bins(sample)
    histogram = np.zeros((points, _BINS), np.int32)
    for b in range(count):
        for j in range(points):
            histogram[j, bins[b, j]] += 1
    is_wanted = np.zeros((points, _BINS), np.uint8)
    places = np.empty((len(ranks), points), np.intp)
    most = 0
    for j in range(points):
        most = max(most, _mark(histogram[j], ranks, is_wanted[j], places[:, j]))
    kept = np.full((points, most), np.inf, np.float32)
    used = np.zeros(points, np.uint32)
    for b in range(count):
        for j in range(points):
            if is_wanted[j, bins[b, j]]:
                kept[j, used[j]] = sample[b, j]
                used[j] += 1
    return kept, places


@compiled(fastmath={"nsz"})
def _bins(sample: Array) -> Array:
    """Equal bins over the range of each column's first values; the outer bins are open."""
    count, points = sample.shape
    lowest = np.empty(points, np.float32)
    scales = np.empty(points, np.float32)
    bins = np.empty(sample.shape, np.uint8)
    for j in range(points):
        low = high = sample[0, j]
        for b in range(min(count, 100)):
            low = min(low, sample[b, j])
            high = max(high, sample[b, j])
        lowest[j] = low
        scales[j] = _BINS / max(high - low, 1e-30)
    for b in range(count):
        for j in range(points):
            place = (sample[b, j] - lowest[j]) * scales[j]
            bins[b, j] = np.int32(min(place, np.float32(_BINS - 1)) if place > 0 else np.float32(0))
    return bins


@compiled()
def _mark(histogram: Array, ranks: Array, is_wanted: Array, places: Array) -> int:
    """Mark the bins that hold the ranks, place each rank among the values of those bins, and count these values."""
    passed = kept = 0
    upcoming = 0  # no rank lies between `passed` and this
    for bucket in range(_BINS):
        end = passed + histogram[bucket]
        if upcoming < end:
            upcoming = np.iinfo(np.intp).max
            for k in range(len(ranks)):
                if ranks[k] >= end:
                    upcoming = min(upcoming, ranks[k])
                elif ranks[k] >= passed:
                    is_wanted[bucket] = 1
                    places[k] = kept + ranks[k] - passed
            kept += histogram[bucket] * is_wanted[bucket]
        passed = end
    return kept
