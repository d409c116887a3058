"""Aue's bands at one origin of the pass."""

from collections.abc import Sequence

from sim.bands.aue import AueBands, bands_from_past_errors, first_origin
from sim.bands.result import Bands
from sim.compiled import faster_in
from sim.curves.series import Array
from sim.predictors.scores import ScoreFit
from sim.rolling.fits import OriginFit


def aue_bands(method: AueBands, origin: OriginFit, levels: Sequence[float], horizon: int, support: slice) -> Bands:
    """Return the bands that `method.bands` gives at this origin, without their caveats."""
    first = first_origin(method, origin.fit, len(origin.curves), horizon)
    errors = origin.curves.values[first + horizon - 1 :] - past_forecasts(origin.fit, first, horizon)
    bands = bands_from_past_errors(method, origin.forecast[support], errors[:, support], levels)
    return bands.describing(origin.fit.tuning | {"first_origin": first}, support)


def _is_not_one_step_least_squares(fit: ScoreFit, start: int, horizon: int) -> bool:
    return fit.model.padded or horizon > 1


@faster_in("sim.rolling.aue_loops", unless=_is_not_one_step_least_squares)
def past_forecasts(fit: ScoreFit, start: int, horizon: int) -> Array:
    """Return the forecasts from the first `start`, `start` + 1, … curves, each by a new fit to their scores."""
    return fit.rolling_forecasts(start, horizon)
