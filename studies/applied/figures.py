"""The figures of a forecast and of a change-point test."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sim.curves import Array
from studies.data.dataset import Dataset
from studies.report.figures.canvas import colour, label_ticks, panels, shared_legend

_MOST_HORIZONS = 6
_DASHES = ("--", ":", "-.")


def forecast_figure(data: Dataset, frame: pd.DataFrame) -> Figure:
    """`frame` is indexed by each point's position in the grid."""
    horizons = list(frame.groupby("horizon"))[:_MOST_HORIZONS]
    figure, grid = panels(len(horizons), 2, size=(8, 4) if len(horizons) == 1 else (5, 3))
    for axes, (horizon, rows) in zip(grid, horizons, strict=True):
        for index, (level, own) in enumerate(rows.groupby("level")):
            x, percent = data.curves.grid[own.index], f"{100 * level:g}%"
            axes.fill_between(
                x, own["lower"], own["upper"], color=colour(0), alpha=0.25 / (1 + index), lw=0, label=f"{percent} band"
            )
            style: dict[str, Any] = {"color": colour(0), "lw": 0.8, "ls": _DASHES[index % len(_DASHES)]}
            axes.plot(x, own["pointwise_lower"], label=f"{percent} pointwise", **style)
            axes.plot(x, own["pointwise_upper"], **style)
        axes.plot(x, own["forecast"], color=colour(0), lw=2, label="forecast")
        axes.plot(x, data.curves.values[-1, own.index], color=colour(1), lw=0.9, label="last curve")
        axes.set_title(f"{horizon} {'step' if horizon == 1 else 'steps'} after {data.labels[-1][:40]}")
        label_ticks(axes, x, [data.point_labels[position] for position in own.index])
    shared_legend(figure)
    return figure


def change_figure(data: Dataset, norms: Array, index: int, critical_value: float | None) -> Figure:
    figure, (process, means) = panels(2, size=(5, 3.4))
    counts = np.arange(1, len(norms) + 1)
    process.plot(counts, norms, "k")
    process.axvline(index, color="0.5", ls=":", label="estimated change")
    if critical_value is not None:
        process.axhline(critical_value, color="0.5", ls="--", label="critical value")
    process.set(title="Norm of the CUSUM process", ylim=(0, None))
    label_ticks(process, counts.tolist(), data.labels[:-1], most=4)
    values, grid = data.curves.values, data.curves.grid
    means.plot(grid, values[:index].mean(axis=0), color=colour(0), label=f"up to {data.labels[index - 1][:24]}")
    means.plot(grid, values[index:].mean(axis=0), "--", color=colour(1), label=f"from {data.labels[index][:24]}")
    means.set_title("Mean curves")
    label_ticks(means, grid.tolist(), data.point_labels, most=6)
    shared_legend(figure)
    return figure
