"""Estimates and paired differences along one axis of a study, as lines or lollipops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.checks import InputError
from studies.common.plot_request import NEEDS_BASELINE
from studies.report.display import rendered
from studies.report.figures.canvas import MAX_PANELS, MOST_SERIES, Drawing, name_points, series_style, shared_legend
from studies.report.figures.grid import (
    BARS,
    REFERENCE_LINE,
    bars,
    estimates_of,
    label_outer_panels,
    nominal_values,
    open_panels,
    share_scales,
    split_into_panels,
)
from studies.report.figures.heat import heat
from studies.report.figures.nested_loop import nested_loop, nested_loop_figure
from studies.report.figures.roles import Roles, Values, grouped, loop_roles, style_numbers, sweep_roles
from studies.report.figures.scales import SweptScale
from studies.report.figures.view import Point, View

_INCHES_PER_LOLLIPOP = 0.11


def sweep(view: View) -> Drawing:
    """Draw lines, or a heat map where the series are too many, or nested loops where the panels are."""
    roles = sweep_roles(view)
    if _has_too_many_panels(view, roles):
        return nested_loop(view)
    if len(roles.series) == 1 and len(view.levels(roles.series[0])) > MOST_SERIES:
        return heat(view)
    return lines(view)


def lines(view: View) -> Drawing:
    """Draw the estimates along one axis, with a line for each series."""
    return Drawing(f"The estimates along the axes of the design. {BARS}", partial(_estimate_lines, view))


def differences(view: View) -> Drawing:
    """Draw each cell's difference from its baseline, with the interval that comes from pairing their replications."""
    if not view.part.baseline_levels:
        raise InputError(NEEDS_BASELINE)
    points = view.differences()
    if not points:
        raise InputError("The figure differences needs cells that share successful replications with the baseline.")
    baseline = view.heading(list(view.part.baseline_levels), list(view.part.baseline_levels.values()))
    caption = f"The differences from {rendered(baseline)} on the same replications, with paired 95% intervals."
    return Drawing(caption, partial(_difference_lines, view, points, baseline))


def lollipop(view: View) -> Drawing:
    """Draw each estimate at the end of a stem that starts at its target, or at zero if that is no number."""
    caption = f"The estimates, on stems that start at the nominal value or else at zero. {BARS}"
    return Drawing(caption, partial(_lollipops, view))


@dataclass(frozen=True)
class _Series:
    """The points of one series in one panel, by their value along x.

    `style` is the number of its colour and marker. It stands at the `rank` among `count` series around each tick.
    """

    label: str
    points: dict[str, Point]
    style: int
    rank: int
    count: int

    def position(self, scale: SweptScale, level: str) -> float:
        return scale.position(level, self.rank, self.count)


def _series_in(view: View, points: Sequence[Point], roles: Roles, styles: dict[Values, int]) -> list[_Series]:
    """Split the points of one panel into its series. `styles` has all the series of the figure."""
    series = []
    for values, members in grouped(view, points, roles.series).items():
        by_level = {point.levels[roles.x[0]]: point for point in members}
        rank = list(styles).index(values)
        series.append(_Series(view.heading(roles.series, values), by_level, styles[values], rank, len(styles)))
    return series


def _has_too_many_panels(view: View, roles: Roles) -> bool:
    """Whether panels would be left out that nested loops can show. Panels that the user chose are kept."""
    if not roles.panels or view.request.panels or view.part.plot.get("panels"):
        return False
    scenarios = len(view.rows[list(roles.panels)].dropna().drop_duplicates())
    return scenarios * len(view.criteria) > MAX_PANELS


def _estimate_lines(view: View) -> Figure:
    roles = sweep_roles(view)
    return _lines(view, roles.placed(view.points()), roles, view.levels(roles.x[0]))


def _difference_lines(view: View, points: Sequence[Point], baseline: str) -> Figure:
    """Draw paired differences as lines, or as nested loops where the panels would be too many."""
    roles = sweep_roles(view)
    if _has_too_many_panels(view, roles):
        return nested_loop_figure(view, points, loop_roles(view), baseline)
    # Among numbers the baseline keeps its blank place, so that no line passes over it.
    scale = SweptScale.of(view.levels(roles.x[0]))
    present = {point.levels[roles.x[0]] for point in points}
    levels = [level for level in scale.levels if level in present or level in scale.numbers]
    return _lines(view, points, roles, levels, baseline)


