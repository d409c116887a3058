"""The compiled versions of the functions that `sim.rolling.errors` documents."""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.resampling.ranks import padded_sample, quantile
from sim.results.bands import NO_VARIANCE


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def continued_scores(weights: Array, scores: Array, residuals: Array, drawn: Array) -> Array:
    m, n = scores.shape
    order = len(weights) // m
    steps, count = drawn.shape
    future = np.empty((steps * m, count))
    for step in range(steps):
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
    return future.reshape(steps, m, count)


@compiled(fastmath={"contract"})
def add_drawn_remainders(
    errors: Array, columns: Array, centre: Array, functions: Array, scores: Array, scale: float, drawn: Array
) -> None:
    m, n = scores.shape
    remainders = np.empty(n)
    rounded = np.empty(n, np.float32)
    gathered = np.empty(len(drawn), np.float32)
    # Processors copy single integers faster than single floats.
    rounded_bits = rounded.view(np.uint32)
    gathered_bits = gathered.view(np.uint32)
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
        for b in range(len(drawn)):
            gathered_bits[b] = rounded_bits[drawn[b]]
        row = errors[j]
        for b in range(len(drawn)):
            row[b] += gathered[b]


@compiled(error_model="numpy")
def band_edges(errors: Array, is_centred: bool, is_equal_tailed: bool, levels: Array) -> Array:
    points, count = errors.shape
    means = np.empty(points, np.float32)
    spread = np.empty(points)
    widest = 0.0
    for j in range(points):
        means[j], spread[j] = _mean_and_deviation(errors[j])
        widest = max(widest, spread[j])

    studentised = padded_sample(count)
    values = studentised.reshape(-1)
    suprema = padded_sample(count)
    largest = suprema.reshape(-1)
    for b in range(count):
        largest[b] = 0
    edges = np.zeros((4, len(levels), points))
    lower = np.zeros(len(levels))  # each quantile is the first guess at the next point, where it is similar
    upper = np.zeros(len(levels))
    for j in range(points):
        if spread[j] <= NO_VARIANCE * widest:  # a band has no width at a constant point, and the supremum skips it
            spread[j] = 0
            continue
        centre = means[j] if is_centred else np.float32(0)
        _studentise(values, largest, errors[j], centre, np.float32(1 / spread[j]), is_equal_tailed)
        for k in range(len(levels)):
            if is_equal_tailed:
                lower[k] = quantile(studentised, count, (1 - levels[k]) / 2, lower[k])
                upper[k] = quantile(studentised, count, (1 + levels[k]) / 2, upper[k])
            else:
                upper[k] = quantile(studentised, count, levels[k], upper[k])
                lower[k] = -upper[k]
            edges[0, k, j] = lower[k] * spread[j]
            edges[1, k, j] = upper[k] * spread[j]

    for k in range(len(levels)):
        multiple = quantile(suprema, count, levels[k], 2.0)  # 2 is a first guess, which affects only the time
        for j in range(points):
            edges[2, k, j] = -multiple * spread[j]
            edges[3, k, j] = multiple * spread[j]
    return edges


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def _mean_and_deviation(values: Array) -> tuple[float, float]:
    """Return the mean and the standard deviation of the values.

    They are summed in double precision and about the first value, so that a large mean costs no digits.
    """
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
