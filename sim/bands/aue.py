"""Bands from rolling in-sample errors (Aue, Dubart Norinho and Hörmann, Algorithm 4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.bands.caveats import overlapping_errors, too_few_errors
from sim.bands.result import check_interval, check_request, support_of
from sim.calls import fit_of, forecast_of, lags_of, parameters_of, tuning_of
from sim.checks import require_choice, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.origins import rolling_forecasts
from sim.protocols import Fit, Predictor
from sim.results.bands import Bands, modulation

_FEWEST_ERRORS = 5  # the least number of past errors from which a band is made
_BRENT_RANGE = (0.1, 10)  # the range in which the public code looks for the multiple
_BRENT_TOLERANCE = np.finfo(float).eps ** 0.25  # the default tolerance of R's `optimize`


@dataclass(frozen=True, kw_only=True)
class AueBands(BuiltIn):
    """Bands that would have held the nominal share of past error curves.

    Parameters
    ----------
    start : float, default 0.2
        The share of the series to which the first fit is made.
    curves_per_parameter : float, default 2.0
        The first fit is lengthened until it has this many curves for each coefficient of an equation.
    interval : pair of float, optional
        The part [a, b] of the grid that the bands cover. By default all of it.
    first_origin : int, optional
        The length of the first fit, in place of the share `start`.
    multiple : str, default "tails"
        How the edges are found. `tails` cuts off equally many errors on each side. `symmetric` takes the least multiple
        that holds the share. `brent` looks for that one with Brent's minimiser on (0.1, 10), as some public code does;
        the coverage is a step function, so it often ends far too high.

    Notes
    -----
    Algorithm 4 of the paper. The errors come from fits to the first L, L + 1, … curves, and the edges are multiples of
    their standard deviation. Score predictors keep the full sample's components; others are refitted whole.

    References
    ----------
    Aue, Dubart Norinho and Hörmann (2015).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.AueBands().bands(curves, ftslab.FAR(), levels=[0.8, 0.95], rng=1).upper.shape
    (2, 32)
    """

    paper = "Aue, Dubart Norinho and Hörmann (2015)"
    first_defaults = {
        "start": 0.2,
        "curves_per_parameter": 2.0,
        "interval": None,
        "first_origin": None,
        "multiple": "tails",
    }

    start: float = 0.2
    curves_per_parameter: float = 2.0
    interval: Sequence[float] | None = None
    first_origin: int | None = None
    multiple: str = "tails"

    def __post_init__(self) -> None:
        require_number("start", self.start, 0, 1)
        require_number("curves_per_parameter", self.curves_per_parameter, above=0.999)
        check_interval(self.interval)
        require_count("first_origin", self.first_origin, rules=[None])
        require_choice("multiple", self.multiple, ["tails", "symmetric", "brent"])

    def unused(self) -> set[str]:
        return set() if self.first_origin is None else {"start"}

    def check(self, n: int, points: int) -> None:
        require_curves("Aue's method", _FEWEST_ERRORS + 4, n)

    def bands(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        check_request(levels, horizon)
        curves = as_curves(data)
        support = support_of(curves, self.interval)
        fit = fit_of(predictor, curves)
        first = first_origin(self, fit, len(curves), horizon)
        errors = curves.values[first + horizon - 1 :] - rolling_forecasts(predictor, fit, curves, first, horizon)
        spread, multiples = spread_and_multiples(self.multiple, errors[:, support], np.array(levels))
        forecast = forecast_of(fit, curves, horizon)[support]
        edges = forecast + multiples[:, :, None] * spread
        tuning = tuning_of(fit, horizon) | {"first_origin": first}
        caveats = too_few_errors(levels, len(errors)) + overlapping_errors(len(errors), horizon)
        return Bands(tuple(levels), forecast, *edges).describing(tuning, support, caveats)


def first_origin(settings: AueBands, fit: Fit, n: int, horizon: int) -> int:
    """Return the length L of the first fit: the one that is asked for, or the least at which it can be estimated."""
    lags = lags_of(fit)
    asked = settings.first_origin or math.ceil(settings.start * n)
    estimable = lags + math.ceil(settings.curves_per_parameter * parameters_of(fit)) + 1
    first = max(asked, estimable, lags + horizon + 2)
    remedy = "Lower start, or use a smaller predictor."
    require_curves("Aue's method with this predictor", first + horizon - 1 + _FEWEST_ERRORS, n, remedy)
    return first


def spread_and_multiples(rule: str, errors: Array, shares: Array) -> tuple[Array, Array]:
    """Return the errors' standard deviation (J,), and its multiples (4, L) for the intervals' ends and the band's."""
    spread, inverse = modulation(errors)
    scaled = np.zeros((1, 1))  # stands in where no point varies
    if spread.any():
        scaled = (errors * inverse)[:, spread > 0]
    if rule == "tails":
        tails = np.quantile(scaled, [(1 - shares) / 2, (1 + shares) / 2])
        enclosing = enclosing_multiples(scaled.min(axis=1), scaled.max(axis=1), shares)
        return spread, np.array([*tails, *enclosing])
    search = _brent_multiples if rule == "brent" else _least_multiples
    pointwise = search(np.abs(scaled).ravel(), shares)
    uniform = search(np.abs(scaled).max(axis=1), shares)
    return spread, np.array([-pointwise, pointwise, -uniform, uniform])


def enclosing_multiples(minima: Array, maxima: Array, shares: Array) -> tuple[Array, Array]:
    """Return the tightest bounds that wholly enclose each share of some curves, given each one's extreme values.

    Equally many curves are cut off on each side.
    """
    lows = -minima
    # The bounds of rank r enclose a curve if it ranks at most r both in how low and in how high it reaches.
    low_ranks = lows.argsort().argsort()
    high_ranks = maxima.argsort().argsort()
    enclosing_ranks = np.sort(np.maximum(low_ranks, high_ranks))
    curves_to_enclose = np.ceil(shares * len(enclosing_ranks) - 1e-9).astype(int)
    rank = enclosing_ranks[curves_to_enclose - 1]
    return -np.sort(lows)[rank], np.sort(maxima)[rank]


def _least_multiples(sizes: Array, shares: Array) -> Array:
    """Return, for each share, the least multiple that this share of the `sizes` does not exceed."""
    return np.quantile(sizes, shares, method="inverted_cdf")


def _brent_multiples(sizes: Array, shares: Array) -> Array:
    """Look for the same multiples by minimising |coverage − share| with Brent's method."""
    from scipy.optimize import fminbound

    ordered = np.sort(sizes)

    def gap(multiple: float, share: float) -> float:
        return abs(np.searchsorted(ordered, multiple, side="right") / len(ordered) - share)

    return np.array([fminbound(gap, *_BRENT_RANGE, args=(share,), xtol=_BRENT_TOLERANCE) for share in shares])