def _lines(view: View, points: Sequence[Point], roles: Roles, levels: Sequence[str], baseline: str = "") -> Figure:
    """Draw points as lines over these `levels` of x. With the name of a `baseline`, they are differences from it."""
    scale = SweptScale.of(levels)
    styles = style_numbers(view, points, roles.series)
    figure, drawn = open_panels(*split_into_panels(view, points, roles))
    for axes, panel in drawn:
        for series in _series_in(view, panel.points, roles, styles):
            _draw_line(axes, series, scale)
            if not baseline:
                _draw_nominal(axes, series, scale)
        if baseline:
            axes.axhline(0, label=f"{baseline} (baseline)", **REFERENCE_LINE)
        scale.mark_x(axes, roles.x[0], view.names)
        label = view.criterion_label(panel.criterion)
        if baseline:
            label = f"difference in\n{label}"
        axes.set_ylabel(label)
    share_scales(drawn)
    label_outer_panels(figure, drawn)
    shared_legend(figure)
    return figure


def _draw_line(axes: Axes, series: _Series, scale: SweptScale) -> None:
    """Draw one series with its bars. The line joins neighbouring numbers only, and breaks at a missing cell."""
    has_line = len(scale.numbers) > 1
    positions = []
    points: list[Point | None] = []
    for level in scale.levels:
        if has_line and level not in scale.numbers:  # a blank point breaks the line before a word
            positions.append(math.nan)
            points.append(None)
        positions.append(series.position(scale, level))
        points.append(series.points.get(level))
    style = series_style(series.style, elinewidth=0.8)
    if not has_line:
        style["linestyle"] = "none"
    axes.errorbar(positions, estimates_of(points), bars(points), label=series.label, **style)
    named = [(x, point.estimate, point.description) for x, point in zip(positions, points, strict=True) if point]
    name_points(axes, named)


def _draw_nominal(axes: Axes, series: _Series, scale: SweptScale) -> None:
    """Draw a series' nominal value as a level line, or as a line through its values if it changes along x."""
    points = [series.points[level] for level in scale.levels if level in series.points]
    values = nominal_values(points)
    if len(values) == 1:
        axes.axhline(values[0], label="nominal", **REFERENCE_LINE)
    elif values:
        positions = [scale.position(level) for level in scale.levels if level in series.points]
        axes.plot(positions, [point.nominal for point in points], label="nominal", **REFERENCE_LINE)


def _lollipops(view: View) -> Figure:
    """Draw the lollipop plot, in which the axis `x` runs down the side and the estimates run across."""
    roles = sweep_roles(view)
    points = roles.placed(view.points())
    scale = SweptScale.of(view.levels(roles.x[0]), even=True)
    styles = style_numbers(view, points, roles.series)
    height = 0.8 + _INCHES_PER_LOLLIPOP * len(scale.levels) * (len(styles) + 1)
    figure, drawn = open_panels(*split_into_panels(view, points, roles), height=height)
    for axes, panel in drawn:
        for series in _series_in(view, panel.points, roles, styles):
            _draw_lollipops(axes, series, scale)
        for value in nominal_values(panel.points):
            axes.axvline(value, label="nominal", **REFERENCE_LINE)
        scale.mark_y(axes, roles.x[0], view.names)
        axes.set(xlabel=view.criterion_label(panel.criterion), ylim=(len(scale.levels) - 0.5, -0.5))
    share_scales(drawn, "x")
    shared_legend(figure)
    return figure


def _draw_lollipops(axes: Axes, series: _Series, scale: SweptScale) -> None:
    points = list(series.points.values())
    positions = [series.position(scale, level) for level in series.points]
    starts = [0.0 if math.isnan(point.nominal) else point.nominal for point in points]
    style = series_style(series.style, linestyle="none", elinewidth=1.2, capsize=1.5)
    axes.hlines(positions, starts, estimates_of(points), color=style["color"], lw=0.6, alpha=0.5)
    axes.errorbar(estimates_of(points), positions, xerr=bars(points), label=series.label, **style)
    name_points(axes, [(point.estimate, y, point.description) for y, point in zip(positions, points, strict=True)])
