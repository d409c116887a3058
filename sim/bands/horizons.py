"""Bands for several horizons that do not narrow by chance from one horizon to a later one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sim.bands.skewness import BoxCox
from sim.curves.series import Array
from sim.results.bands import EDGES, Bands


def never_narrowing(bands: Mapping[int, Bands], season: int = 1, transform: BoxCox | None = None) -> dict[int, Bands]:
    """Smooth bands over their horizons, so that the distance from the forecast to each edge never falls.

    Each horizon's band is estimated from its own errors, so its width is noisy. The distances are replaced by their
    isotonic regression on the horizon, which removes noise without widening the bands on average. The nearest horizon
    has the most errors behind it: it is kept as it is, and no later one is narrower.

    Only horizons a whole number of seasons apart are compared, since the places in a `season` differ in their spread.
    For skewed curves distances are measured after their `transform`, since a band rightly narrows as its level falls.
    """
    smoothed = dict(bands)
    for place in range(season):
        horizons = sorted(horizon for horizon in bands if horizon % season == place)
        if len(horizons) < 2:
            continue
        forecasts = np.array([bands[horizon].forecast for horizon in horizons])[:, None]
        edges = {}
        for name in EDGES:
            outwards = 1 if name in ("upper", "pointwise_upper") else -1
            given = np.array([getattr(bands[horizon], name) for horizon in horizons])
            if transform is None:
                edges[name] = _smoothed_edges(given, forecasts, outwards)
            else:
                edges[name] = _smoothed_skewed_edges(given, forecasts, outwards, transform)
        for row, horizon in enumerate(horizons[1:]):
            smoothed[horizon] = replace(bands[horizon], **{name: edges[name][row] for name in EDGES})
    return smoothed


def _smoothed_edges(edges: Array, forecasts: Array, outwards: int) -> Array:
    """Smooth one edge (horizons, levels, J), and return it for all horizons but the first."""
    distances = outwards * (edges - forecasts)
    return forecasts[1:] + outwards * np.maximum(_isotonic(distances[1:]), distances[0])


def _smoothed_skewed_edges(edges: Array, forecasts: Array, outwards: int, transform: BoxCox) -> Array:
    """Apply `_smoothed_edges` on the scale of the `transform`."""
    on_scale = _smoothed_edges(transform.forward(edges), transform.forward(forecasts), outwards)
    moved = transform.inverse(on_scale)
    # The transform does not tell apart values near its origin, so an edge there is never raised.
    return np.where(transform.is_cut_off(edges[1:]), np.minimum(edges[1:], moved), moved)


def _isotonic(values: Array) -> Array:
    """The nearest array that never falls along its first axis: fit_i = max_{s≤i} min_{t≥i} mean(values[s..t])."""
    fit = np.full(values.shape, -np.inf)
    counts = np.arange(1, len(values) + 1).reshape(-1, *[1] * (values.ndim - 1))
    for start in range(len(values)):
        means = np.cumsum(values[start:], axis=0) / counts[: len(values) - start]
        least_from_here = np.minimum.accumulate(means[::-1])[::-1]
        fit[start:] = np.maximum(fit[start:], least_from_here)
    return fit
