"""The default bands: quantiles of a predictor's past errors, which follow the changing size of those errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sim.auto.mixture import Mixture, mixture_share
from sim.auto.thinning import kept_points, spread_out, thinned
from sim.bands.caveats import too_few_errors
from sim.bands.record import FEWEST_ERRORS, ErrorRecord, Track
from sim.bands.result import check_interval, check_request, support_of
from sim.bands.scales import error_scales
from sim.bands.skewness import BoxCox, likeliest_transform
from sim.bands.unfinished import updated
from sim.calls import fit_of, forecast_of, tuning_of
from sim.checks import require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.patterns.seasons import calendar_season, season_of
from sim.predictors.forward import FIRST_ORIGIN, forward_errors
from sim.protocols import Predictor
from sim.results.bands import Bands

_EARLY_SHARE = 0.25  # errors in this first part of a series are left out, since they come from much poorer fits
_SHORTEST_HISTORY = 20  # at least so many errors are used, if the series has them
_EXTRAPOLATION = 1.0  # how far beyond all seen values a logarithm is trusted: a factor of e
_MOSTLY_MODELLED = 0.5  # with a larger share of the mixture, past errors cannot correct its mistakes
_LIKELY_LINE = 0.2  # from this posterior probability on, a straight trend makes the far bands noticeably narrower
_STARTING_CURVES = 30  # the steps of so many curves before the first error give the scales their first shape


@dataclass(frozen=True, kw_only=True)
class AdaptiveBands(BuiltIn):
    """Bands from the quantiles of a predictor's past forecast errors, scaled to the size that errors have now.

    Parameters
    ----------
    history : int, default 400
        The most errors that are used.
    learning_rate : float, default 0.02
        The step γ by which the working level adapts. It rises by γ·level after a miss and falls by γ·(1 − level) after
        a hit, so that the long-run coverage is the nominal one.
    interval : pair of float, optional
        The part [a, b] of the grid that the bands cover. By default all of it.

    Notes
    -----
    Each error is that of a fit to earlier curves alone. It is divided by the size that could be expected of it then,
    and the quantiles of these ratios are multiplied by the size that is expected now. For skewed curves a Box–Cox
    transform makes the band shorter on one side than on the other. `tuning["skew"]` is then 1 if the long tail points
    up, and −1 if it points down.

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
    revision = 3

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
        """The bands, and how well their part that rests on past errors has covered the past curves.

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
        """Make the bands, and a function that computes their track record, which few callers need."""
        check_request(levels, horizon)
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        support = support_of(curves, self.interval)
        fit = fit_of(predictor, curves)
        forecast = forecast_of(fit, curves, horizon)
        after_early_part = math.ceil((1 - _EARLY_SHARE) * len(curves))
        count = min(self.history, max(after_early_part, _SHORTEST_HISTORY)) + horizon
        errors = forward_errors(predictor, fit, curves, horizon, count)
        usable = max(len(errors) - horizon, 0)  # the first have no earlier error to give them a scale
        share = mixture_share(usable, horizon) if usable >= FEWEST_ERRORS else 1.0  # the weight of the mixture
        transform = likeliest_transform(curves.values)

        # The four edges less the forecast, in the order of `EDGES`.
        offsets = np.zeros((4, len(levels), len(forecast[support])))
        track: Callable[[], Track] = partial(Track, np.empty((len(levels), 0)), np.empty((len(levels), 0)))
        if share > 0:
            offsets = _mixture_offsets(curves, forecast, levels, horizon, support, transform)

        # Where the next curve has begun, its observed points update the forecast and narrow the bands.
        is_unknown = np.full(curves.points, True)
        if begun is not None and horizon == 1:
            is_unknown = np.isnan(begun)
        if begun is not None and len(errors) >= FEWEST_ERRORS:
            one_step = forward_errors(predictor, fit, curves, 1, count + horizon - 1)
            surprise = begun - forecast_of(fit, curves, 1)
            forecast, updated_errors = updated(forecast, errors, one_step, surprise, horizon)
            offsets *= _shrinkage(updated_errors, errors)[support]
            errors = updated_errors
        elif begun is not None:
            forecast = np.where(is_unknown, forecast, begun)
            offsets[..., ~is_unknown[support]] = 0

        if share < 1:
            record = _record(curves, errors, horizon, support, is_unknown)
            from_errors, track = self._record_offsets(record, np.array(levels), curves, forecast, support, transform)
            offsets = share * offsets + (1 - share) * from_errors

        errors_used = usable if share < 1 else 0
        tuning = tuning_of(fit, horizon) | {"errors": errors_used, "model_share": share}
        if transform is not None:
            tuning["skew"] = transform.sign
        sample_size = usable if share < 1 else len(curves)
        caveats = too_few_errors(levels, sample_size)
        if share > _MOSTLY_MODELLED:
            caveats += _line_caveats(curves)
        centre = forecast[support]
        pointwise_lower, pointwise_upper, lower, upper = centre + offsets
        bands = Bands(tuple(levels), centre, pointwise_lower, pointwise_upper, lower, upper, tuning, support, caveats)
        return bands, track

    def _record_offsets(
        self,
        record: ErrorRecord,
        levels: Array,
        curves: Curves,
        forecast: Array,
        support: slice,
        transform: BoxCox | None,
    ) -> tuple[Array, Callable[[], Track]]:
        """The four edges (4, levels, J) less the forecast, from past errors. The band is never inside the intervals.

        For skewed curves the errors on the short side are stretched by the `transform` before the band's multiple is
        found, and the edge on that side is then drawn in by the inverse.
        """
        below, above = record.intervals(levels)
        for_the_band = record
        if transform is not None:
            transform = transform.at(support)
            past_forecasts = curves.values[-len(record.errors) :, support] - record.errors
            for_the_band = replace(record, errors=transform.stretched(past_forecasts, record.errors))
        half_width, wholly_held = for_the_band.band(levels, self.learning_rate)
        half_width = np.maximum(half_width, np.maximum(-below, above))
        edges = np.array([-half_width, half_width])
        if transform is not None:
            edges = transform.unstretched(forecast[support], edges)
        offsets = np.array([np.maximum(below, edges[0]), np.minimum(above, edges[1]), *edges])
        return offsets, lambda: Track(record.points_held(levels), wholly_held)


def _record(curves: Curves, errors: Array, horizon: int, support: slice, is_unknown: Array) -> ErrorRecord:
    """Pair the errors with their scales, which follow a season only if the curves have dates.

    `is_unknown` (J,) marks the points of the next curve that are yet to be seen.
    """
    phases = calendar_season(curves).phases(curves, horizon)
    first = len(curves) - len(errors)
    phases = np.append(phases[first : len(curves)], phases[-1])
    seen = curves.values[: first - horizon + 1][-_STARTING_CURVES:]
    start = np.where(is_unknown, np.abs(np.diff(seen, axis=0)).mean(axis=0), 0)
    scales = error_scales(errors[:, support], phases, horizon, start[support])
    return ErrorRecord(errors[horizon:, support], scales[horizon:], horizon)


def _line_caveats(curves: Curves) -> tuple[str, ...]:
    """Warn if the band relies on a straight trend, which a short random walk under noise can imitate."""
    kept = kept_points(curves)
    if kept is not None:
        curves = thinned(curves, kept)
    if Mixture.of(curves, season_of(curves, "auto")).weight_of_a_line < _LIKELY_LINE:
        return ()
    return (
        f"The curves seem to follow a straight trend, but {len(curves)} curves cannot tell that from a random walk "
        "with a drift. If they are one, the far bands cover less than stated.",
    )


def _mixture_offsets(
    curves: Curves, forecast: Array, levels: Sequence[float], horizon: int, support: slice, transform: BoxCox | None
) -> Array:
    """The four edges (4, levels, J) less the forecast, from the futures that the Gaussian mixture draws.

    They are symmetric around the forecast, so a forecast that is far from the mixture's own gets a wide band.
    """
    kept = kept_points(curves)
    if kept is not None:  # the edges are found at the kept points, and interpolated in units of each point's steps
        steps = np.abs(np.diff(curves.values, axis=0)).mean(axis=0)
        at_kept = None if transform is None else transform.at(kept)
        coarse = _mixture_offsets(thinned(curves, kept), forecast[kept], levels, horizon, slice(None), at_kept)
        moving = steps[kept] > 0
        in_steps = coarse[..., moving] / steps[kept][moving]
        return (spread_out(in_steps, curves.grid, kept[moving]) * steps)[..., support]
    if transform is not None:
        return _skewed_mixture_offsets(curves, forecast, levels, horizon, support, transform)
    futures = Mixture.of(curves, season_of(curves, "auto")).futures(curves, horizon)
    return _symmetric_edges((futures - forecast)[:, support], levels)


def _skewed_mixture_offsets(
    curves: Curves, forecast: Array, levels: Sequence[float], horizon: int, support: slice, transform: BoxCox
) -> Array:
    """The edges of `_mixture_offsets`, from a mixture of the transformed curves. They are symmetric on that scale."""
    transformed = curves.with_values(transform.forward(curves.values))
    futures = Mixture.of(transformed, season_of(curves, "auto")).futures(transformed, horizon)[:, support]
    transform = transform.at(support)
    forecast = forecast[support]

    # The forecast is a mean, which lies up to |g″/g′²|·variance/2 from the median on this scale. So the centre may
    # move that far towards the mixture's own.
    centre = transform.forward(forecast)
    reach = transform.curvature(forecast) * futures.var(axis=0) / 2
    centre += np.clip(futures.mean(axis=0) - centre, -reach, reach)
    edges = centre + _symmetric_edges(futures - centre, levels)

    if transform.power == 0:
        # An exponential would turn the wide tails of an uncertain mixture into absurd edges. So well beyond all that
        # was seen or is expected, the inverse goes on as a straight line.
        sign = transform.sign
        seen = np.max(sign * transformed.values[:, support], axis=0)
        limit = np.maximum(seen, sign * futures.mean(axis=0)) + _EXTRAPOLATION
        beyond_limit = np.maximum(sign * edges - limit, 0)
        edges = sign * (np.minimum(sign * edges, limit) + np.log1p(beyond_limit))

    offsets = transform.inverse(edges) - forecast
    offsets[2] = np.minimum(offsets[2], 0)  # the band holds the forecast, even where a narrow interval does not
    offsets[3] = np.maximum(offsets[3], 0)
    is_constant = np.ptp(curves.values[:, support], axis=0) == 0
    offsets[..., is_constant] = 0
    return offsets


def _symmetric_edges(errors: Array, levels: Sequence[float]) -> Array:
    """The four edges (4, levels, J) around zero, from the errors (B, J) and their mirror images."""
    bands = Bands.from_errors(np.zeros(errors.shape[1]), np.vstack([errors, -errors]), levels)
    return np.array([bands.pointwise_lower, bands.pointwise_upper, bands.lower, bands.upper])


def _shrinkage(later: Array, before: Array) -> Array:
    """The ratio (J,) of the mean absolute errors after and before the known points of a curve were used."""
    size = np.abs(before).mean(axis=0)
    return np.divide(np.abs(later).mean(axis=0), size, out=np.zeros_like(size), where=size > 0)
