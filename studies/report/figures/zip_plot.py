"""Every replication's confidence interval, as the zip plot of Morris, White and Crowther (2019).

The intervals are ranked by |estimate − truth| / se, so those that miss the true value stand on top. If the coverage
is right, the colour changes at 95%.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.special import ndtri

from sim.checks import InputError
from sim.curves.series import Array
from sim.inference.intervals import LEVEL, share_interval
from studies.common.plot_request import NEEDS_ESTIMAND, PlotRequest
from studies.experiments.estimand import Estimand
from studies.report.figures.canvas import (
    MAX_PANELS,
    MOST_COLUMNS,
    Drawing,
    colour,
    name_points,
    note_omissions,
    panels,
    set_title,
    shared_legend,
)
from studies.report.figures.grid import REFERENCE_LINE, share_limits
from studies.report.figures.roles import grouped
from studies.report.figures.view import Levels, View
from studies.store.design import Cell

_CAPTION = (
    "The 95% normal interval of each replication, ranked by the distance of its estimate from the true value in "
    "standard errors. The grey band is the 95% interval of the coverage, which should hold the dashed line."
)
_NORMAL_QUANTILE = float(ndtri((1 + LEVEL) / 2))
_MOST_VECTOR_LINES = 2000  # in a panel; more are stored as an image, to keep the PDF small


@dataclass(frozen=True, eq=False)
class _Intervals:
    """The replications of one cell that have an estimate, a standard error and a true value."""

    name: str
    levels: Levels
    estimates: Array
    standard_errors: Array
    truths: Array
    left_out: int


def zip_plot(view: View) -> Drawing:
    """Draw the zip plot of the study's estimand, with a panel for each cell."""
    if not view.part.estimand.get("se"):
        raise InputError(NEEDS_ESTIMAND)
    estimand = Estimand.from_words(view.part.estimand)
    cells = [_intervals(view, cell, estimand) for cell in view.cells]
    cells = [cell for cell in cells if len(cell.estimates)]
    if not cells:
        raise InputError(f"The figure zip needs replications that have both {estimand.estimate} and {estimand.se}.")
    return Drawing(_CAPTION, partial(_figure, view, cells, estimand))


def _intervals(view: View, cell: Cell, estimand: Estimand) -> _Intervals:
    """Collect a cell's estimates and standard errors. The true value is a number, a result, or the value of an axis."""
    records = view.records(cell)
    absent = np.full(len(records.reps), np.nan)
    estimates = records.values.get(estimand.estimate, absent).astype(float)
    standard_errors = records.values.get(estimand.se or "", absent).astype(float)
    if not isinstance(estimand.truth, str):
        truths = np.full(len(absent), estimand.truth, float)
    elif estimand.truth in records.values:
        truths = records.values[estimand.truth].astype(float)
    elif estimand.truth in cell.factors and isinstance(cell.value(estimand.truth), Real):
        truths = np.full(len(absent), cell.value(estimand.truth), float)
    else:
        truths = absent
    kept = np.isfinite(estimates - truths) & np.isfinite(standard_errors) & (standard_errors >= 0)
    left_out = len(records.attempted) - int(kept.sum())
    return _Intervals(cell.id, view.levels_of(cell), estimates[kept], standard_errors[kept], truths[kept], left_out)


def _figure(view: View, cells: Sequence[_Intervals], estimand: Estimand) -> Figure:
    """Draw the panels. If the true values differ, each is subtracted from its interval, so that one scale serves."""
    stored = [axis for axis in PlotRequest.from_words(view.part.plot).panels if axis in view.varying()]
    order = list(dict.fromkeys([*(view.request.panels or stored), *view.varying()]))
    by_values = grouped(view, cells, order)
    innermost = len({values[-1:] for values in by_values})
    columns = innermost if len(order) > 1 and 1 < innermost <= MOST_COLUMNS else None
    figure, grid = panels(min(len(by_values), MAX_PANELS), columns)
    note_omissions(figure, len(grid), len(by_values), "cells")
    truths = np.concatenate([cell.truths for cell in cells])
    has_one_truth = np.ptp(truths) == 0
    origin = truths[0] if has_one_truth else 0.0
    label = view.names.of(estimand.estimate)
    if not has_one_truth:
        label += " − true value"
    for axes, (values, (cell, *_)) in zip(grid, by_values.items(), strict=False):
        _draw_intervals(axes, cell, origin)
        set_title(axes, view.heading(order, values))
        if cell.left_out:
            axes.set_title(f"{axes.get_title()}\n({cell.left_out} left out)".strip())
        axes.set(xlabel=label, ylabel="rank of |z|", ylim=(0, 1.01))
        axes.set_yticks([0.05, 0.5, LEVEL])
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    share_limits(grid, "x")
    shared_legend(figure)
    return figure


def _draw_intervals(axes: Axes, cell: _Intervals, origin: float) -> None:
    """Draw one cell's intervals, with the true value at `origin`, and the interval of their coverage."""
    errors = cell.estimates - cell.truths
    half_widths = _NORMAL_QUANTILE * cell.standard_errors
    covers = np.abs(errors) <= half_widths
    order = np.argsort(np.arctan2(np.abs(errors), cell.standard_errors))  # that of |z|, also where se is zero
    ranks = np.empty(len(order))
    ranks[order] = np.arange(1, len(order) + 1) / len(order)
    lower = origin + errors - half_widths
    upper = origin + errors + half_widths
    style: dict[str, Any] = {
        "lw": float(np.clip(100 / len(order), 0.3, 1.2)),
        "rasterized": len(order) > _MOST_VECTOR_LINES,
    }
    for label, chosen, number in (("covers", covers, 5), ("misses", ~covers, 1)):
        axes.hlines(ranks[chosen], lower[chosen], upper[chosen], color=colour(number), label=label, **style)
    least, most = share_interval(covers.astype(float))
    axes.axhspan(least, most, color="0.5", alpha=0.3, lw=0, zorder=2.5)
    axes.axhline(LEVEL, label="nominal", **(REFERENCE_LINE | {"zorder": 3}))
    axes.axvline(origin, color="k", lw=0.8, label="true value")
    text = f"{cell.name}\ncoverage {covers.mean():.4g} ({least:.4g} to {most:.4g})"
    name_points(axes, [(origin, covers.mean(), text)])
