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
from studies.report.figures.grid import share_limits
from studies.report.figures.view import View, groups

_VERDICT_STYLES = {"agrees": (2, "o"), "close": (4, "s"), "imprecise": (6, "^"), "differs": (1, "X")}


def against_published(view: View) -> Figure:
    """Draw our estimates against the published ones, with a panel for each reading and criterion."""
    judged = view.rows.dropna(subset="verdict")
    split = list(judged.sort_values("reading", kind="stable").groupby(["reading", "criterion"], sort=False))
    criteria = judged["criterion"].nunique()
    columns = criteria if 1 < criteria < len(split) else None
    is_crowded = (columns or 0) > 3  # for the width of a page
    figure, grid = panels(len(split), columns, size=(2.1, 2.0) if is_crowded else None)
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
    lines = [name for name in varying if name in ("estimator", "predictor", "delta1")]
    scenarios = list(groups(rows, [name for name in varying if name not in lines]))[: MAX_PANELS // 2]
    columns = min(len(scenarios), 4) if len(scenarios) % 4 == 0 or len(scenarios) == 2 else 0
    figure, grid = panels(2 * len(scenarios), columns or 2, size=(2.5, 1.8) if columns == 4 else None)
    for number, (title, of_scenario) in enumerate(scenarios):
        first = number + number // columns * columns if columns else 2 * number
        rates = grid[first]
        errors = grid[first + (columns or 1)]
        for index, (label, line) in enumerate(groups(of_scenario, lines)):
            for axes, criterion in ((rates, "exceedance_rate"), (errors, "mean_error")):
                points = line[line["criterion"] == criterion]
                n = points["n"].astype(float)
                axes.errorbar(
                    n,
                    points["estimate"],
                    _bars(points),
                    label=label,
                    elinewidth=0.6,
                    **series_style(index, linestyle="-"),
                )
                _name_rows(axes, view, points)
                if points["published"].notna().any():
                    dotted = series_style(index, linestyle=":")
                    axes.plot(n, points["published"].astype(float), mfc="none", lw=0.8, **dotted)
        sizes = np.unique(of_scenario["n"].astype(float))
        curve = threshold(sizes, view.reported(of_scenario, "beta")[0], view.reported(of_scenario, "root")[0])
        errors.plot(sizes, curve, "k--", label="ξ")
        if of_scenario["published"].notna().any():
            rates.plot([], [], "o:", color="0.4", mfc="none", label="published")
        rates.set(title=title, xlabel="n", ylabel="share of errors above ξ")
        errors.set(title=title, xlabel="n", ylabel="mean error", xscale="log", yscale="log")
        rates.xaxis.set_major_locator(MaxNLocator(4))
        for axis in (errors.xaxis, errors.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
        for axes in (rates, errors):
            axes.xaxis.set_major_formatter(EngFormatter(sep=""))  # 200k
    shared_legend(figure)
    return figure


def bound(view: View) -> Figure:
    """Draw the mean of the error's upper bound against n."""
    rows = view.rows[view.rows["criterion"] == "mean_error"].dropna(subset="n")
    figure, (axes,) = panels(1)
    for index, (label, line) in enumerate(groups(rows, [name for name in view.varying() if name != "n"])):
        axes.errorbar(line["n"].astype(float), line["estimate"], _bars(line), label=label, **series_style(index))
        _name_rows(axes, view, line)
    sizes = np.unique(rows["n"].astype(float))
    axes.plot(sizes, threshold(sizes, view.reported(rows, "beta")[0], view.reported(rows, "root")[0]), "k--", label="ξ")
    axes.set(xlabel="n", ylabel="mean of the upper bound", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    shared_legend(figure)
    return figure


def _bars(rows: pd.DataFrame) -> Array:
    """Return how far each interval reaches down and up, as (2, rows). An end without a bound gets no bar."""
    reach = [rows["estimate"] - rows["ci_lower"], rows["ci_upper"] - rows["estimate"]]
    return np.nan_to_num(np.array(reach, dtype=float), posinf=0).clip(0)
