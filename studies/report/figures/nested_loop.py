"""All cells of a study in one panel, as the nested-loop plot of Rücker and Schwarzer (2014).

The scenarios stand along x in the order in which nested loops over the axes would visit them. Below the estimates, a
staircase for each axis shows the value that it has there.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import groupby, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.curves.series import Array
from studies.report.display import has_mathematics
from studies.report.figures.canvas import PAGE_WIDTH, Drawing, colour, line_style, name_points, shared_legend
from studies.report.figures.grid import REFERENCE_LINE, Panel, estimates_of, interval_ends, open_panels, share_scales
from studies.report.figures.lettering import label_axis
from studies.report.figures.roles import Roles, Values, grouped, loop_roles, style_numbers
from studies.report.figures.view import Point, View

_CAPTION = (
    "The estimates in all cells, with 95% intervals as shaded bands. The staircases below them show which value each "
    "axis has, from the first at the bottom to the last at the top."
)
_MOST_PANELS = 8
_PANEL_HEIGHT = 1.7  # inches
_STAIRCASE_HEIGHT = 0.3  # inches for the staircase of one axis, with its text
_CHARACTERS_ACROSS_PAGE = 110
_MOST_DASHED = 60  # scenarios; a narrower step is shorter than a dash


def nested_loop(view: View) -> Drawing:
    """Draw the estimates of all cells, with a panel for each criterion."""
    return Drawing(_CAPTION, partial(_of_estimates, view))


def _of_estimates(view: View) -> Figure:
    return nested_loop_figure(view, view.points(), loop_roles(view))


def nested_loop_figure(view: View, points: Sequence[Point], roles: Roles, baseline: str = "") -> Figure:
    """Draw these points as a nested-loop plot. With the name of a `baseline`, they are differences from it."""
    points = roles.placed(points)
    scenarios = _scenarios(view, points, roles.x)
    styles = style_numbers(view, points, roles.series)
    split = []
    for criterion in dict.fromkeys(point.criterion for point in points):
        of_criterion = [point for point in points if point.criterion == criterion]
        for values, members in grouped(view, of_criterion, roles.panels).items():
            split.append(Panel(view.heading(roles.panels, values), criterion, members))

    count = min(len(split), _MOST_PANELS)
    staircases_height = _STAIRCASE_HEIGHT * len(roles.x)
    figure, drawn = open_panels(split, 1, _PANEL_HEIGHT + staircases_height / count, _MOST_PANELS)
    figure.set_figwidth(PAGE_WIDTH)
    reference_label = f"{baseline} (baseline)" if baseline else "nominal"
    for axes, panel in drawn:
        series = {}
        for values, members in grouped(view, panel.points, roles.series).items():
            by_scenario = {tuple(point.levels[axis] for axis in roles.x): point for point in members}
            series[values] = [by_scenario.get(scenario) for scenario in scenarios]
        for in_order in series.values():  # first, so that the legend does not list it among the series
            _draw_reference(axes, in_order, reference_label)
        for values, in_order in series.items():
            _draw_steps(axes, in_order, styles[values], view.heading(roles.series, values))
        _mark_outer_loop(axes, view, roles.x[0], scenarios)
        label = view.criterion_label(panel.criterion)
        if baseline:
            label = f"difference in\n{label}"
        axes.set_ylabel(label)
    share_scales(drawn)

    # The user's own Axes may take only the first panels, and the last of those then needs the staircases.
    last = [axes for axes, _ in drawn if axes.figure is drawn[0][0].figure][-1]
    if last.figure is figure:
        heights = [_PANEL_HEIGHT] * (count - 1) + [_PANEL_HEIGHT + staircases_height]
        last.get_gridspec().set_height_ratios(heights)  # type: ignore[union-attr]
    _draw_staircases(last, view, roles.x, scenarios)
    last.set_xlabel(view.names.of(roles.x[0]))
    shared_legend(figure)
    return figure


def _scenarios(view: View, points: Sequence[Point], loops: Sequence[str]) -> list[Values]:
    """Return all combinations of the loops' values. Those without a cell stay blank, unless they are the majority."""
    present = list(grouped(view, points, loops))
    levels = []
    for axis in loops:
        levels.append([level for (level,) in grouped(view, points, [axis])])
    if math.prod(map(len, levels)) > 2 * len(present):
        return present
    return list(product(*levels))


