"""Bands from a predictor's forward errors, which follow their changing size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sim.bands.result import Bands, check_interval, check_request, support_of
from sim.bands.scales import error_scales
from sim.checks import InputError, require_count, require_curves, require_number
from sim.curves import Array, Curves, CurvesLike, Seed, as_curves
from sim.forward import FIRST_ORIGIN, forward_errors
from sim.protocols import Predictor, forecast_of, tuning_of
from sim.seasons import Season, season_of

_FEWEST_ERRORS = 5
_EARLY_SHARE = 0.25  # of a short series, whose fits are too poor to say much about the last
_PENALTIES = np.geomspace(1e-4, 100, 13)


@dataclass(frozen=True, eq=False)
class Track:
    """For each level and past curve, the share of `points` that its band held, and whether it was held `whole`."""

    points: Array
    whole: Array


@dataclass(frozen=True, kw_only=True)
class AdaptiveBands:
    """Quantiles of past forward errors, each divided by the size that could be expected of it, times today's size.

    At most `history` errors are used. After each miss the band's level rises by `learning_rate` times the level, and
    after each hit it falls by that times the rest (Gibbs and Candès), so the long-run coverage is the nominal one.

    >>> from sim import Auto, bands_model
    >>> AdaptiveBands().bands(bands_model(points=11).sample(60, 0), Auto(), levels=[0.8]).upper.shape
    (1, 11)
    """

    history: int = 400
    learning_rate: float = 0.02
    interval: Sequence[float] | None = None

    def __post_init__(self) -> None:
        require_count("history", self.history, 20)
        require_number("learning_rate", self.learning_rate, -1e-12, 1)
        check_interval(self.interval)

    def check(self, n: int, points: int) -> None:
        require_curves("An adaptive band", FIRST_ORIGIN + _FEWEST_ERRORS, n)

    def bands(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        return self.tracked(data, predictor, levels, horizon)[0]

    def tracked(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float],
        horizon: int = 1,
        begun: Array | None = None,
    ) -> tuple[Bands, Track]:
        """The bands and their record. `begun` (J,) is the next curve as far as it is known, and else NaN."""
        check_request(levels, horizon)
        curves = as_curves(data)
        support, fit = support_of(curves, self.interval), predictor.fit(curves)
        forecast = forecast_of(fit, curves, horizon)
        count = min(self.history, max(math.ceil((1 - _EARLY_SHARE) * len(curves)), 20))
        errors = forward_errors(predictor, fit, curves, horizon, count)
        if len(errors) < _FEWEST_ERRORS:
            raise InputError(
                f"An adaptive band needs {_FEWEST_ERRORS} forward errors; at horizon={horizon} this predictor leaves "
                f"{len(errors)} of {len(curves)} curves. Use a longer series, a smaller predictor or another method."
            )
        if begun is not None:
            first = forward_errors(predictor, fit, curves, 1, count + horizon - 1)
            forecast, errors = _updated(forecast, errors, first, begun - forecast_of(fit, curves, 1), horizon)
        scales = error_scales(errors[:, support], _phases(curves, len(errors), horizon), horizon)
        bands, track = self._from_errors(forecast[support], errors[:, support], scales, np.array(levels), horizon)
        return replace(bands, levels=tuple(levels)).describing(tuning_of(fit) | {"errors": len(errors)}, support), track

    def _from_errors(
        self, forecast: Array, errors: Array, scales: Array, levels: Array, horizon: int
    ) -> tuple[Bands, Track]:
        """`scales` has a row for each error, and then today's."""
        varies = scales[-1] > 0
        if not varies.any():
            flat = np.tile(forecast, (len(levels), 1))
            return Bands((), forecast, flat, flat, flat, flat), Track(*np.ones((2, len(levels), len(errors))))
        scaled = errors[:, varies] / scales[:-1, varies]
        suprema = np.abs(scaled).max(axis=1)
        multiples, whole = zip(*(self._multiple(suprema, level, horizon) for level in levels), strict=True)
        below, above = _pointwise(scaled, levels)
        multiple = np.maximum(multiples, np.maximum(-below, above))
        edges = [forecast + each[:, None] * scales[-1] for each in (below, above, -multiple, multiple)]
        return Bands((), forecast, *edges), Track(_held(scaled, levels, horizon), np.array(whole))

    def _multiple(self, suprema: Array, level: float, horizon: int) -> tuple[float, Array]:
        """Today's multiple, and whether the multiple of its day held each past curve."""
        held, aim = np.full(len(suprema), np.nan), level
        for t in range(min(_FEWEST_ERRORS + horizon, len(suprema)), len(suprema)):
            held[t] = suprema[t] <= _upper_bound(suprema[: t - horizon + 1], aim)
            aim = min(max(aim + self.learning_rate * (level - held[t]), level / 2), 1 - (1 - level) / 10)
        return _upper_bound(suprema, aim), held


