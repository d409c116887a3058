"""Estimates over two axes of a study, as a heat map."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from sim.checks import InputError
from studies.common.plot_request import needs_two_axes
from studies.report.figures.canvas import Drawing, name_points, shared_legend
from studies.report.figures.grid import Panel, nominal_values, open_panels, split_into_panels
from studies.report.figures.roles import Roles, sweep_roles
from studies.report.figures.scales import SweptScale
from studies.report.figures.view import Point, View

_CAPTION = (
    "The estimates over two axes of the design. A cell is marked if its 95% interval excludes the nominal value, and "
    "is blank if it has no estimate."
)
_DIVERGING = "coolwarm_r"  # its middle is grey, so that a cell at the nominal value does not look blank
_MOST_ROW_LABELS = 12
_USUAL_ROW_LABELS = 7  # that a panel of the usual height holds


def heat(view: View) -> Drawing:
    """Draw the estimates as colours, with the axis `series` as the rows."""
    roles = sweep_roles(view)
    if not roles.series:
        raise InputError(needs_two_axes("heat"))
    roles = Roles(roles.x, roles.series[:1], (*roles.panels, *roles.series[1:]))
    return Drawing(_CAPTION, partial(_heat_maps, view, roles))


def _heat_maps(view: View, roles: Roles) -> Figure:
    """Draw a heat map in each panel. All panels of a criterion have the same scale of colours."""
    x, y = roles.x[0], roles.series[0]
    columns = SweptScale.of(view.levels(x), even=True)
    rows = SweptScale.of(view.levels(y), even=True)
    split, panel_columns = split_into_panels(view, roles.placed(view.points()), roles)
    figure, drawn = open_panels(split, panel_columns, _panel_height(rows))
    for criterion in dict.fromkeys(panel.criterion for _, panel in drawn):
        of_criterion = [(axes, panel) for axes, panel in drawn if panel.criterion == criterion]
        points = [point for _, panel in of_criterion for point in panel.points]
        centre = _centre(points)
        colour_range = _colour_range(points, centre)
        colours = "viridis" if centre is None else _DIVERGING
        for axes, panel in of_criterion:
            places = [(columns.position(point.levels[x]), rows.position(point.levels[y])) for point in panel.points]
            values = np.full((len(rows.levels), len(columns.levels)), np.nan)
            for (column, row), point in zip(places, panel.points, strict=True):
                values[int(row), int(column)] = point.estimate
            axes.imshow(values, colours, colour_range, origin="lower", aspect="auto", interpolation="nearest")
            _mark_cells(axes, places, panel.points)
            columns.mark_x(axes, x, view.names)
            rows.mark_y(axes, y, view.names, _MOST_ROW_LABELS)
            axes.set(xlim=(-0.5, len(columns.levels) - 0.5), ylim=(-0.5, len(rows.levels) - 0.5))
        for group in _groups_for_colour_bars(drawn, criterion):
            _colour_bar(group, view.criterion_label(criterion), points, centre)
    shared_legend(figure)
    return figure


def _panel_height(rows: SweptScale) -> float | None:
    """Return the height in inches that the labels of these rows need, or None if the usual height holds them."""
    word_count = len(rows.levels) - len(rows.numbers)
    label_count = word_count + min(len(rows.numbers), _MOST_ROW_LABELS)
    if label_count <= _USUAL_ROW_LABELS:
        return None
    return 0.8 + 0.13 * label_count


def _groups_for_colour_bars(drawn: Sequence[tuple[Axes, Panel]], criterion: str) -> list[list[Axes]]:
    """Group the panels of a criterion. They share one bar if they follow each other, and otherwise each has its own."""
    positions = [position for position, (_, panel) in enumerate(drawn) if panel.criterion == criterion]
    grid = [drawn[position][0] for position in positions]
    follow_each_other = positions[-1] - positions[0] + 1 == len(positions)
    if follow_each_other:
        return [grid]
    return [[axes] for axes in grid]


def _centre(points: Sequence[Point]) -> float | None:
    """Return the nominal value if all points have the same one. The colours then diverge from it."""
    values = nominal_values(points)
    if len(values) == 1 and all(point.nominal == values[0] for point in points):
        return values[0]
    return None


def _colour_range(points: Sequence[Point], centre: float | None) -> Normalize:
    """Return the range of the colours: that of the estimates, or one that is symmetric about the `centre`."""
    estimates = np.array([point.estimate for point in points])
    if centre is None:
        return Normalize(estimates.min(), estimates.max())
    reach = max(np.abs(estimates - centre).max(), 1e-9)
    return Normalize(centre - reach, centre + reach)


def _mark_cells(axes: Axes, places: Sequence[tuple[float, float]], points: Sequence[Point]) -> None:
    """Mark the cells whose interval lies below the nominal value with −, and those above it with +.

    In grey print the two sides of a diverging scale look alike, so the marks also tell them apart.
    """
    placed = list(zip(places, points, strict=True))
    below = [place for place, point in placed if point.upper < point.nominal]
    above = [place for place, point in placed if point.lower > point.nominal]
    for label, marker, marked in (("below nominal", "k_", below), ("above nominal", "k+", above)):
        if marked:
            axes.plot(*np.transpose(marked), marker, label=label)
    name_points(axes, [(*place, point.description) for place, point in placed], size=(1.0, 1.0))


def _colour_bar(grid: Sequence[Axes], label: str, points: Sequence[Point], centre: float | None) -> None:
    """Draw one bar beside these panels, which have the same colours."""
    errors = [point.se for point in points if np.isfinite(point.se)]
    if errors:
        label = f"{label}\n(se up to {max(errors):.2g})"
    figure = grid[0].figure
    bar = figure.colorbar(grid[0].images[-1], ax=[axes for axes in grid if axes.figure is figure], label=label)
    if centre is not None:
        bar.ax.axhline(centre, color="k", ls="--", clip_on=False)
        shown = [centre, *(point.estimate for point in points)]
        if max(shown) > min(shown):  # the bar ends where the estimates do, so that it shows no rate above 1
            bar.ax.set_ylim(min(shown), max(shown))
