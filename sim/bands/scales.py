"""The size to expect of a forecast's error at each point, estimated from earlier errors alone.

The scale of the error on curve t at the point u is

    s_t(u) = shape_t(u) · seasonal_t(u) · level_t · local_t(u).

The shape is a slowly discounted mean of |e(u)|. The seasonal factor compares this place in the season with all places.
The level follows the recent size of whole errors, and the local factor that of the errors near u.

Most arrays here have a row for each number k = 0, …, m of known errors, and row k uses the first k errors only.
"""

import numpy as np

from sim.curves.series import Array
from sim.linear.discounting import discounted_sums, running_sums

_SHAPE_MEMORY = 0.98  # the discount factor of the shape
_START_WORTH = 4  # the first guess of the shape counts as so many errors
_LEVEL_MEMORIES = (0.7, 0.9, 0.97)  # the discount factors among which the level is averaged
_REACTIONS = np.array([0.0, 0.5, 0.8, 1.0])  # the powers of the recent level among which it is averaged; 0 ignores it
_LOWEST_LEVEL = 0.02  # the recent level counts as at least this, so that it has a logarithm
_LARGEST_JUMP = 5.0  # one very large error counts as at most this many times the level
_POINT_MEMORY = 0.87  # the discount factor of the local factor
_POINT_SHARE = 0.45  # the share of a point's recent departure from the shape that is expected to persist
_POINT_PRIOR = 10  # the local factor starts at one, which counts as so many errors
_SEASON_PRIOR = 50  # the seasonal factor is shrunk towards one, which counts as so many errors
_LARGEST_SEASONAL = 4.0  # the most that one error counts in a seasonal factor
_NEIGHBOUR_SHARE = 0.2  # the weight of each neighbouring point in the smoothing
_NO_ERROR = 1e-10  # a size below this share of the largest is rounding error
_QUIET = 0.25  # a point whose errors are below this share of the typical size tells little about the others


def error_scales(errors: Array, phases: Array, horizon: int, start: Array | None = None) -> Array:
    """Estimate the scales (m + 1, J) of the `errors` (m, J), and of the next error.

    `phases` (m + 1,) are their places in the season, and `start` (J,) is a first guess of the shape. A scale is zero
    where no error is known yet, or where all were zero.
    """
    sizes = np.abs(errors)
    if start is None:
        start = sizes[0]
    # known[t] is the number of errors that were known when forecast t was made. The next forecast knows all of them.
    known_in_the_past = np.maximum(np.arange(len(sizes)) - horizon + 1, 0)
    known = np.append(known_in_the_past, len(sizes))

    shape = _smoothed(_shape(sizes, start))[known]
    point_weights = _point_weights(shape[:-1])
    shape = shape * _seasonal_factors(_relative(sizes, shape), point_weights, phases, known)
    relative = _relative(sizes, shape)
    level = _level(_mean_over_points(relative, point_weights), known, horizon)
    return shape * level[:, None] * _local(relative / level[:-1, None], shape, known)


def floored(scales: Array) -> Array:
    """Raise the scales (..., J) to at least a quarter of their mean over the points that vary.

    A point that is nearly always constant, such as solar power at dawn, has a tiny scale. Without this floor its rare
    movements would decide the supremum over the points.
    """
    varying_points = np.count_nonzero(scales, axis=-1, keepdims=True)
    typical = scales.sum(axis=-1, keepdims=True) / np.maximum(varying_points, 1)
    return np.maximum(scales, _QUIET * typical)


def _shape(sizes: Array, start: Array) -> Array:
    """Each point's discounted mean of the `sizes`, shrunk towards `start` once that is scaled to their level."""
    totals, counts = discounted_sums(sizes, _SHAPE_MEMORY)
    overall = totals.sum(axis=1, keepdims=True) / np.maximum(counts, 1)
    prior = _START_WORTH * _SHAPE_MEMORY ** np.arange(len(totals))[:, None]
    total_of_start = start.sum()
    if total_of_start == 0:
        total_of_start = 1.0
    shape = (totals + prior * overall * start / total_of_start) / (counts + prior)
    return np.where(shape > _NO_ERROR * shape.max(axis=1, keepdims=True), shape, 0)


def _point_weights(shape: Array) -> Array:
    """The weight of each point in a mean over the points: 1 for most, less for a quiet one, 0 for a constant one."""
    return np.divide(shape, floored(shape), out=np.zeros_like(shape), where=shape > 0) ** 2


def _mean_over_points(rows: Array, point_weights: Array) -> Array:
    """The weighted mean of each row, or one where all points are constant."""
    total = point_weights.sum(axis=1)
    return np.divide(np.sum(rows * point_weights, axis=1), total, out=np.ones(len(rows)), where=total > 0)


def _relative(sizes: Array, shape: Array) -> Array:
    """Divide each size by the size that was expected. The ratio is one where nothing was expected."""
    return np.divide(sizes, shape[:-1], out=np.ones_like(sizes), where=shape[:-1] > 0)


