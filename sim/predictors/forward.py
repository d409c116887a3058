"""Out-of-sample forecasts of a series' own curves, each from a model that was fitted to earlier curves only.

Models are fitted at fixed origins, whatever the length of the series. So a longer series only adds forecasts, and the
windows of a rolling evaluation share them. An origin is the number of curves that have been seen.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sim.calls import fit_of
from sim.checks import InputError, require_shape
from sim.curves.series import Array, Curves
from sim.origins import forecasts_at
from sim.progress import steps
from sim.protocols import Fit, Predictor
from sim.randomness import identity_of

FIRST_ORIGIN = 8  # the number of curves to which the first model is fitted
_GROWTH = 1.08  # a model is fitted anew when the series has grown by this factor, so the number of fits grows as log n
_FASTEST_GROWTH = 1.5  # the upper limit of that factor at long horizons


def growth_for(horizon: int) -> float:
    """Return the factor by which the series grows between two fits.

    It rises with the horizon, since errors several steps ahead overlap, and so little is lost with fewer models.
    """
    if horizon == 1:
        return _GROWTH
    return min(1 + (_GROWTH - 1) * horizon, _FASTEST_GROWTH)


def blocks(start: int, stop: int, growth: float = _GROWTH) -> Iterator[range]:
    """Generate the runs of origins that share a model, for all runs that overlap `start` to `stop` − 1."""
    first = FIRST_ORIGIN
    while first < stop:
        end = max(first + 1, int(first * growth))
        if end > start:
            yield range(first, end)
        first = end


@dataclass
class Forward:
    """The out-of-sample forecasts of one method, computed block by block and remembered.

    `fit(curves)` makes a model, and `forecast(model, curves, origins)` returns a row for each origin.
    """

    fit: Callable[[Curves], Any]
    forecast: Callable[[Any, Curves, Array], Array]
    growth: float = _GROWTH
    _done: dict[int, tuple[Any, Array]] = field(default_factory=dict)

    def between(self, curves: Curves, start: int, stop: int) -> Array:
        """Return the forecasts from the origins `start` to `stop` − 1, of which there must be at least one."""
        rows = []
        for block in steps(list(blocks(start, stop, self.growth))):
            forecasts = self._block(curves, block, min(block.stop, stop))
            skipped = max(start - block.start, 0)
            rows.append(forecasts[skipped:])
        return np.concatenate(rows)

    def _block(self, curves: Curves, block: range, stop: int) -> Array:
        """Return the forecasts from a block's origins before `stop`, and compute those that are not yet known."""
        if block.start in self._done:
            model, rows = self._done[block.start]
        else:
            model = self.fit(curves.head(block.start))
            rows = np.empty(0)
        first_missing = block.start + len(rows)
        if first_missing < stop:
            more = self.forecast(model, curves.head(stop - 1), np.arange(first_missing, stop))
            rows = np.concatenate([rows, more]) if len(rows) else more
            if stop == block.stop:
                model = None  # a finished block no longer needs its model
            self._done[block.start] = model, rows
        return rows[: stop - block.start]


def forward_errors(predictor: Predictor, fit: Fit, curves: Curves, horizon: int, count: int) -> Array:
    """Return the out-of-sample errors (m, J), actual less forecast, of the last m ≤ `count` curves.

    They begin after the last origin at which the predictor could not be fitted.
    """
    stop = len(curves) - horizon + 1
    start = max(stop - count, FIRST_ORIGIN + horizon - 1)
    if start >= stop:
        return np.empty((0, curves.points))
    if hasattr(fit, "forward_forecasts"):
        returned = fit.forward_forecasts(start, horizon)
        forecasts = require_shape("forward_forecasts", returned, (stop - start, curves.points))
    else:
        forward = _forward(predictor, curves, horizon)
        forecasts = forward.between(curves.looking_ahead(horizon), start, stop)
    not_fitted = np.flatnonzero(np.isposinf(forecasts).all(axis=1))
    errors = curves.values[start + horizon - 1 :] - forecasts
    if len(not_fitted) == 0:
        return errors
    return errors[not_fitted[-1] + 1 :]


def _forward(predictor: Predictor, curves: Curves, horizon: int) -> Forward:
    """Set up the out-of-sample forecasts of any predictor. They are infinite where it cannot be fitted."""

    def fit(training: Curves) -> Fit | None:
        try:
            return fit_of(copy.copy(predictor), training)
        except (InputError, np.linalg.LinAlgError):  # too few curves as yet
            return None

    def forecast(model: Fit | None, known: Curves, origins: Array) -> Array:
        try:
            if model is not None:
                return forecasts_at(model, known, origins, horizon)
        except InputError:
            if origins[0] > len(curves) / 2:  # only a failure in the first half of the series is passed over
                raise
        return np.full((len(origins), known.points), np.inf)

    identity = identity_of(predictor)
    if identity is None:
        return Forward(fit, forecast)
    return curves.growing((identity, horizon), lambda: Forward(fit, forecast))
