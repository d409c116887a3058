"""The size to expect of a forecast's error at each point, from earlier errors alone.

Most arrays here have a row for each number k = 0, …, m of errors known, and row k uses the first k errors only.
"""

import numpy as np

from sim.curves.series import Array
from sim.linear.discounting import discounted_sums, running_sums

_SHAPE_MEMORY = 0.98
_START_WORTH = 4  # errors that the starting shape counts as
_LEVEL_MEMORIES = (0.7, 0.9, 0.97)
_REACTIONS = np.array([0.0, 0.5, 0.8, 1.0])  # powers of the recent level; 0 ignores it
_LOWEST_LEVEL = 0.02
_LARGEST_JUMP = 5.0  # one wild error counts as at most this many times the level
_POINT_MEMORY = 0.87
_POINT_SHARE = 0.45  # of a point's own recent departure from the shape
_POINT_PRIOR = 10
_SEASON_PRIOR = 50
_LARGEST_SEASONAL = 4.0
_NEIGHBOUR_SHARE = 0.2
_NO_ERROR = 1e-10  # a size below this share of the largest is rounding error
_QUIET = 0.25  # a point whose errors are below this share of the typical size says little of the others


def error_scales(errors: Array, phases: Array, horizon: int, start: Array | None = None) -> Array:
    """(m + 1, J): a row for each error (m, J), and one for the next. `phases` are their places in the season.

    A scale is a slowly changing shape over the points, times a factor for the day of the season, times a recent level.
    `start` (J,) is a first guess of the shape. A scale is zero where no error is known yet, or all were zero.
    """
    sizes = np.abs(errors)
    known = np.append(np.maximum(np.arange(len(sizes)) - horizon + 1, 0), len(sizes))
    shape = _smoothed(_shape(sizes, sizes[0] if start is None else start))[known]
    say = _say(shape[:-1])
    shape = shape * _by_phase(_relative(sizes, shape), say, phases, known)
    relative = _relative(sizes, shape)
    level = _level(_mean_over_points(relative, say), known, horizon)
    return shape * level[:, None] * _local(relative / level[:-1, None], shape, known)


def floored(scales: Array) -> Array:
    """The scales (..., J), with quiet points raised towards the typical one.

    A point that is nearly always still, as at dawn, has a tiny scale. Its rare moves would else decide a supremum.
    """
    typical = scales.sum(axis=-1, keepdims=True) / np.maximum(np.count_nonzero(scales, axis=-1, keepdims=True), 1)
    return np.maximum(scales, _QUIET * typical)


def _shape(sizes: Array, start: Array) -> Array:
    """Each point's exponentially weighted mean size. `start` is brought to the level of the errors known."""
    totals, counts = discounted_sums(sizes, _SHAPE_MEMORY)
    overall = totals.sum(axis=1, keepdims=True) / np.maximum(counts, 1)
    prior = _START_WORTH * _SHAPE_MEMORY ** np.arange(len(totals))[:, None]
    shape = (totals + prior * overall * start / (start.sum() or 1)) / (counts + prior)
    return shape * (shape > _NO_ERROR * shape.max(axis=1, keepdims=True))


def _say(shape: Array) -> Array:
    """How far each point counts in a mean over the points: not at all if it is still, and little if it is quiet."""
    return np.divide(shape, floored(shape), out=np.zeros_like(shape), where=shape > 0) ** 2


def _mean_over_points(rows: Array, say: Array) -> Array:
    total = say.sum(axis=1)
    return np.divide(np.sum(rows * say, axis=1), total, out=np.ones(len(rows)), where=total > 0)


def _relative(sizes: Array, shape: Array) -> Array:
    """Each size over what was expected of it, or one where nothing was."""
    return np.divide(sizes, shape[:-1], out=np.ones_like(sizes), where=shape[:-1] > 0)


def _smoothed(rows: Array) -> Array:
    """Geometrically over neighbouring points, gently. A neighbour that is still is passed over."""
    moves = rows > 0
    logs = np.log(rows, out=np.zeros_like(rows), where=moves)
    steps = _NEIGHBOUR_SHARE * np.diff(logs, axis=1) * (moves[:, 1:] & moves[:, :-1])
    logs[:, :-1] += steps
    logs[:, 1:] -= steps
    return np.exp(logs) * moves


def _by_phase(relative: Array, say: Array, phases: Array, known: Array) -> Array:
    """Each point's size on this day of the season against all days, shrunk towards one."""
    factors = np.ones((len(phases), relative.shape[1]))
    if not phases.any():
        return factors
    of_the_day = np.sqrt(np.maximum(_mean_over_points(relative, say), 1e-9))
    tamed = np.minimum(relative / of_the_day[:, None], _LARGEST_SEASONAL)
    usual = np.cumsum(np.append(1, _mean_over_points(tamed, say))) / np.arange(1, len(tamed) + 2)
    for phase in np.unique(phases):
        rows = np.flatnonzero(phases == phase)
        members = np.flatnonzero(phases[:-1] == phase)
        counts = np.searchsorted(members, known[rows])
        sums = running_sums(tamed[members])[counts]
        factors[rows] = (sums / usual[known[rows], None] + _SEASON_PRIOR) / (counts[:, None] + _SEASON_PRIOR)
    moves = running_sums(say)[known] > 0
    return np.where(moves, _smoothed(_smoothed(factors * moves)), 1)


def _level(sizes: Array, known: Array, horizon: int) -> Array:
    """The recent size of the errors (m,) at each origin.

    How fast and how far it reacts is averaged over several choices, by their likelihood on the errors known by then.
    """
    recent = _recent_levels(sizes)
    log_levels = np.log(np.maximum(recent[known], _LOWEST_LEVEL))[:, :, None] * _REACTIONS
    log_levels = log_levels.reshape(len(known), -1)

    counts = np.arange(1, len(sizes) + 1)[:, None]
    mean_ratios = np.cumsum(sizes[:, None] * np.exp(-log_levels[:-1]), axis=0) / counts
    losses = counts * np.log(np.maximum(mean_ratios, 1e-300)) + np.cumsum(log_levels[:-1], axis=0)
    losses = np.pad(losses, ((1, 0), (0, 0)))[known]
    weights = np.exp((losses.min(axis=1, keepdims=True) - losses) / horizon)  # overlapping errors count as one
    return np.exp(np.sum(log_levels * weights, axis=1) / weights.sum(axis=1))


def _recent_levels(sizes: Array) -> Array:
    """(m + 1, memories): running means that start at one, in which a size counts as at most a few times the highest."""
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
    """A factor for the points whose latest errors were large or small beside those of the others."""
    totals, counts = discounted_sums(np.minimum(relative, 2 * _LARGEST_JUMP), _POINT_MEMORY)
    prior = _POINT_PRIOR * _POINT_MEMORY ** np.arange(len(totals))[:, None]
    recent = ((totals + prior) / (counts + prior))[known]
    recent = _smoothed(np.maximum(recent, 1e-3) * (shape > 0))
    return 1 + _POINT_SHARE * (recent / _mean_over_points(recent, _say(shape))[:, None] - 1)
