"""The size to expect of a forecast's error at each point, from earlier errors alone."""

import numpy as np

from sim.curves import Array

SHAPE_MEMORY = 0.985
LEVEL_MEMORIES = (0.7, 0.9, 0.97)
REACTIONS = (0.0, 0.5, 0.8, 1.0)
POINT_MEMORY, POINT_SHARE = 0.87, 0.45
SEASON_PRIOR = 25
_SHORTEST = 4
_NO_ERROR = 1e-10  # a size below this share of the largest is rounding error


def error_scales(errors: Array, phases: Array, horizon: int) -> Array:
    """(m + 1, J): a row for each error (m, J), and one for the next. `phases` are their places in the season.

    A scale is a slowly changing shape over the points, times a factor for the day of the season, times a recent level.
    How fast and how far that level reacts is averaged over several choices, by their likelihood.
    """
    sizes = np.abs(errors)
    varies = sizes.mean(axis=0) > _NO_ERROR * sizes.mean(axis=0).max()
    scales = np.zeros((len(errors) + 1, errors.shape[1]))
    if not varies.any():
        return scales
    sizes = sizes[:, varies]
    known = np.append(np.maximum(np.arange(len(sizes)) - horizon + 1, 0), len(sizes))  # errors known at each origin
    overall = sizes.mean(axis=0)
    shape = _smoothed(_running_mean(sizes, SHAPE_MEMORY, overall, _SHORTEST)[known])
    shape = shape * _by_phase(sizes / shape[:-1], phases, known)
    relative = sizes / shape[:-1]
    level = _level(relative.mean(axis=1), known)
    local = _smoothed(_running_mean(relative / level[:-1, None], POINT_MEMORY, np.ones(len(overall)), 10)[known])
    scales[:, varies] = shape * level[:, None] * (1 + POINT_SHARE * (local / local.mean(axis=1, keepdims=True) - 1))
    return scales


def _running_mean(rows: Array, memory: float, start: Array, weight: float) -> Array:
    """Row k is the exponentially weighted mean of the first k rows and of `start`, which counts as `weight` rows."""
    totals, result = start * weight, np.empty((len(rows) + 1, *np.shape(start)))
    result[0] = start
    for k, row in enumerate(rows, 1):
        totals, weight = memory * totals + row, memory * weight + 1
        result[k] = totals / weight
    return np.maximum(result, 1e-3 * np.asarray(start))


def _smoothed(rows: Array) -> Array:
    """Over neighbouring points, gently."""
    padded = np.pad(rows, ((0, 0), (1, 1)), "edge")
    return (padded[:, :-2] * padded[:, 2:]) ** 0.2 * rows**0.6


def _by_phase(relative: Array, phases: Array, known: Array) -> Array:
    """Each point's size on this day of the season against the other days, shrunk towards one."""
    factors = np.ones((len(phases), relative.shape[1]))
    if phases.any():
        relative = np.minimum(relative / np.mean(relative, axis=1, keepdims=True).clip(1e-9) ** 0.5, 4)
        for phase in np.unique(phases):
            rows, members = np.flatnonzero(phases == phase), np.flatnonzero(phases[:-1] == phase)
            sums = np.cumsum(np.vstack([0 * relative[:1], relative[members] / relative.mean() - 1]), axis=0)
            counts = np.searchsorted(members, known[rows])
            factors[rows] += sums[counts] / (counts + SEASON_PRIOR)[:, None]
    return _smoothed(_smoothed(factors))


def _level(sizes: Array, known: Array) -> Array:
    memories = np.array(LEVEL_MEMORIES)
    recent = np.empty((len(sizes) + 1, len(memories)))
    recent[0] = 1
    for k, size in enumerate(sizes):
        recent[k + 1] = recent[k] + (1 - memories) * (min(size, 5 * recent[k].max()) - recent[k])
    levels = np.maximum(recent[known, :, None], 0.02) ** np.array(REACTIONS)
    levels = levels.reshape(len(known), -1)
    ratios = sizes[:, None] / levels[:-1]
    losses = len(sizes) * np.log(ratios.mean(axis=0)) + np.log(levels[:-1]).sum(axis=0)
    weights = np.exp(2 * (losses.min() - losses))
    return np.exp(np.log(levels) @ (weights / weights.sum()))
