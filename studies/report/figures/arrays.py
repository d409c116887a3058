"""Figures of results that are curves or matrices."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from studies.report.arrays import MeanArray
from studies.report.figures.canvas import MAX_PANELS, colour, line_style, panels, shared_legend

_MOST_LINES = 7
CURVE_CAPTION = "The mean of {name} over the replications, with a 95% interval at each point."
MATRIX_CAPTION = "The mean of {name} over the replications, beside the half-width of each entry's 95% interval."


def mean_curves(name: str, means: Sequence[tuple[str, MeanArray]]) -> Figure:
    """All cells in one panel, or a panel for each if they are many."""
    is_crowded = len(means) > _MOST_LINES
    figure, grid = panels(min(len(means), MAX_PANELS) if is_crowded else 1)
    for number, (title, mean) in enumerate(means[:MAX_PANELS]):
        axes = grid[number * is_crowded]
        series = 0 if is_crowded else number
        points = np.arange(len(mean.estimate))
        axes.fill_between(points, mean.lower, mean.upper, color=colour(series), alpha=0.25, lw=0)
        axes.plot(points, mean.estimate, label=None if is_crowded else title, **line_style(series))
        axes.set(title=title if is_crowded else "", xlabel="point", ylabel=name)
    _note_omissions(figure, len(means), MAX_PANELS)
    shared_legend(figure)
    return figure


def mean_matrices(name: str, means: Sequence[tuple[str, MeanArray]]) -> Figure:
    shown = means[: MAX_PANELS // 2]
    figure, grid = panels(2 * len(shown), 4 if len(shown) > 3 else 2)
    for (title, mean), left, right in zip(shown, grid[::2], grid[1::2], strict=True):
        for axes, values, what in ((left, mean.estimate, name), (right, (mean.upper - mean.lower) / 2, "half-width")):
            axes.figure.colorbar(axes.imshow(np.atleast_2d(values), aspect="auto"), label=what)
            axes.set(title=title, xlabel="column", ylabel="row")
    _note_omissions(figure, len(means), len(shown))
    return figure


def _note_omissions(figure: Figure, count: int, most: int) -> None:
    if count > most:
        figure.suptitle(f"The first {most} of {count} cells")
