"""The compiled versions of `studentise` and `order_statistics`, which `sim.resampling.quantiles` documents."""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.resampling.ranks import padded_sample, values_at_rank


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
def order_statistics(sample: Array, ranks: Array) -> tuple[Array, Array]:
    count, points = sample.shape
    lower = np.empty((len(ranks), points), np.float32)
    upper = np.empty((len(ranks), points), np.float32)
    padded = padded_sample(count)
    column = padded.reshape(-1)
    guesses = np.zeros(len(ranks), np.float32)
    for j in range(points):
        for b in range(count):
            column[b] = sample[b, j]
        for k in range(len(ranks)):
            lower[k, j], upper[k, j] = values_at_rank(padded, count, ranks[k], guesses[k])
            guesses[k] = lower[k, j]  # neighbouring points have similar quantiles
    return lower, upper
