"""A grid with a panel for each criterion and scenario, and what the figures of estimates share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from sim.curves.series import Array
from studies.report.figures.canvas import MAX_PANELS, MOST_COLUMNS, note_omissions, panels, set_title
from studies.report.figures.roles import Roles, grouped
from studies.report.figures.view import Point, View

BARS = "Bars are 95% intervals."
REFERENCE_LINE: dict[str, Any] = {"color": "0.4", "ls": "--", "lw": 0.8, "zorder": 1}
_MOST_LABELLED = 12  # panels; in a larger grid, labels on each would leave little room for the points


@dataclass(frozen=True)
class Panel:
    """The points of one criterion in one scenario, which is a combination of the axes that make the panels."""

    title: str
    criterion: str
    points: list[Point]

    @property
    def scale(self) -> tuple[str, bool]:
        """What panels on one scale have in common. Sizes get their own, since that of powers would flatten them."""
        return self.criterion, all(point.is_size for point in self.points)


def split_into_panels(view: View, points: Sequence[Point], roles: Roles) -> tuple[list[Panel], int | None]:
    """Return the panels row by row, and the number of columns if the grid has a natural one.

    A few scenarios stand side by side, so that a row has one scale. Otherwise the criteria make the columns.
    """
    scenarios = grouped(view, points, roles.panels)
    criteria = list(dict.fromkeys(point.criterion for point in points))
    has_row_for_each_criterion = 1 < len(scenarios) <= MOST_COLUMNS
    if has_row_for_each_criterion:
        order = [(values, criterion) for criterion in criteria for values in scenarios]
    else:
        order = [(values, criterion) for values in scenarios for criterion in criteria]
    split = []
    for values, criterion in order:
        members = [point for point in scenarios[values] if point.criterion == criterion]
        split.append(Panel(view.heading(roles.panels, values), criterion, members))

    columns = None
    if len(criteria) > 1 and has_row_for_each_criterion:
        columns = len(scenarios)
    elif 1 < len(criteria) <= MOST_COLUMNS and len(scenarios) > 1:
        columns = len(criteria)
    elif len(criteria) == 1 and len(roles.panels) > 1:
        innermost = len({values[-1] for values in scenarios})
        columns = innermost if 1 < innermost <= MOST_COLUMNS else None
    return split, columns


def open_panels(
    split: Sequence[Panel], columns: int | None, height: float | None = None, most: int = MAX_PANELS
) -> tuple[Figure, list[tuple[Axes, Panel]]]:
    """Make the figure, and pair each panel that has points with its Axes. The others stay blank."""
    figure, grid = panels(min(len(split), most), columns, height=height)
    note_omissions(figure, len(grid), len(split), "panels")
    drawn = []
    for axes, panel in zip(grid, split, strict=False):
        if panel.points:
            set_title(axes, panel.title)
            drawn.append((axes, panel))
        else:
            axes.set_axis_off()
    return figure, drawn


def share_scales(drawn: Sequence[tuple[Axes, Panel]], along: str = "y") -> None:
    """Give all panels of one scale the limits that hold the contents of each."""
    for scale in {panel.scale for _, panel in drawn}:
        share_limits([axes for axes, panel in drawn if panel.scale == scale], along)


def label_outer_panels(figure: Figure, drawn: Sequence[tuple[Axes, Panel]]) -> None:
    """In a large grid, hide the labels that repeat those of the panel below or of the panel to the left."""
    if len(drawn) <= _MOST_LABELLED:
        return
    by_place = {}
    for axes, panel in drawn:
        place = axes.get_subplotspec()
        if axes.figure is figure and place is not None:
            by_place[place.rowspan.start, place.colspan.start] = axes, panel.scale
    scales = {place: scale for place, (_, scale) in by_place.items()}
    for (row, column), (axes, scale) in by_place.items():
        if (row + 1, column) in by_place:
            axes.tick_params(labelbottom=False)
            axes.xaxis.label.set_visible(False)
        if scales.get((row, column - 1)) == scale:
            axes.tick_params(labelleft=False)
            axes.yaxis.label.set_visible(False)


def share_limits(grid: Sequence[Axes], along: str) -> None:
    """Give these panels the same limits along `x` or `y`."""
    limits = np.array([axes.get_xlim() if along == "x" else axes.get_ylim() for axes in grid])
    for axes in grid:
        axes.set(**{f"{along}lim": (limits.min(), limits.max())})


def bar_lengths(estimates: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Array:
    """Return how far each interval reaches down and up, as (2, estimates). An end without a bound gets no bar."""
    lengths = np.array([np.subtract(estimates, lower), np.subtract(upper, estimates)], float)
    return np.nan_to_num(lengths, posinf=0, neginf=0).clip(0)


def bars(points: Sequence[Point | None]) -> Array:
    """Return the lengths of these points' error bars, which are zero where there is no cell."""
    return bar_lengths(estimates_of(points), *interval_ends(points))


def interval_ends(points: Sequence[Point | None]) -> tuple[Array, Array]:
    """Return the lower and the upper ends of the intervals, with NaN where there is no cell."""
    lower = [math.nan if point is None else point.lower for point in points]
    upper = [math.nan if point is None else point.upper for point in points]
    return np.array(lower, float), np.array(upper, float)


def estimates_of(points: Sequence[Point | None]) -> Array:
    """Return the estimates, with NaN where there is no cell. A line breaks there."""
    return np.array([math.nan if point is None else point.estimate for point in points])


def nominal_values(points: Sequence[Point | None]) -> list[float]:
    """Return the distinct values at which these points have a reference line."""
    return sorted({point.nominal for point in points if point is not None and not math.isnan(point.nominal)})
