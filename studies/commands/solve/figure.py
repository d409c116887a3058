"""The figure of `solve`: the criterion along the key, across the range and near the solution."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.sequential.root import Root
from sim.sequential.space import Range
from studies.commands.sequential.axes import lay_out_key
from studies.report.figures.canvas import colour, panels, shared_legend

_DETAIL = 2.0  # the second panel reaches this many lengths of the interval beyond each of its ends


def solution_figure(
    estimates: pd.DataFrame, key: str, span: Range, criterion: str, target: float, root: Root
) -> Figure:
    """Draw the criterion along the key. `estimates` has a row for each visited `value` of the key."""
    estimates = estimates.dropna(subset="estimate")
    nearby = estimates.iloc[:0]
    if root.interval is not None:
        reach = _DETAIL * (root.interval.upper - root.interval.lower)
        nearby = estimates[estimates["value"].between(root.interval.lower - reach, root.interval.upper + reach)]
    has_detail = 1 < len(nearby) < len(estimates)

    figure, axes = panels(2 if has_detail else 1)
    _draw(axes[0], estimates, target, root)
    lay_out_key(axes[0].xaxis, key, span)
    axes[0].set_ylabel(criterion)
    if has_detail:
        _draw(axes[1], nearby, target, root)
        axes[1].set_xlabel(key)
        axes[0].set_title("The whole range")
        axes[1].set_title("Near the solution")
    shared_legend(figure)
    return figure


def _draw(axes: Axes, estimates: pd.DataFrame, target: float, root: Root) -> None:
    """Draw one panel: the estimates with their intervals, the target, and the solution with its interval."""
    ends = estimates["ci_lower"], estimates["ci_upper"]
    axes.vlines(estimates["value"], *ends, color=colour(0), linewidth=0.6, alpha=0.6)
    sizes = 4 + 30 * estimates["reps"] / np.max(estimates["reps"])
    axes.scatter(estimates["value"], estimates["estimate"], sizes, colour(0), zorder=3, label="estimate")
    axes.axhline(target, color="black", linewidth=0.8, linestyle="--", label="target")
    if root.value is not None and root.interval is not None:
        axes.axvspan(*root.interval, color=colour(1), alpha=0.2, linewidth=0, label="95% interval")
        axes.axvline(root.value, color=colour(1), linewidth=1, label="solution")
