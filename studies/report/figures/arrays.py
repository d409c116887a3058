"""Figures of results that are curves or matrices."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from sim.curves.series import Array
from studies.report.arrays import MeanArray
from studies.report.display import Names
from studies.report.figures.canvas import (
    MAX_PANELS,
    MOST_SERIES,
    colour,
    line_style,
    name_points,
    note_omissions,
    panels,
    series_style,
    set_title,
    shared_legend,
)
from studies.report.figures.grid import bar_lengths, share_limits
from studies.report.figures.scales import SweptScale

CURVE_CAPTION = "The mean of {name} over the replications, with a 95% interval at each point."
MATRIX_CAPTION = "The mean of {name} over the replications, beside the half-width of each entry's 95% interval."
_MOST_ROW_LABELS = 12

TitledMeans = Sequence[tuple[str, str, MeanArray]]  # each cell's identifier, its heading and its mean


def mean_curves(name: str, means: TitledMeans, names: Names) -> Figure:
    """Draw the mean curves of all cells in one panel, or in a panel each if they are many."""
    has_panel_each = len(means) > MOST_SERIES
    figure, grid = panels(min(len(means), MAX_PANELS) if has_panel_each else 1)
    for number, (cell, title, mean) in enumerate(means[:MAX_PANELS]):
        if has_panel_each:
            axes, series, series_count, label = grid[number], 0, 1, ""
            set_title(axes, title)
        else:
            axes, series, series_count, label = grid[0], number, len(means), title
        if mean.names:
            scale = _scale_of(mean.names[0])
            places = [scale.position(entry, series, series_count) for entry in mean.names[0]]
            _draw_named_entries(axes, cell, mean, places, series, label)
            scale.mark_x(axes, "entry", names)
        else:
            _draw_curve(axes, mean, series, label)
        axes.set_ylabel(names.of(name))
    share_limits(grid, "y")
    note_omissions(figure, MAX_PANELS, len(means), "cells")
    shared_legend(figure)
    return figure


def _draw_curve(axes: Axes, mean: MeanArray, series: int, label: str) -> None:
    """Draw a mean as a line, with its intervals as a shaded band."""
    places = np.arange(len(mean.estimate))
    axes.fill_between(places, mean.lower, mean.upper, color=colour(series), alpha=0.25, lw=0)
    axes.plot(places, mean.estimate, label=label, **line_style(series))
    axes.set_xlabel("point")


def _draw_named_entries(axes: Axes, cell: str, mean: MeanArray, places: list[float], series: int, label: str) -> None:
    """Draw a mean as points with bars and no line, since named entries such as coefficients are separate quantities."""
    bars = bar_lengths(mean.estimate, mean.lower, mean.upper)
    axes.errorbar(places, mean.estimate, bars, label=label, **series_style(series, linestyle="none"))
    texts = [f"{cell}\n{entry}: {value:.4g}" for entry, value in zip(mean.names[0], mean.estimate, strict=True)]
    name_points(axes, zip(places, mean.estimate, texts, strict=True))


def mean_matrices(name: str, means: TitledMeans, names: Names) -> Figure:
    """Draw each cell's mean beside its precision. All means have one scale of colours, and all half-widths another."""
    shown = means[: MAX_PANELS // 2]
    columns = 4 if len(shown) > 3 else 2
    figure, grid = panels(2 * len(shown), columns)
    estimates = [mean.estimate for _, _, mean in shown]
    half_widths = [(mean.upper - mean.lower) / 2 for _, _, mean in shown]
    for side, arrays, label in ((grid[::2], estimates, names.of(name)), (grid[1::2], half_widths, "half-width")):
        limits = _colour_range(arrays)
        for axes, values, (_, title, mean) in zip(side, arrays, shown, strict=True):
            image = axes.imshow(np.atleast_2d(values), aspect="auto", norm=limits)
            axes.figure.colorbar(image, label=label)
            set_title(axes, title)
            axes.set(xlabel="column", ylabel="row")
            if len(mean.names) == 2:
                _scale_of(mean.names[0]).mark_y(axes, "row", names, _MOST_ROW_LABELS)
                _scale_of(mean.names[1]).mark_x(axes, "column", names)
                axes.set_xlim(-0.5, len(mean.names[1]) - 0.5)
    note_omissions(figure, len(shown), len(means), "cells")
    return figure


def _scale_of(entries: Sequence[str]) -> SweptScale:
    """Place named entries in their own order, even if the names are numbers."""
    numbers = [entry for entry in entries if entry.isdecimal()]
    return SweptScale({entry: float(place) for place, entry in enumerate(entries)}, numbers, "even")


def _colour_range(arrays: Sequence[Array]) -> Normalize:
    """Return a scale of colours that spans the finite values of all these arrays."""
    values = np.concatenate([array.ravel() for array in arrays])
    finite = values[np.isfinite(values)]
    return Normalize(finite.min(), finite.max()) if len(finite) else Normalize(0, 1)
