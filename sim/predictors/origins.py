"""The one loop over forecast origins. An origin is a number of curves seen."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from sim.calls import forecast_of, refit
from sim.checks import require_shape
from sim.curves.series import Array, Curves
from sim.predictors.scores import ScoreFit
from sim.progress import steps
from sim.protocols import Fit, Predictor

T = TypeVar("T")


def at_origins(
    work: Callable[[Curves], T], curves: Curves, origins: Iterable[int], horizon: int, window: int | None = None
) -> list[T]:
    """Do the `work` on what is known at each origin: the curves before it, or the last `window` of them, and the
    covariates up to `horizon` curves ahead."""
    known = curves.looking_ahead(horizon)
    return [work(known.window(0 if window is None else origin - window, origin)) for origin in steps(list(origins))]


def forecasts_at(fit: Fit, curves: Curves, origins: Iterable[int], horizon: int) -> Array:
    """Return the forecasts (origins, J) of one fit. A linear fit on scores makes them all at once."""
    origins = list(origins)
    if type(fit) is ScoreFit and origins and max(origins) <= len(curves):
        return fit.predict_at(curves, origins, horizon)
    return np.array(at_origins(lambda past: forecast_of(fit, past, horizon), curves, origins, horizon))


def rolling_forecasts(predictor: Predictor, fit: Fit, curves: Curves, start: int, horizon: int) -> Array:
    """From `start` on, the forecasts (n − horizon − start + 1, J) of a new fit at each origin, with the same tuning."""
    origins = range(start, len(curves) - horizon + 1)
    if hasattr(fit, "rolling_forecasts"):
        return require_shape("rolling_forecasts", fit.rolling_forecasts(start, horizon), (len(origins), curves.points))

    def refitted(past: Curves) -> Array:
        return forecast_of(refit(predictor, fit, past), past, horizon)

    return np.array(at_origins(refitted, curves, origins, horizon))
