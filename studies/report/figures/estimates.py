"""The figures that belong to the papers' tables. Error bars are the 95% intervals."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from sim.curves.series import Array
from studies.experiments.arh import threshold
from studies.report.figures.canvas import (
    MAX_PANELS,
    colour,
    name_points,
    panels,
    series_style,
    set_title,
    shared_legend,
)
from studies.report.figures.grid import bar_lengths, share_limits
from studies.report.figures.view import View, groups

# Each verdict has the number of a colour, and a marker.
_VERDICT_STYLES = {"agrees": (2, "o"), "close": (4, "s"), "imprecise": (6, "^"), "differs": (1, "X")}


def against_published(view: View) -> Figure:
    """Draw our estimates against the published ones, with a panel for each reading and criterion."""
    judged = view.rows.dropna(subset="verdict")
    split = list(judged.sort_values("reading", kind="stable").groupby(["reading", "criterion"], sort=False))
    criteria = judged["criterion"].nunique()
    columns = criteria if 1 < criteria < len(split) else None
    size = None
    if columns is not None and columns > 3:  # too many for the width of a page
        size = (2.1, 2.0)
    figure, grid = panels(len(split), columns, size)
    by_criterion: dict[str, list[Axes]] = {}
    for axes, ((reading, criterion), rows) in zip(grid, split, strict=True):
        for verdict, (number, marker) in _VERDICT_STYLES.items():
            with_verdict = rows[rows["verdict"] == verdict]
            if len(with_verdict):
                _draw_verdict(axes, view, with_verdict, fmt=marker, color=colour(number), label=verdict)
        anchor = float(rows["published"].iloc[0])
        axes.axline((anchor, anchor), slope=1, color="0.6", lw=0.8, zorder=0)
        set_title(axes, f"{view.criterion_label(str(criterion))} ({reading})")
        axes.set(xlabel="published", ylabel="ours")
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        by_criterion.setdefault(str(criterion), []).append(axes)
    for of_criterion in by_criterion.values():
        share_limits(of_criterion, "x")
        share_limits(of_criterion, "y")
    shared_legend(figure)
    return figure


def _draw_verdict(axes: Axes, view: View, rows: pd.DataFrame, **style: Any) -> None:
    """Draw the estimates that have one verdict against their published values."""
    axes.errorbar(rows["published"].astype(float), rows["estimate"], _bars(rows), lw=0.7, **style)
    named = []
    for point, published, verdict in zip(view.points(rows), rows["published"], rows["verdict"], strict=True):
        named.append((float(published), point.estimate, f"{point.description}, published {published}: {verdict}"))
    name_points(axes, named)


def _name_rows(axes: Axes, view: View, rows: pd.DataFrame) -> None:
    """Name the points of a figure that has n along x."""
    name_points(axes, [(float(point.levels["n"]), point.estimate, point.description) for point in view.points(rows)])


def convergence(view: View) -> Figure:
    """Draw the exceedance rate and the mean error against n, as the ARH review does."""
    rows = view.rows.dropna(subset="n")
    varying = [name for name in view.varying() if name != "n"]
    line_axes = [name for name in varying if name in ("estimator", "predictor", "delta1")]
    scenario_axes = [name for name in varying if name not in line_axes]
    scenarios = list(groups(rows, scenario_axes))[: MAX_PANELS // 2]
    figure, pairs = _pairs_of_panels(len(scenarios))
    for (title, of_scenario), (rates, errors) in zip(scenarios, pairs, strict=True):
        for series, (label, line) in enumerate(groups(of_scenario, line_axes)):
            _draw_against_n(rates, view, line[line["criterion"] == "exceedance_rate"], series, label)
            _draw_against_n(errors, view, line[line["criterion"] == "mean_error"], series, label)
        _draw_threshold(errors, view, of_scenario)
        if of_scenario["published"].notna().any():
            rates.plot([], [], "o:", color="0.4", mfc="none", label="published")  # only for the legend
        rates.set(title=title, xlabel="n", ylabel="share of errors above ξ")
        errors.set(title=title, xlabel="n", ylabel="mean error", xscale="log", yscale="log")
        rates.xaxis.set_major_locator(MaxNLocator(4))
        for axis in (errors.xaxis, errors.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
        for axes in (rates, errors):
            axes.xaxis.set_major_formatter(EngFormatter(sep=""))  # writes 200000 as 200k
    shared_legend(figure)
    return figure


def _pairs_of_panels(count: int) -> tuple[Figure, list[tuple[Axes, Axes]]]:
    """Make a figure with two panels for each of `count` scenarios.

    If the scenarios fill whole rows of two or four, a pair stands one above the other, and otherwise side by side.
    """
    if count % 4 == 0:
        columns, size = 4, (2.5, 1.8)
    else:
        columns, size = 2, None
    figure, grid = panels(2 * count, columns, size)
    if count % 4 != 0 and count != 2:
        return figure, list(zip(grid[::2], grid[1::2], strict=True))
    pairs = []
    for number in range(count):
        row_of_pairs, column = divmod(number, columns)
        upper = 2 * row_of_pairs * columns + column
        pairs.append((grid[upper], grid[upper + columns]))
    return figure, pairs


def _draw_against_n(axes: Axes, view: View, rows: pd.DataFrame, series: int, label: str) -> None:
    """Draw our estimates as a solid line with bars, and any published values as a dotted one."""
    n = rows["n"].astype(float)
    solid = series_style(series, linestyle="-")
    axes.errorbar(n, rows["estimate"], _bars(rows), label=label, elinewidth=0.6, **solid)
    _name_rows(axes, view, rows)
    if rows["published"].notna().any():
        dotted = series_style(series, linestyle=":")
        axes.plot(n, rows["published"].astype(float), mfc="none", lw=0.8, **dotted)


def _draw_threshold(axes: Axes, view: View, rows: pd.DataFrame) -> None:
    """Draw the curve ξ, with which the errors are compared, at the sample sizes of these rows."""
    sizes = np.unique(rows["n"].astype(float))
    beta = view.reported(rows, "beta")[0]
    root = view.reported(rows, "root")[0]
    axes.plot(sizes, threshold(sizes, beta, root), "k--", label="ξ")


def bound(view: View) -> Figure:
    """Draw the mean of the error's upper bound against n."""
    rows = view.rows[view.rows["criterion"] == "mean_error"].dropna(subset="n")
    figure, (axes,) = panels(1)
    line_axes = [name for name in view.varying() if name != "n"]
    for index, (label, line) in enumerate(groups(rows, line_axes)):
        axes.errorbar(line["n"].astype(float), line["estimate"], _bars(line), label=label, **series_style(index))
        _name_rows(axes, view, line)
    _draw_threshold(axes, view, rows)
    axes.set(xlabel="n", ylabel="mean of the upper bound", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    shared_legend(figure)
    return figure


def _bars(rows: pd.DataFrame) -> Array:
    """Return the lengths of the error bars for these rows of the summary."""
    return bar_lengths(rows["estimate"], rows["ci_lower"], rows["ci_upper"])