def _as_steps(values: Sequence[float] | Array) -> tuple[Array, Array]:
    """Return the corners of a line that has the i-th value from i − 1/2 to i + 1/2."""
    edges = np.arange(len(values) + 1) - 0.5
    return np.repeat(edges, 2)[1:-1], np.repeat(values, 2)


def _draw_steps(axes: Axes, points: Sequence[Point | None], series: int, label: str) -> None:
    """Draw one series as a step for each scenario, with its intervals as a shaded band."""
    style: dict[str, Any] = line_style(series) | {"lw": 0.9}
    if len(points) > _MOST_DASHED:
        style |= {"linestyle": "-", "lw": 0.6}
    axes.plot(*_as_steps(estimates_of(points)), label=label, **style)
    lower_ends, upper_ends = interval_ends(points)
    x, lower = _as_steps(lower_ends)
    _, upper = _as_steps(upper_ends)
    axes.fill_between(x, lower, upper, color=colour(series), alpha=0.18, lw=0)
    name_points(axes, [(place, point.estimate, point.description) for place, point in enumerate(points) if point])


def _draw_reference(axes: Axes, points: Sequence[Point | None], label: str) -> None:
    values = np.array([math.nan if point is None else point.nominal for point in points])
    if not np.isnan(values).all():
        axes.plot(*_as_steps(values), label=label, **REFERENCE_LINE)


def _mark_outer_loop(axes: Axes, view: View, axis: str, scenarios: Sequence[Values]) -> None:
    """Put a tick in the middle of each value's stretch of the outermost loop, and a thin line between the stretches."""
    stretches = [(level, len(list(run))) for level, run in groupby(scenario[0] for scenario in scenarios)]
    lengths = np.array([length for _, length in stretches])
    ends = np.cumsum(lengths) - 0.5
    labels = [view.names.value(axis, level) for level, _ in stretches]
    is_crowded = sum(len(label) + 2 for label in labels) > _CHARACTERS_ACROSS_PAGE * 0.8
    rotation = 90 if is_crowded else 0
    label_axis(axes.xaxis, ends - lengths / 2, labels, rotation=rotation)
    axes.set_xticks(ends[:-1], minor=True)
    axes.tick_params(axis="x", which="minor", length=0)
    axes.grid(axis="x", which="minor", color="0.88", lw=0.6)
    axes.set_xlim(-0.5, len(scenarios) - 0.5)


def _draw_staircases(axes: Axes, view: View, loops: Sequence[str], scenarios: Sequence[Values]) -> None:
    """Extend the panel downwards, and draw there a staircase for each loop. The ticks stay with the estimates."""
    bottom, top = axes.get_ylim()
    ticks = [tick for tick in axes.get_yticks() if bottom <= tick <= top]
    row_height = (top - bottom) * _STAIRCASE_HEIGHT / (_PANEL_HEIGHT - 0.3)
    for number, axis in enumerate(loops):
        values = [scenario[number] for scenario in scenarios]
        levels = [level for level in view.levels(axis) if level in values]
        heights = np.array([levels.index(value) for value in values]) / max(len(levels) - 1, 1)
        floor = bottom - (number + 1) * row_height
        axes.plot(*_as_steps(floor + 0.42 * row_height * heights), color="0.35", lw=0.6)
        text = _staircase_text(view, axis, levels)
        axes.text(0.005, floor + 0.5 * row_height, text, transform=axes.get_yaxis_transform(), va="bottom", size=7)
    axes.set_yticks(ticks)
    axes.set_ylim(bottom - (len(loops) + 0.15) * row_height, top)
    axes.spines["left"].set_bounds(bottom, top)
    axes.yaxis.label.set_y(1 - (top - bottom) / np.ptp(axes.get_ylim()) / 2)


def _staircase_text(view: View, axis: str, levels: Sequence[str]) -> str:
    """List an axis's values above its staircase. A list wider than the page keeps only its first two and its last."""
    labels = [view.names.value(axis, level) for level in levels]
    text = ", ".join(labels)
    if len(labels) > 3 and len(text) > _CHARACTERS_ACROSS_PAGE and not has_mathematics(text):
        text = f"{labels[0]}, {labels[1]}, …, {labels[-1]} ({len(labels)} values)"
    return f"{view.names.of(axis)}: {text}"
