"""Bands from a predictor's forward errors, which follow their changing size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sim.auto.mixture import Mixture, mixture_share
from sim.auto.thinning import kept_points, spread_out, thinned
from sim.bands.caveats import too_few_errors
from sim.bands.record import FEWEST_ERRORS, ErrorRecord, Track
from sim.bands.result import Bands, check_interval, check_request, support_of
from sim.bands.scales import error_scales
from sim.bands.unfinished import updated
from sim.calls import fit_of, forecast_of, tuning_of
from sim.checks import require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.patterns.seasons import calendar_season, season_of
from sim.predictors.forward import FIRST_ORIGIN, forward_errors
from sim.protocols import Predictor

_EARLY_SHARE = 0.25  # of a short series, whose fits are too poor to say much about the last
_SHORTEST_HISTORY = 20
_STARTING_CURVES = 30  # before the first error, whose steps give the scales their first shape


@dataclass(frozen=True, kw_only=True)
class AdaptiveBands(BuiltIn):
    """Quantiles of past forward errors, each divided by the size that could be expected of it, times today's size.

    Parameters
    ----------
    history : int, default 400
        The most errors that are used.
    learning_rate : float, default 0.02
        After each miss the band's level rises by this times the level, and after each hit it falls by this times the
        rest, so the long-run coverage is the nominal one.
    interval : pair of float, optional
        The part [a, b] of the grid that the bands cover. By default all of it.

    Notes
    -----
    Errors h steps ahead overlap, so m of them count as d = m/h − 1. Where d is below 80, the edges are a weighted mean
    of these and of those of a mixture of Gaussian models, which needs no errors and has the weight
    4/(d + 4)·(1 − d/80). So there is a band at any horizon.

    References
    ----------
    Gibbs and Candès (2021).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=11).sample(60, rng=0)
    >>> ftslab.AdaptiveBands().bands(curves, ftslab.Auto(), levels=[0.8], horizon=20).upper.shape
    (1, 11)
    """

    uses_dates = True
    paper = "Gibbs and Candès (2021)"
    revision = 2

    history: int = 400
    learning_rate: float = 0.02
    interval: Sequence[float] | None = None

    def __post_init__(self) -> None:
        require_count("history", self.history, _SHORTEST_HISTORY)
        require_number("learning_rate", self.learning_rate, -1e-12, 1)
        check_interval(self.interval)

    def check(self, n: int, points: int) -> None:
        require_curves("An adaptive band", FIRST_ORIGIN + FEWEST_ERRORS, n)

    def bands(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        return self._with_record(data, predictor, levels, horizon, None)[0]

    def tracked(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float],
        horizon: int = 1,
        begun: Array | None = None,
    ) -> tuple[Bands, Track]:
        """The bands, and the record of their part that rests on past errors.

        Parameters
        ----------
        data, predictor, levels, horizon
            As for `bands`.
        begun : ndarray, shape (J,), optional
            The next curve as far as it is known, and else NaN.
        """
        bands, track = self._with_record(data, predictor, levels, horizon, begun)
        return bands, track()

    def _with_record(
        self, data: CurvesLike, predictor: Predictor, levels: Sequence[float], horizon: int, begun: Array | None
    ) -> tuple[Bands, Callable[[], Track]]:
        """The record is worked out only if it is asked for."""
        check_request(levels, horizon)
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        support = support_of(curves, self.interval)
        fit = fit_of(predictor, curves)
        forecast = forecast_of(fit, curves, horizon)
        count = min(self.history, max(math.ceil((1 - _EARLY_SHARE) * len(curves)), _SHORTEST_HISTORY)) + horizon
        errors = forward_errors(predictor, fit, curves, horizon, count)
        usable = max(len(errors) - horizon, 0)  # the first have no earlier error to give them a scale
        share = mixture_share(usable, horizon) if usable >= FEWEST_ERRORS else 1.0

        offsets = np.zeros((4, len(levels), len(forecast[support])))
        track: Callable[[], Track] = partial(Track, np.empty((len(levels), 0)), np.empty((len(levels), 0)))
        if share > 0:
            offsets = _mixture_offsets(curves, forecast, levels, horizon, support)
        is_open = np.full(curves.points, True) if begun is None or horizon > 1 else np.isnan(begun)
        if begun is not None and len(errors) >= FEWEST_ERRORS:
            one_step = forward_errors(predictor, fit, curves, 1, count + horizon - 1)
            forecast, later = updated(forecast, errors, one_step, begun - forecast_of(fit, curves, 1), horizon)
            offsets *= _shrinkage(later, errors)[support]
            errors = later
        elif begun is not None:
            forecast = np.where(is_open, forecast, begun)
            offsets *= is_open[support]
        if share < 1:
            record = _record(curves, errors, horizon, support, is_open)
            from_errors, track = self._record_offsets(record, np.array(levels))
            offsets = share * offsets + (1 - share) * from_errors

        tuning = tuning_of(fit) | {"errors": usable if share < 1 else 0, "model_share": share}
        caveats = too_few_errors(levels, len(curves) if share == 1 else usable)
        lowest, highest, lower, upper = forecast[support] + offsets
        bands = Bands(tuple(levels), forecast[support], lowest, highest, lower, upper, tuning, support, caveats)
        return bands, track

    def _record_offsets(self, record: ErrorRecord, levels: Array) -> tuple[Array, Callable[[], Track]]:
        """The four edges (4, levels, J) less the forecast. The band is never inside the intervals."""
        below, above = record.intervals(levels)
        half_width, wholly_held = record.band(levels, self.learning_rate)
        half_width = np.maximum(half_width, np.maximum(-below, above))
        return np.array([below, above, -half_width, half_width]), lambda: Track(record.points_held(levels), wholly_held)


def _record(curves: Curves, errors: Array, horizon: int, support: slice, is_open: Array) -> ErrorRecord:
    """The errors that have a scale. Only dates give them a season. `is_open` marks the points yet to be seen."""
    phases = calendar_season(curves).phases(curves, horizon)
    first = len(curves) - len(errors)
    phases = np.append(phases[first : len(curves)], phases[-1])
    seen = curves.values[: first - horizon + 1][-_STARTING_CURVES:]
    start = np.abs(np.diff(seen, axis=0)).mean(axis=0) * is_open
    scales = error_scales(errors[:, support], phases, horizon, start[support])
    return ErrorRecord(errors[horizon:, support], scales[horizon:], horizon)


def _mixture_offsets(curves: Curves, forecast: Array, levels: Sequence[float], horizon: int, support: slice) -> Array:
    """The four edges (4, levels, J) less the forecast. A forecast far from the mixture's own gets a wide band."""
    if (kept := kept_points(curves)) is not None:
        steps = np.abs(np.diff(curves.values, axis=0)).mean(axis=0)
        coarse = _mixture_offsets(thinned(curves, kept), forecast[kept], levels, horizon, slice(None))
        moving = steps[kept] > 0
        return (spread_out(coarse[..., moving] / steps[kept][moving], curves.grid, kept[moving]) * steps)[..., support]
    futures = Mixture.of(curves, season_of(curves, "auto")).futures(curves, horizon)
    errors = (futures - forecast)[:, support]
    around_zero = Bands.from_errors(np.zeros(errors.shape[1]), np.vstack([errors, -errors]), levels)
    return np.array([around_zero.pointwise_lower, around_zero.pointwise_upper, around_zero.lower, around_zero.upper])


def _shrinkage(later: Array, before: Array) -> Array:
    """How far the errors at each point (J,) have shrunk."""
    size = np.abs(before).mean(axis=0)
    return np.divide(np.abs(later).mean(axis=0), size, out=np.zeros_like(size), where=size > 0)
