"""Figures of a table's estimates. Error bars are the 95% intervals."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from sim.curves.series import Array
from studies.experiments.arh import threshold
from studies.report.figures.canvas import MAX_PANELS, colour, panels, series_style, shared_legend
from studies.report.figures.view import View, groups

_VERDICT_STYLES = {"agrees": (2, "o"), "close": (4, "s"), "imprecise": (6, "^"), "differs": (1, "X")}
_MOST_LINES = 7


def against_published(view: View) -> Figure:
    judged = view.rows.dropna(subset="verdict")
    found = list(judged.sort_values("reading", kind="stable").groupby(["reading", "criterion"], sort=False))
    criteria = judged["criterion"].nunique()
    columns = criteria if 1 < criteria < len(found) else None
    is_crowded = (columns or 0) > 3  # for the width of a page
    figure, grid = panels(len(found), columns, size=(2.1, 2.0) if is_crowded else None)
    for axes, ((reading, criterion), rows) in zip(grid, found, strict=True):
        for verdict, (number, marker) in _VERDICT_STYLES.items():
            if len(own := rows[rows["verdict"] == verdict]):
                x = own["published"].astype(float)
                bars = _bars(own)
                axes.errorbar(x, own["estimate"], bars, fmt=marker, color=colour(number), lw=0.7, label=verdict)
        anchor = float(rows["published"].iloc[0])
        axes.axline((anchor, anchor), slope=1, color="0.6", lw=0.8, zorder=0)
        axes.set(title=f"{criterion} ({reading})", xlabel="published", ylabel="ours")
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    shared_legend(figure)
    return figure


def sweep(view: View) -> Figure:
    """Lines over one axis for each level of another, or a heat map where the lines would be too many."""
    x, series, others = _roles(view)
    rows = view.rows.dropna(subset=[name for name in (x, series, *others) if name])
    criteria = list(rows["criterion"].unique())
    found = [(title, name, own[own["criterion"] == name]) for title, own in groups(rows, others) for name in criteria]
    figure, grid = panels(min(len(found), MAX_PANELS), len(criteria) if 1 < len(criteria) <= 4 else None)
    for axes, (title, criterion, own) in zip(grid, found, strict=False):
        axes.set(title=title, xlabel=x)
        if series and rows[series].nunique() > _MOST_LINES:
            _heat_map(axes, own, x, series, view.nominal(own))
        else:
            _lines(axes, view, own, x, series, list(rows[x].unique()))
            axes.set_ylabel(criterion)
    if len(found) > MAX_PANELS:
        figure.suptitle(f"The first {MAX_PANELS} of {len(found)} panels")
    shared_legend(figure)
    return figure


def convergence(view: View) -> Figure:
    rows = view.rows.dropna(subset="n")
    varying = [name for name in view.varying() if name != "n"]
    lines = [name for name in varying if name in ("estimator", "predictor", "delta1")]
    found = list(groups(rows, [name for name in varying if name not in lines]))[: MAX_PANELS // 2]
    columns = min(len(found), 4) if len(found) % 4 == 0 or len(found) == 2 else 0
    figure, grid = panels(2 * len(found), columns or 2, size=(2.5, 1.8) if columns == 4 else None)
    for number, (title, own) in enumerate(found):
        first = number + number // columns * columns if columns else 2 * number
        rates = grid[first]
        errors = grid[first + (columns or 1)]
        for index, (label, line) in enumerate(groups(own, lines)):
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
                if points["published"].notna().any():
                    dotted = series_style(index, linestyle=":")
                    axes.plot(n, points["published"].astype(float), mfc="none", lw=0.8, **dotted)
        sizes = np.unique(own["n"].astype(float))
        curve = threshold(sizes, view.reported(own, "beta")[0], view.reported(own, "root")[0])
        errors.plot(sizes, curve, "k--", label="ξ")
        if own["published"].notna().any():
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
    rows = view.rows[view.rows["criterion"] == "mean_error"].dropna(subset="n")
    figure, (axes,) = panels(1)
    for index, (label, line) in enumerate(groups(rows, [name for name in view.varying() if name != "n"])):
        axes.errorbar(line["n"].astype(float), line["estimate"], _bars(line), label=label, **series_style(index))
    sizes = np.unique(rows["n"].astype(float))
    axes.plot(sizes, threshold(sizes, view.reported(rows, "beta")[0], view.reported(rows, "root")[0]), "k--", label="ξ")
    axes.set(xlabel="n", ylabel="mean of the upper bound", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    shared_legend(figure)
    return figure


def _bars(rows: pd.DataFrame) -> Array:
    """How far (2, rows) each interval reaches down and up. An end without a bound gets no bar."""
    reach = [rows["estimate"] - rows["ci_lower"], rows["ci_upper"] - rows["estimate"]]
    return np.nan_to_num(np.array(reach, dtype=float)).clip(0)


def _roles(view: View) -> tuple[str, str | None, list[str]]:
    """The axis along x, the one that makes the lines, and those that make the panels. Later axes are the user's."""
    varying = view.varying()
    numeric = [
        name for name in varying if _numbers(view.rows[name].dropna()) is not None and name not in ("level", "alpha")
    ]
    wanted = [
        view.part.plot.get("x"),
        *numeric[::-1],
        *(name for name in varying if name != view.part.compared),
        *varying,
    ]
    x = next((name for name in wanted if name in varying), "reading")
    rest = [name for name in varying if name != x]
    wanted = [view.part.plot.get("series"), view.part.compared, "method", "predictor", *numeric[::-1], *rest]
    series = next((name for name in wanted if name in rest), None)
    return x, series, [name for name in rest if name != series]


