"""Aue's bands at one origin of the pass."""

from collections.abc import Sequence

import numpy as np

from sim.bands.aue import AueBands, first_origin, spread_and_multiples
from sim.compiled import faster_in
from sim.curves.series import Array
from sim.predictors.scores import ScoreFit
from sim.resampling.quantiles import is_too_long
from sim.results.bands import Bands
from sim.rolling.fits import OriginFit

_LOOPS = "sim.rolling.aue_loops"


def aue_bands(method: AueBands, origin: OriginFit, levels: Sequence[float], horizon: int, support: slice) -> Bands:
    """Return the bands that `method.bands` gives at this origin, without their caveats."""
    first = first_origin(method, origin.fit, len(origin.curves), horizon)
    errors = origin.curves.values[first + horizon - 1 :] - past_forecasts(origin.fit, first, horizon)
    spread, multiples = edge_multiples(method.multiple, errors[:, support], np.array(levels))
    forecast = origin.forecast[support]
    pointwise_lower, pointwise_upper, lower, upper = forecast + multiples[:, :, None] * spread
    tuning = origin.fit.tuning | {"first_origin": first}
    return Bands(tuple(levels), forecast, pointwise_lower, pointwise_upper, lower, upper, tuning, support)


def _has_no_compiled_rule(rule: str, errors: Array, shares: Array) -> bool:
    """Say whether NumPy must find the multiples. The compiled loop knows only the rule `tails`."""
    return rule != "tails" or is_too_long(errors.size)


@faster_in(_LOOPS, unless=_has_no_compiled_rule)
def edge_multiples(rule: str, errors: Array, shares: Array) -> tuple[Array, Array]:
    """Return the standard deviation (J,) of the past errors, and its multiples (4, L) at which the edges lie."""
    return spread_and_multiples(rule, errors, shares)


def _is_not_one_step_least_squares(fit: ScoreFit, start: int, horizon: int) -> bool:
    return fit.model.padded or horizon > 1


@faster_in(_LOOPS, unless=_is_not_one_step_least_squares)
def past_forecasts(fit: ScoreFit, start: int, horizon: int) -> Array:
    """Return the forecasts from the first `start`, `start` + 1, … curves, each by a new fit to their scores."""
    return fit.rolling_forecasts(start, horizon)
