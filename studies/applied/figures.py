"""The figures of a forecast and of a change-point test."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.curves import Array
from studies.data.dataset import Dataset
from studies.report.figures.canvas import colour, draw_rainbow, label_ticks, panels, shared_legend

_MOST_HORIZONS = 5
_MOST_MEMBERS = 6
_CURVES_SHOWN = 14
_DASHES = ("--", ":", "-.")


def forecast_figure(data: Dataset, frame: pd.DataFrame) -> Figure:
    """`frame` is indexed by each point's position in the grid."""
    horizons = list(frame.groupby("horizon"))[:_MOST_HORIZONS]
    figure, grid = panels(len(horizons) + 1, 2, size=(5.5, 3.4))
    _history(grid[-1], data, frame)
    for axes, (horizon, rows) in zip(grid, horizons, strict=False):
        _one_horizon(axes, data, rows)
        axes.set_title(f"{rows['label'].iloc[0][:40]}, {horizon} {'step' if horizon == 1 else 'steps'} ahead")
    shared_legend(figure)
    return figure


def panel_figure(members: list[tuple[Dataset, pd.DataFrame]]) -> Figure:
    """A row for each member: its farthest forecast, and its past."""
    figure, grid = panels(2 * len(members), 2, size=(5.0, 2.4))
    for (data, frame), left, right in zip(members, grid[::2], grid[1::2], strict=True):
        rows = frame[frame["horizon"] == frame["horizon"].max()]
        _one_horizon(left, data, rows)
        left.set_title(f"{data.name[:30]}, {rows['label'].iloc[0][:30]}")
        _history(right, data, frame)
    shared_legend(figure)
    return figure


def _one_horizon(axes: Axes, data: Dataset, rows: pd.DataFrame) -> None:
    for index, (level, own) in enumerate(rows.groupby("level")):
        x = data.curves.grid[own.index]
        percent = f"{100 * level:g}%"
        shade = 0.25 / (1 + index)
        axes.fill_between(x, own["lower"], own["upper"], color=colour(0), alpha=shade, lw=0, label=f"{percent} band")
        style: dict[str, Any] = {"color": colour(0), "lw": 0.8, "ls": _DASHES[index % len(_DASHES)]}
        axes.plot(x, own["pointwise_lower"], label=f"{percent} pointwise", **style)
        axes.plot(x, own["pointwise_upper"], **style)
    axes.plot(x, own["forecast"], color=colour(0), lw=2, label="forecast")
    axes.plot(x, data.curves.values[-1, own.index], color=colour(1), lw=0.9, label="last curve")
    label_ticks(axes, x, [data.point_labels[position] for position in own.index])
    axes.set(xlabel="point", ylabel="value")


def _history(axes: Axes, data: Dataset, frame: pd.DataFrame) -> None:
    """The last curves and the forecasts one after the other, with the band of the highest level."""
    grid = data.curves.grid
    n = len(data.curves)
    within = 0.92 * (grid - grid[0]) / (np.ptp(grid) or 1)
    first = max(n - _CURVES_SHOWN, 0)
    for number in range(first, n):
        axes.plot(number + within, data.curves.values[number], color=colour(1) if number == n - 1 else "0.3", lw=0.9)
    for horizon, rows in frame[frame["level"] == frame["level"].max()].groupby("horizon"):
        x = n - 1 + horizon + within[rows.index]
        axes.fill_between(x, rows["lower"], rows["upper"], color=colour(0), alpha=0.2, lw=0)
        axes.plot(x, rows["forecast"], color=colour(0), lw=1.5)
    last = int(frame["horizon"].max())
    label_ticks(axes, list(range(first, n + last)), [*data.labels[first:], *data.next_labels(last)], most=4)
    axes.set(title="The last curves and the forecast", xlabel="curve", ylabel="value")


def change_figure(data: Dataset, norms: Array, index: int, critical_value: float | None) -> Figure:
    figure, (process, means) = panels(2, size=(5, 3.4))
    counts = np.arange(1, len(norms) + 1)
    process.plot(counts, norms, "k")
    process.axvline(index, color="0.5", ls=":", label="estimated change")
    if critical_value is not None:
        process.axhline(critical_value, color="0.5", ls="--", label="critical value")
    process.set(title="Norm of the CUSUM process", ylim=(0, None))
    label_ticks(process, counts.tolist(), data.labels[:-1], most=4)
    values = data.curves.values
    grid = data.curves.grid
    means.plot(grid, values[:index].mean(axis=0), color=colour(0), label=f"up to {data.labels[index - 1][:24]}")
    means.plot(grid, values[index:].mean(axis=0), "--", color=colour(1), label=f"from {data.labels[index][:24]}")
    means.set_title("Mean curves")
    label_ticks(means, grid.tolist(), data.point_labels, most=6)
    shared_legend(figure)
    return figure


def curves_figure(data: Dataset) -> Figure:
    """A row for each member: its curves, coloured by age, and each curve's mean and range."""
    members = list(data.members.items())[:_MOST_MEMBERS]
    figure, grid = panels(2 * len(members), 2, size=(5.0, 2.4))
    for (name, member), left, right in zip(members, grid[::2], grid[1::2], strict=True):
        values = member.curves.values
        draw_rainbow(left, member.curves.grid, values)
        label_ticks(left, member.curves.grid, data.point_labels)
        left.set(title=f"{name[:30] or 'The curves'}, from dark (oldest) to light", xlabel="point", ylabel="value")
        positions = np.arange(len(values))
        right.fill_between(positions, values.min(axis=1), values.max(axis=1), color=colour(0), alpha=0.2, lw=0)
        right.plot(positions, values.mean(axis=1), color=colour(0))
        label_ticks(right, positions, data.labels, 5)
        right.set(title="The mean and the range of each curve", xlabel="curve", ylabel="value")
    return figure
