"""Check a request for bands, and the result that a band method returns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sim.checks import InputError, require_count, require_number, require_shape
from sim.curves.series import Curves
from sim.results.bands import EDGES, Bands


def checked_bands(bands: Bands, levels: Sequence[float], points: int) -> Bands:
    """Refuse a band method's result unless it has a row for each level and a column for each point."""
    if not isinstance(bands, Bands):
        raise InputError(f"bands must return sim.Bands, not {type(bands).__name__}")
    if list(bands.levels) != list(levels):
        raise InputError(f"bands must return the levels {list(levels)}, not {list(bands.levels)}")
    size = np.arange(points)[bands.support].size
    edges: dict[str, Any] = {}
    for name in EDGES:
        edges[name] = require_shape(f"for {name}, bands", getattr(bands, name), (len(levels), size))
    forecast = require_shape("for forecast, bands", bands.forecast, (size,))
    return replace(bands, forecast=forecast, **edges)


def check_request(levels: Sequence[float], horizon: int) -> None:
    """Refuse levels or a horizon for which no band can be made."""
    require_count("horizon", horizon)
    if np.ndim(levels) != 1 or not len(levels):
        raise InputError(f"levels={levels} must be a list such as [0.8, 0.95].")
    for level in levels:
        require_number("level", level, 0, 1)


def check_interval(interval: Sequence[float] | None) -> None:
    """Refuse an `interval` that is not a pair of increasing numbers."""
    if interval is None:
        return
    if np.shape(interval) != (2,):
        raise InputError(f"interval={interval} must be two numbers, such as interval=[0.25,0.75].")
    require_number("the start of interval", interval[0])
    require_number("the end of interval", interval[1], above=interval[0])


def support_of(curves: Curves, interval: Sequence[float] | None) -> slice:
    """Select the grid points inside `interval`, its ends included."""
    if interval is None:
        return slice(None)
    slack = 1e-9 * np.ptp(curves.grid)
    inside = np.flatnonzero((curves.grid >= interval[0] - slack) & (curves.grid <= interval[1] + slack))
    if not len(inside):
        raise InputError(
            f"interval={list(interval)} holds no point of the grid from {curves.grid[0]:g} to {curves.grid[-1]:g}."
        )
    return slice(inside[0], inside[-1] + 1)
