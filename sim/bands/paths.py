"""Simulated future paths that are joint over horizons, members and points.

Each value has the marginal distribution that the pointwise intervals state, and a Student copula ties the values
together. Its correlations are those of the predictor's out-of-sample errors, as far as there are enough of them.
Otherwise they are those of a moving average whose variance grows with the horizon as the intervals do.
"""

from collections.abc import Sequence

import numpy as np

from sim.auto.mixture import mixture_share
from sim.calls import fit_of
from sim.curves.series import Array, Curves
from sim.predictors.forward import forward_errors
from sim.protocols import Predictor
from sim.results.bands import Bands

LEVELS = (0.3, 0.6, 0.8, 0.95, 0.98)  # the levels of the intervals from which a marginal distribution is interpolated
_HISTORY = 400  # the most past curves or errors from which correlations are estimated
_FEWEST_ORIGINS = 5  # with errors from fewer origins, the moving average is used alone
_COPULA_DEGREES = 7.0  # few degrees of freedom make large errors come together
_SPAN_SHARE = 1 / 8  # changes over a larger share of the series are too few to show a correlation


def future_paths(
    members: Sequence[Curves],
    predictor: Predictor,
    bands: Sequence[dict[int, Bands]],
    count: int,
    rng: np.random.Generator,
) -> Array:
    """Simulate paths (count, horizons, members, J) from each member's `bands`, which are given by horizon."""
    from scipy.special import ndtri, stdtr

    horizons = list(bands[0])
    support = bands[0][horizons[0]].support
    by_member = [_errors_by_origin(curves, predictor, horizons)[..., support] for curves in members]
    fewest = min(len(rows) for rows in by_member)
    errors = np.stack([rows[len(rows) - fewest :] for rows in by_member], axis=2)
    widths = np.array([[_mean_widths(by_horizon[horizon]) for by_horizon in bands] for horizon in horizons])
    values = np.stack([curves.values[-_HISTORY:, support] for curves in members], axis=1)

    # Correlated normals come from the moving average and, as far as there are enough, from the past errors.
    normals = _moving_average_normals(values, widths, horizons, count, rng)
    if len(errors) >= _FEWEST_ORIGINS:
        shares = np.array([mixture_share(len(errors), horizon) for horizon in horizons])[:, None, None]
        multipliers = rng.standard_normal((count, len(errors)))
        empirical = np.tensordot(multipliers, _unit_columns(_downweighted(errors)), 1)
        normals = np.sqrt(shares) * normals + np.sqrt(1 - shares) * empirical

    # One χ² for each path gives the Student copula, whose values are then turned into normal scores.
    students = normals / np.sqrt(rng.chisquare(_COPULA_DEGREES, (count, 1, 1, 1)) / _COPULA_DEGREES)
    tail_probabilities = stdtr(_COPULA_DEGREES, -np.abs(students))
    scores = -np.sign(students) * ndtri(tail_probabilities)

    paths = scores  # each score is replaced by its value, in place
    for step, horizon in enumerate(horizons):
        for member, by_horizon in enumerate(bands):
            paths[:, step, member] = _quantiles(by_horizon[horizon], scores[:, step, member])
    return paths


def _mean_widths(bands: Bands) -> Array:
    """Return the width (J,) of the pointwise intervals, averaged over their levels."""
    return (bands.pointwise_upper - bands.pointwise_lower).mean(axis=0)


def _errors_by_origin(curves: Curves, predictor: Predictor, horizons: Sequence[int]) -> Array:
    """Return the errors (m, horizons, J) from each of the last m origins at which all of them are known."""
    farthest = max(horizons)
    by_horizon = []
    for horizon in horizons:
        known = curves.looking_ahead(horizon)
        errors = forward_errors(predictor, fit_of(predictor, known), known, horizon, min(_HISTORY, len(curves)))
        too_recent = farthest - horizon  # the last origins, whose error at the farthest horizon is not yet known
        by_horizon.append(errors[: max(len(errors) - too_recent, 0)])
    available = min(len(errors) for errors in by_horizon)
    after_first_quarter = max(3 * len(curves) // 4 - farthest, 0)
    count = min(available, after_first_quarter)
    return np.stack([errors[len(errors) - count :] for errors in by_horizon], axis=1)


def _downweighted(errors: Array) -> Array:
    """Divide each origin's errors by the root of their size, so that a few large ones do not set the correlations."""
    sizes = np.sqrt(np.mean(_unit_columns(errors) ** 2, axis=(1, 2, 3), keepdims=True))
    return errors / np.sqrt(np.maximum(sizes, np.median(sizes)) + 1e-300)


def _moving_average_normals(
    values: Array, widths: Array, horizons: Sequence[int], count: int, rng: np.random.Generator
) -> Array:
    """Draw standard normals (count, horizons, members, J) from a moving average over the horizons.

    Over members and points they are correlated as the changes of the series are.
    """
    span = int(np.clip(_SPAN_SHARE * len(values), 1, max(horizons)))
    changes = values[span:] - values[:-span]
    directions = _unit_columns(changes - changes.mean(axis=0))

    # The variance at horizon h is ψ_0² + … + ψ_{h−1}², so the weights ψ follow from how the squared widths grow.
    squared_widths = np.mean(_unit_columns(widths) ** 2, axis=(1, 2))
    variances = np.maximum.accumulate(squared_widths) + 1e-300
    steps = np.arange(1, max(horizons) + 1)
    variance_by_step = np.interp(steps, [0, *horizons], [0, *variances])
    weights = np.sqrt(np.diff(variance_by_step, prepend=0))

    lags = np.array(horizons)[:, None] - steps
    on_shocks = np.where(lags >= 0, weights[lags], 0)
    on_shocks = _unit_columns(on_shocks.T).T
    shocks = rng.standard_normal((count, len(steps), len(directions)))
    return np.tensordot(on_shocks @ shocks, directions, 1)


def _unit_columns(rows: Array) -> Array:
    """Scale an array to the norm one along its first axis, where it is not zero."""
    lengths = np.linalg.norm(rows, axis=0)
    return np.divide(rows, lengths, out=np.zeros_like(rows), where=lengths > 0)


def _quantiles(bands: Bands, scores: Array) -> Array:
    """Turn normal scores (count, J) into values, by linear interpolation and extrapolation of the intervals' ends."""
    from scipy.special import ndtri

    order = np.argsort(bands.levels)
    upper = ndtri((1 + np.array(bands.levels)[order]) / 2)
    knots = np.concatenate([-upper[::-1], upper])
    ends = np.sort(np.vstack([bands.pointwise_lower[order][::-1], bands.pointwise_upper[order]]), axis=0)
    left = np.clip(np.searchsorted(knots, scores) - 1, 0, len(knots) - 2)
    points = np.arange(scores.shape[1])
    share = (scores - knots[left]) / (knots[left + 1] - knots[left])
    return (1 - share) * ends[left, points] + share * ends[left + 1, points]