def _smoothed(rows: Array) -> Array:
    """Smooth the logarithms over neighbouring points with the weights (0.2, 0.6, 0.2), skipping constant points."""
    varies = rows > 0
    logs = np.log(rows, out=np.zeros_like(rows), where=varies)
    steps = np.where(varies[:, 1:] & varies[:, :-1], _NEIGHBOUR_SHARE * np.diff(logs, axis=1), 0)
    logs[:, :-1] += steps
    logs[:, 1:] -= steps
    return np.where(varies, np.exp(logs), 0)


def _seasonal_factors(relative: Array, point_weights: Array, phases: Array, known: Array) -> Array:
    """The seasonal factor: each point's mean size at this place in the season over that at all, shrunk towards one."""
    factors = np.ones((len(phases), relative.shape[1]))
    if not phases.any():
        return factors
    # Each error is divided by the root of its overall size and capped, so that a large one counts less.
    overall_sizes = np.maximum(_mean_over_points(relative, point_weights), 1e-9)
    capped = np.minimum(relative / np.sqrt(overall_sizes)[:, None], _LARGEST_SEASONAL)
    capped_means = np.append(1, _mean_over_points(capped, point_weights))
    usual = np.cumsum(capped_means) / np.arange(1, len(capped_means) + 1)  # their running mean, which starts at one
    for phase in np.unique(phases):
        rows = np.flatnonzero(phases == phase)
        errors_at_phase = np.flatnonzero(phases[:-1] == phase)
        counts = np.searchsorted(errors_at_phase, known[rows])
        sums = running_sums(capped[errors_at_phase])[counts]
        factors[rows] = (sums / usual[known[rows], None] + _SEASON_PRIOR) / (counts[:, None] + _SEASON_PRIOR)
    varies = running_sums(point_weights)[known] > 0
    twice_smoothed = _smoothed(_smoothed(np.where(varies, factors, 0)))
    return np.where(varies, twice_smoothed, 1)


def _level(sizes: Array, known: Array, horizon: int) -> Array:
    """The level at each origin, from the relative sizes (m,) of the whole errors.

    It is a geometric mean of r_λ^κ, where r_λ is the mean of the sizes with the discount factor λ, and κ is a reaction.
    Each pair (λ, κ) is weighted by its exponential likelihood on the errors known by then, to the power 1/horizon.
    """
    recent = _recent_levels(sizes)
    log_levels = np.log(np.maximum(recent[known], _LOWEST_LEVEL))[:, :, None] * _REACTIONS
    log_levels = log_levels.reshape(len(known), -1)

    # For the sizes x_t and the levels l_t, minus the profile log-likelihood is k·log(mean of x_t/l_t) + Σ log l_t.
    counts = np.arange(1, len(sizes) + 1)[:, None]
    mean_ratios = np.cumsum(sizes[:, None] * np.exp(-log_levels[:-1]), axis=0) / counts
    losses = counts * np.log(np.maximum(mean_ratios, 1e-300)) + np.cumsum(log_levels[:-1], axis=0)
    losses = np.pad(losses, ((1, 0), (0, 0)))[known]
    weights = np.exp((losses.min(axis=1, keepdims=True) - losses) / horizon)  # overlapping errors count as one
    return np.exp(np.sum(log_levels * weights, axis=1) / weights.sum(axis=1))


def _recent_levels(sizes: Array) -> Array:
    """The discounted means r_λ (m + 1, 3), which start at one. A size counts as at most five times the largest."""
    quick = medium = slow = 1.0
    quick_memory, medium_memory, slow_memory = _LEVEL_MEMORIES
    levels = [(quick, medium, slow)]
    for size in sizes.tolist():
        if size > _LARGEST_JUMP * slow:
            size = min(size, _LARGEST_JUMP * max(quick, medium, slow))
        quick = size + quick_memory * (quick - size)
        medium = size + medium_memory * (medium - size)
        slow = size + slow_memory * (slow - size)
        levels.append((quick, medium, slow))
    return np.array(levels)


def _local(relative: Array, shape: Array, known: Array) -> Array:
    """The local factor 1 + 0.45·(r(u)/r̄ − 1), where r(u) is the recent relative size at u and r̄ its mean."""
    totals, counts = discounted_sums(np.minimum(relative, 2 * _LARGEST_JUMP), _POINT_MEMORY)
    prior = _POINT_PRIOR * _POINT_MEMORY ** np.arange(len(totals))[:, None]
    recent = ((totals + prior) / (counts + prior))[known]
    recent = _smoothed(np.where(shape > 0, np.maximum(recent, 1e-3), 0))
    mean_of_recent = _mean_over_points(recent, _point_weights(shape))[:, None]
    return 1 + _POINT_SHARE * (recent / mean_of_recent - 1)
