"""The figure of a single replication: its bands or forecasts where they did worst, and its curves."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim import Bands, ChangeTest, Curves, Panel
from sim.checks import InputError
from sim.curves.panel import members_of
from sim.curves.series import Array
from sim.pictures import draw_bands, draw_rainbow
from studies.report.figures.canvas import colour, panels, shared_legend

Offered = Mapping[str, Any]  # what an experiment offers to the measures at one origin, such as `curves` and `bands`
_MOST_ORIGINS = 5
_MOST_PANELS = 6
_MOST_FUTURES = 30


def replication_figure(title: str, origins: Sequence[Offered], outcomes: Mapping[str, Any]) -> Figure:
    """Draw what the measures were offered at these `origins`, and the `outcomes` that are curves or matrices."""
    forecasts = [offered for offered in origins if _has_forecast(offered)]
    worst = sorted(forecasts, key=_error, reverse=True)[:_MOST_ORIGINS]
    draw_functions: list[Callable[[Axes], None]] = [partial(_draw_forecast, offered) for offered in worst]
    if origins:
        draw_functions += _other_panels(origins[-1])
    for name, value in outcomes.items():
        if isinstance(value, np.ndarray) and value.ndim in (1, 2) and value.size > 1:
            draw_functions.append(partial(_draw_array, name, value))
    if not draw_functions:
        raise InputError("This replication has no curves to draw.")

    figure, all_axes = panels(min(len(draw_functions), _MOST_PANELS))
    for draw, axes in zip(draw_functions, all_axes, strict=False):
        draw(axes)
    for axes in all_axes[1 : len(worst)]:
        axes.sharey(all_axes[0])
    if worst:
        all_axes[0].autoscale()
    if len(worst) < len(forecasts):
        title += f"\nThe {len(worst)} worst of {len(forecasts)} forecasts"
    figure.suptitle(title, fontsize="medium")
    shared_legend(figure)
    return figure


def _has_forecast(offered: Offered) -> bool:
    """Whether an origin has a forecast or bands, and the actual curve to compare them with."""
    return "actual" in offered and ("bands" in offered or "forecast" in offered)


def _other_panels(offered: Offered) -> list[Callable[[Axes], None]]:
    """Return a function that draws a panel for each of the series, a change, a null distribution and the futures."""
    draw_functions: list[Callable[[Axes], None]] = []
    curves = offered.get("curves")
    if isinstance(curves, Curves | Panel):
        draw_functions += [partial(_draw_curves, name, member) for name, member in members_of(curves).items()]
    result = offered.get("result")
    if isinstance(result, ChangeTest) and isinstance(curves, Curves) and result.index:
        draw_functions.append(partial(_draw_change, result, curves))
    if isinstance(result, ChangeTest) and len(result.null):
        draw_functions.append(partial(_draw_null, result))
    if "futures" in offered and isinstance(curves, Curves):
        draw_functions.append(partial(_draw_futures, offered))
    return draw_functions


def _error(offered: Offered) -> tuple[float, float]:
    """Return how far the actual curve leaves the band, and the forecast's mean squared error, to order the origins."""
    actual = offered["actual"]
    bands = offered.get("bands")
    if not isinstance(bands, Bands):
        return 0.0, float(np.mean((actual - offered["forecast"]) ** 2))
    excess = np.maximum(bands.lower[0] - actual, actual - bands.upper[0])
    return max(float(excess.max()), 0.0), float(np.mean((actual - bands.forecast) ** 2))


def _draw_forecast(offered: Offered, axes: Axes) -> None:
    """Draw the actual curve over its forecast or its bands, and mark the points that lie outside the first band."""
    curves = offered["curves"]
    actual = offered["actual"]
    bands = offered.get("bands")
    if isinstance(bands, Bands):
        grid = curves.grid[bands.support]
        draw_bands(axes, grid, bands)
        is_outside = (actual < bands.lower[0]) | (actual > bands.upper[0])
        if is_outside.any():
            axes.plot(
                grid[is_outside], actual[is_outside], "o", color=colour(1), ms=2.5, zorder=3, label="outside the band"
            )
    else:
        grid = curves.grid
        axes.plot(grid, offered["forecast"], color=colour(0), lw=2, label="forecast")
    axes.plot(grid, actual, color="black", label="actual curve")
    number = curves.offset + len(curves) + offered.get("horizon", 1)
    axes.set(title=f"Curve {number}", xlabel="point", ylabel="value")


def _draw_curves(member: str, curves: Curves, axes: Axes) -> None:
    ends = str(curves.offset + 1), str(curves.offset + len(curves))
    draw_rainbow(axes, curves.grid, curves.values, ends)
    axes.set_title(member or "The series")


def _draw_change(result: ChangeTest, curves: Curves, axes: Axes) -> None:
    """Draw the mean curves before and after the estimated change."""
    axes.plot(curves.grid, curves.values[: result.index].mean(axis=0), color=colour(0), label="mean before")
    if result.index < len(curves):
        axes.plot(curves.grid, curves.values[result.index :].mean(axis=0), "--", color=colour(1), label="mean after")
    axes.set(title=f"Split after curve {result.index}", xlabel="point", ylabel="value")


def _draw_null(result: ChangeTest, axes: Axes) -> None:
    """Draw the simulated null distribution of a test, with the observed statistic."""
    axes.hist(result.null, bins=math.ceil(math.sqrt(len(result.null))), color="0.75", label="null distribution")
    axes.axvline(result.statistic, color="black", label="statistic")
    axes.set(title=f"p-value {result.p_value:.3g}", xlabel="statistic", ylabel="count")


def _draw_futures(offered: Offered, axes: Axes) -> None:
    """Draw possible next curves from the true process, with the prediction region if there is one."""
    grid = offered["curves"].grid
    lines = axes.plot(grid, offered["futures"][:_MOST_FUTURES].T, color="0.6", lw=0.5)
    lines[0].set_label("possible next curves")
    region = offered.get("region")
    if isinstance(region, Bands):
        draw_bands(axes, grid[region.support], region)
    axes.set(title="The next curve", xlabel="point", ylabel="value")


def _draw_array(name: str, values: Array, axes: Axes) -> None:
    if values.ndim == 1:
        axes.plot(values, color=colour(0))
        axes.set_xlabel("entry")
    else:
        axes.figure.colorbar(axes.imshow(values, aspect="auto"), ax=axes)
    axes.set_title(name)
