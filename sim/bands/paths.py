"""Future paths that are joint over horizons, members and points.

Each value has the law that the pointwise intervals state. A Student copula ties them together. Its correlations are
those of the predictor's forward errors, as far as there are enough of them, and else those of a moving average whose
variance grows with the horizon as the intervals do.
"""

from collections.abc import Sequence

import numpy as np

from sim.auto.mixture import mixture_share
from sim.calls import fit_of
from sim.curves.series import Array, Curves
from sim.predictors.forward import forward_errors
from sim.protocols import Predictor
from sim.results.bands import Bands

LEVELS = (0.3, 0.6, 0.8, 0.95, 0.98)  # that trace a value's law well
_HISTORY = 400
_FEWEST_ORIGINS = 5
_TAILS = 7.0  # degrees of freedom of the copula: large errors come together
_SPAN_SHARE = 1 / 8  # of the series; changes over a longer span are too few to show a correlation


def future_paths(
    members: Sequence[Curves],
    predictor: Predictor,
    bands: Sequence[dict[int, Bands]],
    count: int,
    rng: np.random.Generator,
) -> Array:
    """(count, horizons, members, J), from each member's `bands` by horizon."""
    from scipy.special import ndtri, stdtr

    horizons = list(bands[0])
    support = bands[0][horizons[0]].support
    by_member = [_trajectories(curves, predictor, horizons)[..., support] for curves in members]
    fewest = min(map(len, by_member))
    errors = np.stack([own[len(own) - fewest :] for own in by_member], axis=2)
    widths = np.array(
        [[(own[h].pointwise_upper - own[h].pointwise_lower).mean(axis=0) for own in bands] for h in horizons]
    )
    values = np.stack([curves.values[-_HISTORY:, support] for curves in members], axis=1)
    normals = _modelled(values, widths, horizons, count, rng)
    if len(errors) >= _FEWEST_ORIGINS:
        shares = np.array([mixture_share(len(errors), horizon) for horizon in horizons])[:, None, None]
        learnt = np.tensordot(rng.standard_normal((count, len(errors))), _unit_columns(_evened(errors)), 1)
        normals = np.sqrt(shares) * normals + np.sqrt(1 - shares) * learnt
    students = normals / np.sqrt(rng.chisquare(_TAILS, (count, 1, 1, 1)) / _TAILS)
    scores = -np.sign(students) * ndtri(stdtr(_TAILS, -np.abs(students)))
    for step, horizon in enumerate(horizons):
        for member, own in enumerate(bands):
            scores[:, step, member] = _quantiles(own[horizon], scores[:, step, member])
    return scores


def _trajectories(curves: Curves, predictor: Predictor, horizons: Sequence[int]) -> Array:
    """The errors (m, horizons, J) from each of the last m origins that have them all."""
    farthest = max(horizons)
    by_horizon = []
    for horizon in horizons:
        known = curves.looking_ahead(horizon)
        errors = forward_errors(predictor, fit_of(predictor, known), known, horizon, min(_HISTORY, len(curves)))
        by_horizon.append(errors[: max(len(errors) - (farthest - horizon), 0)])
    count = min(min(map(len, by_horizon)), max(3 * len(curves) // 4 - farthest, 0))
    return np.stack([errors[len(errors) - count :] for errors in by_horizon], axis=1)


def _evened(errors: Array) -> Array:
    """Each origin's errors halfway to one size, so that a few wild ones do not decide the correlations."""
    sizes = np.sqrt(np.mean(_unit_columns(errors) ** 2, axis=(1, 2, 3), keepdims=True))
    return errors / np.sqrt(np.maximum(sizes, np.median(sizes)) + 1e-300)


def _modelled(values: Array, widths: Array, horizons: Sequence[int], count: int, rng: np.random.Generator) -> Array:
    """Standard normals (count, horizons, members, J), correlated over the points as the series' changes are."""
    span = int(np.clip(_SPAN_SHARE * len(values), 1, max(horizons)))
    changes = values[span:] - values[:-span]
    directions = _unit_columns(changes - changes.mean(axis=0))
    variances = np.maximum.accumulate(np.mean(_unit_columns(widths) ** 2, axis=(1, 2))) + 1e-300
    steps = np.arange(1, max(horizons) + 1)
    responses = np.sqrt(np.diff(np.interp(steps, [0, *horizons], [0, *variances]), prepend=0))
    lags = np.array(horizons)[:, None] - steps
    on_shocks = _unit_columns(np.where(lags >= 0, responses[lags], 0).T).T
    return np.tensordot(on_shocks @ rng.standard_normal((count, len(steps), len(directions))), directions, 1)


def _unit_columns(rows: Array) -> Array:
    lengths = np.linalg.norm(rows, axis=0)
    return np.divide(rows, lengths, out=np.zeros_like(rows), where=lengths > 0)


def _quantiles(bands: Bands, scores: Array) -> Array:
    """The values (count, J) at these normal scores: linear between the intervals' ends, and onward beyond them."""
    from scipy.special import ndtri

    order = np.argsort(bands.levels)
    upper = ndtri((1 + np.array(bands.levels)[order]) / 2)
    knots = np.concatenate([-upper[::-1], upper])
    ends = np.sort(np.vstack([bands.pointwise_lower[order][::-1], bands.pointwise_upper[order]]), axis=0)
    left = np.clip(np.searchsorted(knots, scores) - 1, 0, len(knots) - 2)
    points = np.arange(scores.shape[1])
    share = (scores - knots[left]) / (knots[left + 1] - knots[left])
    return (1 - share) * ends[left, points] + share * ends[left + 1, points]
