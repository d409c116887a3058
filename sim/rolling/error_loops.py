"""The compiled twins of `errors`."""

import numpy as np

from sim.bands.ranks import padded_sample, quantile
from sim.bands.result import NO_VARIANCE
from sim.compiled import compiled
from sim.curves.series import Array


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def last_future_scores(weights: Array, scores: Array, residuals: Array, drawn: Array, scale: float) -> Array:
    m, n = scores.shape
    order = len(weights) // m
    horizon, count = drawn.shape
    future = np.empty((horizon * m, count))
    for step in range(horizon):
        indices = drawn[step]
        for j in range(m):
            # What all replicates have in common: the observed lags, less the mean of the residuals.
            innovations = residuals[j]
            common = 0.0
            for t in range(len(innovations)):
                common -= innovations[t]
            common /= len(innovations)
            observed = max(order - step, 0) * m
            for i in range(observed):
                common += weights[i, j] * scores[i % m, n - order + step + i // m]

            row = future[step * m + j]
            for b in range(count):
                row[b] = common + innovations[indices[b]]
            for i in range(observed, order * m):
                weight = weights[i, j]
                earlier = future[(step - order) * m + i]
                for b in range(count):
                    row[b] += weight * earlier[b]
    last = np.empty((m, count), np.float32)
    for j in range(m):
        for b in range(count):
            last[j, b] = scale * future[(horizon - 1) * m + j, b]
    return last


@compiled(fastmath={"contract"})
def add_drawn_remainders(
    errors: Array, columns: Array, centre: Array, functions: Array, scores: Array, scale: float, drawn: Array
) -> None:
    m, n = scores.shape
    remainders = np.empty(n)
    rounded = np.empty(n, np.float32)
    for j in range(len(errors)):
        column = columns[j]
        level = centre[j]
        for t in range(n):
            remainders[t] = column[t] - level
        for k in range(m):
            loading = functions[k, j]
            component = scores[k]
            for t in range(n):
                remainders[t] -= loading * component[t]
        for t in range(n):
            rounded[t] = scale * remainders[t]
        row = errors[j]
        for b in range(len(drawn)):
            row[b] += rounded[drawn[b]]


@compiled(error_model="numpy")
def studentised_quantiles(
    errors: Array, is_centred: bool, is_signed: bool, shares: Array, levels: Array
) -> tuple[Array, Array, Array]:
    points, count = errors.shape
    means = np.empty(points, np.float32)
    spread = np.empty(points)
    widest = 0.0
    for j in range(points):
        means[j], spread[j] = _mean_and_deviation(errors[j])
        widest = max(widest, spread[j])

    studentised = padded_sample(count)
    suprema = padded_sample(count)
    largest = suprema.reshape(-1)
    for b in range(count):
        largest[b] = 0
    pointwise = np.zeros((len(shares), points))
    guesses = np.zeros(len(shares))
    for j in range(points):
        if spread[j] <= NO_VARIANCE * widest:  # a band has no width at a constant point, and the supremum skips it
            spread[j] = 0
            continue
        centre = means[j] if is_centred else np.float32(0)
        _studentise(studentised.reshape(-1), largest, errors[j], centre, np.float32(1 / spread[j]), is_signed)
        for k in range(len(shares)):
            pointwise[k, j] = quantile(studentised, count, shares[k], guesses[k])
            guesses[k] = pointwise[k, j]  # neighbouring points have similar quantiles

    uniform = np.empty(len(levels))
    for k in range(len(levels)):
        uniform[k] = quantile(suprema, count, levels[k], 2.0)
    return spread, pointwise, uniform


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def _mean_and_deviation(values: Array) -> tuple[float, float]:
    """Sum in double precision and about the first value, so that a large mean costs no digits."""
    count = len(values)
    first = values[0]
    total = 0.0
    squares = 0.0
    for b in range(count):
        gap = np.float64(values[b] - first)
        total += gap
        squares += gap * gap
    variance = (squares - total * total / count) / (count - 1)
    return first + total / count, np.sqrt(abs(variance))


@compiled()
def _studentise(out: Array, largest: Array, errors: Array, centre: float, inverse: float, is_signed: bool) -> None:
    """Write the studentised errors of one point to `out`, and raise each replicate's `largest` size to theirs."""
    for b in range(len(errors)):
        value = (errors[b] - centre) * inverse
        size = abs(value)
        out[b] = value if is_signed else size
        largest[b] = size if size > largest[b] else largest[b]
