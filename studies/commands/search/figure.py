"""The figures of `search`: the criterion against each key, and the visited settings for each pair of keys."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.curves.series import Array
from sim.inference.intervals import Interval
from sim.sequential.space import Choices, Dimension, Point
from studies.commands.search.acceptance import ACCEPTABLE, DOUBTFUL, UNACCEPTABLE
from studies.commands.sequential.axes import lay_out_key
from studies.commands.sequential.spaces import Space
from studies.report.figures.canvas import MAX_PANELS, colour, panels, shared_legend

_STYLES: dict[str, dict[str, Any]] = {
    "": {"color": colour(0), "marker": "o", "label": "visited setting"},
    ACCEPTABLE: {"color": colour(0), "marker": "o", "label": ACCEPTABLE},
    DOUBTFUL: {"color": "#999999", "marker": "s", "label": DOUBTFUL},
    UNACCEPTABLE: {"color": colour(1), "marker": "v", "label": UNACCEPTABLE},
}
_WORST: dict[str, Any] = {
    "color": "black",
    "marker": "*",
    "markersize": 9,
    "linestyle": "none",
    "zorder": 5,
    "label": "worst found",
}
_JITTER = 0.2  # spreads the settings of one choice, which would hide each other


@dataclass(frozen=True, kw_only=True)
class Landscape:
    """All that the figures show of a search.

    `points` has a row for each visited setting and a column for each key, and `smoothed` and `verdicts` have an entry
    for each of those rows. `estimate` and `interval` belong to the `worst` setting. `name` labels the criterion, and
    `limits` are its acceptable values.
    """

    space: Space
    name: str
    points: Array
    smoothed: Array
    verdicts: Array
    profiles: pd.DataFrame
    worst: Point
    estimate: float
    interval: Interval
    limits: Interval | None

    def coordinates(self, index: int) -> Array:
        """Return where each setting is drawn along one key."""
        values = self.points[:, index]
        dimension = list(self.space.values())[index]
        if isinstance(dimension, Choices) and len(self.space) > 1:
            return values + np.random.default_rng(index).uniform(-_JITTER, _JITTER, len(values))
        return values


def key_figure(landscape: Landscape) -> Figure:
    """Draw the smoothed criterion against each key, with its profile and the worst setting, on one vertical scale."""
    keys = list(landscape.space.items())[:MAX_PANELS]
    figure, all_axes = panels(len(keys))
    for index, (axes, (key, dimension)) in enumerate(zip(all_axes, keys, strict=True)):
        _scatter(axes, landscape.coordinates(index), landscape.smoothed, landscape.verdicts)
        _draw_profile(axes, landscape.profiles[landscape.profiles["key"] == key], dimension)
        axes.vlines(landscape.worst[index], *landscape.interval, color="black", linewidth=1)
        axes.plot(landscape.worst[index], landscape.estimate, **_WORST)
        lay_out_key(axes.xaxis, key, dimension)
    all_axes[0].set_ylabel(landscape.name)

    bottom = min(axes.get_ylim()[0] for axes in all_axes)
    top = max(axes.get_ylim()[1] for axes in all_axes)
    for axes in all_axes:
        if landscape.limits is not None:
            lower, upper = np.clip(landscape.limits, bottom, top)
            axes.axhspan(lower, upper, color=colour(2), alpha=0.15, linewidth=0, zorder=0, label="acceptable values")
        axes.set_ylim(bottom, top)
    shared_legend(figure)
    return figure


def pair_figure(landscape: Landscape) -> Figure:
    """Draw the visited settings in the plane of each pair of keys, marked by their verdicts."""
    keys = list(landscape.space.items())
    pairs = list(itertools.combinations(range(len(keys)), 2))[:MAX_PANELS]
    figure, all_axes = panels(len(pairs))
    for axes, (across, up) in zip(all_axes, pairs, strict=True):
        _scatter(axes, landscape.coordinates(across), landscape.coordinates(up), landscape.verdicts)
        axes.plot(landscape.worst[across], landscape.worst[up], **_WORST)
        lay_out_key(axes.xaxis, *keys[across])
        lay_out_key(axes.yaxis, *keys[up])
    shared_legend(figure)
    return figure


def _scatter(axes: Axes, across: Array, up: Array, verdicts: Array) -> None:
    """Draw points, each in the style of its verdict."""
    for verdict, style in _STYLES.items():
        is_shown = verdicts == verdict
        if is_shown.any():
            axes.plot(across[is_shown], up[is_shown], linestyle="none", markersize=2.5, alpha=0.7, **style)


def _draw_profile(axes: Axes, profile: pd.DataFrame, dimension: Dimension) -> None:
    """Draw the mean over the other keys, with its interval, at the middle of each bin of one key."""
    if not isinstance(dimension, Choices) and dimension.is_logarithmic:
        middles = np.sqrt(profile["lowest"] * profile["highest"])
    else:
        middles = (profile["lowest"] + profile["highest"]) / 2
    line = "none" if isinstance(dimension, Choices) else "-"
    axes.vlines(middles, profile["ci_lower"], profile["ci_upper"], color="black", linewidth=0.7, zorder=4)
    style: dict[str, Any] = {"color": "black", "marker": "_", "linestyle": line, "linewidth": 0.9, "zorder": 4}
    axes.plot(middles, profile["estimate"], label="mean over the other keys", **style)
