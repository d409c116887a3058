"""The figures of a forecast, of a change-point test and of a file that was read."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim import Bands
from sim.curves.series import Array
from sim.pictures import draw_bands, draw_rainbow, drawn_points
from sim.results.bands import EDGES
from studies.data.dataset import Dataset
from studies.report.figures.canvas import colour, label_ticks, line_style, panels, shared_legend

_HORIZONS_SHOWN = 3
_MOST_MEMBERS = 6
_CURVES_SHOWN = 14
_MOST_SEGMENTS = 7


def forecast_figure(data: Dataset, frame: pd.DataFrame) -> Figure:
    """Draw the forecast at the first, a middle and the last horizon, and after the last observed curves.

    `frame` has the rows of forecast.csv, indexed by each point's position in the grid.
    """
    horizons = frame["horizon"].unique()
    positions = np.linspace(0, len(horizons) - 1, _HORIZONS_SHOWN).astype(int)
    shown = np.unique(horizons[positions])
    figure, grid = panels(len(shown) + 1, 2, size=(4.6, 2.7))
    _history(grid[-1], data, frame)
    for axes, horizon in zip(grid, shown, strict=False):
        rows = frame[frame["horizon"] == horizon]
        _one_horizon(axes, data, rows)
        curve_label = rows["label"].iloc[0][:40]
        steps = "step" if horizon == 1 else "steps"
        axes.set_title(f"{curve_label}, {horizon} {steps} ahead")
    shared_legend(figure)
    return figure


def panel_figure(members: list[tuple[Dataset, pd.DataFrame]]) -> Figure:
    """Draw a row for each member of a panel, with its farthest forecast and its last observed curves."""
    figure, grid = panels(2 * len(members), 2, size=(4.6, 2.2))
    for (data, frame), left, right in zip(members, grid[::2], grid[1::2], strict=True):
        rows = frame[frame["horizon"] == frame["horizon"].max()]
        _one_horizon(left, data, rows)
        left.set_title(f"{data.name[:30]}, {rows['label'].iloc[0][:30]}")
        _history(right, data, frame)
    shared_legend(figure)
    return figure


def change_figure(
    data: Dataset,
    norms: Array,
    changes: Sequence[int],
    interval: Sequence[int],
    critical_value: float | None,
    is_shown: bool,
) -> Figure:
    """Draw the CUSUM process, and the mean curve of each segment between the changes.

    Each of the `changes`, and each end of the `interval`, is given as the number of curves before it. `is_shown` says
    whether the test has rejected.
    """
    figure, (process, means) = panels(2, size=(4.6, 3.2))
    counts = np.arange(1, len(norms) + 1)
    process.plot(counts, norms, "k")
    change_label = "change" if is_shown else "likeliest place"
    for change in changes:
        process.axvline(change, color=colour(1), ls=":", label=change_label)
    if interval:
        ends = interval[0] - 0.5, interval[1] + 0.5
        process.axvspan(*ends, color=colour(1), alpha=0.2, lw=0, label="interval for the date")
    if critical_value is not None:
        process.axhline(critical_value, color="0.5", ls="--", label="critical value")
    process.set(title="The CUSUM process", xlabel="first curve after the split", ylabel="norm", ylim=(0, None))
    label_ticks(process, counts, data.labels[1:], most=4)
    points = drawn_points(data.curves.points)
    segments = list(pairwise([0, *changes, len(data.curves)]))
    for number, (start, stop) in enumerate(segments[:_MOST_SEGMENTS]):
        segment = f"{data.labels[start][:16]} to {data.labels[stop - 1][:16]}"
        mean = data.curves.values[start:stop, points].mean(axis=0)
        means.plot(data.curves.grid[points], mean, label=segment, **line_style(number))
    means.set(title="Mean curves", xlabel="point", ylabel="value")
    label_ticks(means, data.curves.grid, data.point_labels, most=6)
    shared_legend(figure)
    return figure


def curves_figure(data: Dataset) -> Figure:
    """Draw a row for each member, with its curves coloured by age, and each curve's mean and range."""
    members = list(data.members.items())[:_MOST_MEMBERS]
    figure, grid = panels(2 * len(members), 2, size=(4.6, 2.4))
    for (name, member), left, right in zip(members, grid[::2], grid[1::2], strict=True):
        values = member.curves.values
        draw_rainbow(left, member.curves.grid, values, (data.labels[0], data.labels[-1]))
        label_ticks(left, member.curves.grid, data.point_labels, most=6)
        left.set_title(name[:30] or "The curves")
        positions = np.arange(len(values))
        right.fill_between(positions, values.min(axis=1), values.max(axis=1), color=colour(0), alpha=0.2, lw=0)
        right.plot(positions, values.mean(axis=1), color=colour(0))
        label_ticks(right, positions, data.labels, most=4)
        right.set(title="The mean and the range of each curve", xlabel="curve", ylabel="value")
    return figure


def _one_horizon(axes: Axes, data: Dataset, rows: pd.DataFrame) -> None:
    """Draw the bands of one horizon, with the last observed curve for comparison."""
    levels = tuple(rows["level"].unique())
    positions = rows.index[: len(rows) // len(levels)].to_numpy()
    forecast, *edges = (rows[name].to_numpy().reshape(len(levels), -1) for name in ("forecast", *EDGES))
    x = data.curves.grid[positions]
    draw_bands(axes, x, Bands(levels, forecast[0], *edges))
    points = drawn_points(len(x))
    axes.plot(x[points], data.curves.values[-1, positions[points]], color=colour(1), lw=0.9, label="last curve")
    label_ticks(axes, x, [data.point_labels[position] for position in positions], most=6)


def _history(axes: Axes, data: Dataset, frame: pd.DataFrame) -> None:
    """Draw the last curves and the forecasts one after the other, with the band of the highest level."""
    grid = data.curves.grid
    n = len(data.curves)
    grid_length = np.ptp(grid) if len(grid) > 1 else 1
    within = 0.92 * (grid - grid[0]) / grid_length  # each curve fills 92% of a time step, which leaves a gap
    points = drawn_points(len(grid))
    first = max(n - _CURVES_SHOWN, 0)
    past = _end_to_end(np.arange(first, n)[:, None] + within[points], data.curves.values[first:, points])
    axes.plot(*past, color="0.3", lw=0.9)
    axes.plot(n - 1 + within[points], data.curves.values[-1, points], color=colour(1), lw=0.9)
    widest = frame[frame["level"] == frame["level"].max()]
    times = n - 1 + widest["horizon"].to_numpy() + within[widest.index]
    count = widest["horizon"].nunique()
    columns = [times, widest["lower"].to_numpy(), widest["upper"].to_numpy(), widest["forecast"].to_numpy()]
    by_horizon = [column.reshape(count, -1)[:, points] for column in columns]
    x, lower, upper, forecast = _end_to_end(*by_horizon)
    axes.fill_between(x, lower, upper, color=colour(0), alpha=0.2, lw=0)
    axes.plot(x, forecast, color=colour(0), lw=1.5)
    last = int(frame["horizon"].max())
    label_ticks(axes, range(first, n + last), [*data.labels[first:], *data.next_labels(last)], most=4)
    axes.set(title="The last curves and the forecast", xlabel="curve", ylabel="value")


def _end_to_end(*tables: Array) -> list[Array]:
    """Join the rows of each table into one line, with a NaN between them so that the drawn line breaks there."""
    return [np.pad(table, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for table in tables]