def _upper_bound(sizes: Array, level: float) -> float:
    """What a further size stays below with this probability. Beyond the largest, the tail is taken as exponential."""
    ordered, rank = np.sort(sizes), level * (len(sizes) + 1) - 1
    if rank <= len(sizes) - 1:
        below = max(int(rank), 0)
        return ordered[below] + max(rank - below, 0) * (ordered[min(below + 1, len(sizes) - 1)] - ordered[below])
    top = ordered[-max(len(sizes) // 4, 3) :]
    return ordered[-1] + (top[1:].mean() - top[0]) * math.log(1 / ((1 - level) * (len(sizes) + 1)))


def _pointwise(scaled: Array, levels: Array) -> tuple[Array, Array]:
    """Quantiles over all points, widened for the few curves behind them. Their skew counts as far as it can be told."""
    m = len(scaled)
    tails = np.minimum((1 - levels) / 2 * m / (m + 1), 0.5)
    below, above = np.quantile(scaled[:, :: scaled.shape[1] // 200 + 1], [tails, 1 - tails])
    half, middle = (above - below) / 2 * (1 + 1 / m), (above + below) / 2 * m / (m + 100)
    return middle - half, middle + half


def _held(scaled: Array, levels: Array, horizon: int) -> Array:
    """The share of each past curve's points that the intervals held, with quantiles renewed eight times."""
    held = np.full((len(levels), len(scaled)), np.nan)
    for start in range(_FEWEST_ERRORS + horizon, len(scaled), max(len(scaled) // 8, 1)):
        below, above = (each[:, None, None] for each in _pointwise(scaled[: start - horizon + 1], levels))
        held[:, start:] = ((below <= scaled[start:]) & (scaled[start:] <= above)).mean(axis=2)
    return held


def _phases(curves: Curves, count: int, horizon: int) -> Array:
    """Of the last `count` curves and of the target. Only dates give errors a season."""
    season = season_of(curves, "auto") if curves.times is not None else Season()
    phases = season.phases(curves, horizon)
    return np.append(phases[len(curves) - count : len(curves)], phases[-1])


def _updated(forecast: Array, errors: Array, first: Array, surprise: Array, horizon: int) -> tuple[Array, Array]:
    """The forecast and its errors, once the one-step error is known at some points: a ridge regression on it.

    Each error is that of a regression without its own curve, and so is the choice of the penalty.
    """
    seen, m = ~np.isnan(surprise), min(len(errors), len(first) - horizon + 1)
    inputs, errors = first[len(first) - horizon + 1 - m :][:m, seen], errors[-m:]
    left, singular, right = np.linalg.svd(inputs, full_matrices=False)
    best = forecast, errors
    for penalty in _PENALTIES * np.mean(singular**2) if singular.any() else ():
        shrink = singular**2 / (singular**2 + penalty)
        residuals = (errors - left * shrink @ (left.T @ errors)) / (1 - left**2 @ shrink)[:, None]
        scored = ~seen if horizon == 1 else slice(None)
        if np.sum(residuals[:, scored] ** 2) < np.sum(best[1][:, scored] ** 2):
            best = (
                forecast + (right @ surprise[seen] * singular / (singular**2 + penalty)) @ (left.T @ errors),
                residuals,
            )
    if horizon > 1:
        return best
    return np.where(seen, forecast + surprise, best[0]), best[1] * ~seen
