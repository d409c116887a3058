"""The one loop over forecast origins. An origin is a number of curves seen."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from sim.calls import forecast_of, refit
from sim.checks import require_shape
from sim.curves.series import Array, Curves
from sim.progress import steps
from sim.protocols import Fit, Predictor

T = TypeVar("T")


class VectorisedFit(ABC):
    """The base of a built-in fit that can forecast from many origins at once."""

    @abstractmethod
    def predict_at(self, curves: Curves, origins: Sequence[int], horizon: int) -> Array:
        """Return the forecasts (origins, J) of `predict` from the first t curves, for each t of the `origins`."""


def at_origins(
    work: Callable[[Curves], T], curves: Curves, origins: Iterable[int], horizon: int, window: int | None = None
) -> list[T]:
    """Apply `work` to what is known at each origin.

    That is the curves before it, or the last `window` of them, and the covariates up to `horizon` curves ahead.
    """
    known = curves.looking_ahead(horizon)
    results = []
    for origin in steps(list(origins)):
        start = 0 if window is None else origin - window
        results.append(work(known.window(start, origin)))
    return results


def forecasts_at(fit: Fit, curves: Curves, origins: Iterable[int], horizon: int) -> Array:
    """Return the forecasts (origins, J) of one fit. A linear fit on scores makes them all at once."""
    origins = list(origins)
    if isinstance(fit, VectorisedFit) and origins and max(origins) <= len(curves):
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