def _numbers(levels: pd.Series) -> pd.Series | None:
    numbers = pd.to_numeric(levels, errors="coerce")
    return numbers if numbers.notna().all() else None


def _lines(axes: Axes, view: View, rows: pd.DataFrame, x: str, series: str | None, levels: list[str]) -> None:
    numbers = _numbers(pd.Series(levels))
    places = dict(zip(levels, range(len(levels)) if numbers is None else numbers, strict=True))
    names = [f"{series}={level}" for level in view.rows[series].dropna().unique()] if series else [""]
    for label, line in groups(rows, [series] if series else []):
        index = names.index(label)
        line = line.assign(x=line[x].map(places), nominal=view.nominal(line)).sort_values("x")
        beside = (index - (len(names) - 1) / 2) * 0.6 / len(names) * (numbers is None)
        style: dict[str, Any] = series_style(index) | {"elinewidth": 0.8}
        style |= {"linestyle": "none"} if numbers is None else {}
        axes.errorbar(line["x"] + beside, line["estimate"], _bars(line), label=label, **style)
        if line["nominal"].nunique() == 1:
            axes.axhline(line["nominal"].iloc[0], color="0.4", ls="--", lw=0.8, label="nominal")
        elif line["nominal"].notna().any():
            axes.plot(line["x"], line["nominal"], color="0.4", ls="--", lw=0.8, label="nominal")
    if numbers is None:
        axes.set_xticks(range(len(levels)), levels, rotation=30, ha="right")
    elif (numbers % 1 == 0).all():
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def _heat_map(axes: Axes, rows: pd.DataFrame, x: str, y: str, nominal: pd.Series) -> None:
    """Draw the estimates as colours, which diverge from the nominal value where there is one.

    A cell is marked only if its 95% interval, the one in summary.csv, excludes the nominal value. In grey, the two
    sides of the colour scale look alike, so the marks also tell them apart.
    """
    if not len(rows):
        return
    values = rows.pivot(index=y, columns=x, values="estimate").reindex(index=rows[y].unique(), columns=rows[x].unique())
    centre = nominal.iloc[0] if nominal.nunique() == 1 else None
    reach = None if centre is None else max((rows["estimate"] - centre).abs().max(), 1e-9)
    limits = {} if centre is None else {"cmap": "RdBu", "vmin": centre - reach, "vmax": centre + reach}
    image = axes.imshow(values.to_numpy(float), origin="lower", aspect="auto", **limits)
    bar = axes.figure.colorbar(image, label=f"{rows['criterion'].iloc[0]}\n(se up to {rows['se'].max():.2g})")
    if centre is not None:
        bar.ax.axhline(centre, color="k", ls="--")
    sides = {"below nominal": ("k_", rows["ci_upper"] < nominal), "above nominal": ("k+", rows["ci_lower"] > nominal)}
    for name, (marker, is_marked) in sides.items():
        if is_marked.any():
            marked = rows[is_marked]
            axes.plot(values.columns.get_indexer(marked[x]), values.index.get_indexer(marked[y]), marker, label=name)
    for axis, levels in ((axes.xaxis, values.columns), (axes.yaxis, values.index)):
        step = math.ceil(len(levels) / 10)
        axis.set_ticks(range(0, len(levels), step), levels[::step])
    axes.set_ylabel(y)
