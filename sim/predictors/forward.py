"""Forward forecasts: each curve from a model that has seen none of it, nor anything later.

Models are fitted at fixed origins, whatever the series' length. So a longer series only adds forecasts, and the
windows of a rolling evaluation share them.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sim.calls import fit_of
from sim.checks import InputError, require_shape
from sim.curves.series import Array, Curves
from sim.predictors.origins import forecasts_at
from sim.progress import steps
from sim.protocols import Fit, Predictor
from sim.randomness import identity_of

FIRST_ORIGIN = 8
_GROWTH = 1.08
_FASTEST_GROWTH = 1.5


def growth_for(horizon: int) -> float:
    """Errors several steps ahead overlap, so fewer models lose little. Each serves for this much growth."""
    return min(1 + (_GROWTH - 1) * horizon, _FASTEST_GROWTH) if horizon > 1 else _GROWTH


def blocks(start: int, stop: int, growth: float = _GROWTH) -> Iterator[range]:
    """The runs of origins that share a model, as far as they meet `start` to `stop` − 1."""
    first = FIRST_ORIGIN
    while first < stop:
        end = max(first + 1, int(first * growth))
        if end > start:
            yield range(first, end)
        first = end


@dataclass
class Forward:
    """An origin is a number of curves seen. `forecast(model, curves, origins)` gives a row for each."""

    fit: Callable[[Curves], Any]
    forecast: Callable[[Any, Curves, Array], Array]
    growth: float = _GROWTH
    _done: dict[int, tuple[Any, Array]] = field(default_factory=dict)

    def between(self, curves: Curves, start: int, stop: int) -> Array:
        """For the origins from `start` to `stop` − 1, of which there must be one."""
        rows = [
            self._block(curves, block, min(block.stop, stop))[max(start - block.start, 0) :]
            for block in steps(list(blocks(start, stop, self.growth)))
        ]
        return np.concatenate(rows)

    def _block(self, curves: Curves, block: range, stop: int) -> Array:
        model, rows = self._done.get(block.start) or (self.fit(curves.head(block.start)), np.empty(0))
        if block.start + len(rows) < stop:
            more = self.forecast(model, curves.head(stop - 1), np.arange(block.start + len(rows), stop))
            rows = np.concatenate([rows, more]) if len(rows) else more
            self._done[block.start] = model if stop < block.stop else True, rows
        return rows[: stop - block.start]


def forward_errors(predictor: Predictor, fit: Fit, curves: Curves, horizon: int, count: int) -> Array:
    """Actual less forecast (m, J) for the last m ≤ `count` curves: those after the last fit that was refused."""
    stop = len(curves) - horizon + 1
    start = max(stop - count, FIRST_ORIGIN + horizon - 1)
    if start >= stop:
        return np.empty((0, curves.points))
    if hasattr(fit, "forward_forecasts"):
        forecasts = require_shape(
            "forward_forecasts", fit.forward_forecasts(start, horizon), (stop - start, curves.points)
        )
    else:
        forecasts = _forward(predictor, curves, horizon).between(curves.looking_ahead(horizon), start, stop)
    refused = np.flatnonzero(np.isposinf(forecasts).all(axis=1))
    errors = curves.values[start + horizon - 1 :] - forecasts
    return errors[refused[-1] + 1 :] if len(refused) else errors


def _forward(predictor: Predictor, curves: Curves, horizon: int) -> Forward:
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
            if origins[0] > len(curves) / 2:
                raise
        return np.full((len(origins), known.points), np.inf)

    identity = identity_of(predictor)
    if identity is None:
        return Forward(fit, forecast)
    return curves.growing((identity, horizon), lambda: Forward(fit, forecast))
