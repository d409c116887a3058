"""The quick pictures of `Curves` and `Bands`. Importing this loads matplotlib."""

import io
import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

BLUE = "#0072b2"
_MOST_CURVES = 400  # more lines than this cannot be told apart in a figure
_MOST_POINTS = 400  # a figure is only a few hundred pixels wide
_LONGEST_LABEL = 16  # the characters of a label on the colour bar, which hold a date and a time to the minute
_DASHES = ("--", ":", "-.")


class _ShownFigure(Figure):
    """A figure that a notebook displays without pyplot."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def axes_or_new(ax: Axes | None) -> Axes:
    """Return the given axes, or those of a new figure."""
    if ax is not None:
        return ax
    return _ShownFigure((6.4, 4), layout="constrained").add_subplot()


def drawn_points(count: int) -> slice:
    """Select evenly spaced points of a grid, no more than a figure can show."""
    return slice(None, None, math.ceil(count / _MOST_POINTS))


def draw_rainbow(axes: Axes, grid: NDArray[Any], values: NDArray[Any], ends: tuple[str, str]) -> None:
    """Draw curves (n, J), coloured in their order. `ends` label the two ends of the colour bar.

    Of a long series only a sample is drawn, which includes the highest and the lowest curve.
    """
    even = np.linspace(0, len(values) - 1, min(len(values), _MOST_CURVES)).round().astype(int)
    highest = values.max(axis=1).argmax()
    lowest = values.min(axis=1).argmin()
    rows = np.union1d(even, [highest, lowest])
    points = drawn_points(len(grid))
    lines = np.stack(np.broadcast_arrays(grid[points], values[rows, points]), axis=-1)
    bundle = LineCollection(list(lines), array=rows, cmap=matplotlib.colormaps["turbo"], linewidths=0.6)
    axes.add_collection(bundle)
    axes.autoscale_view()
    colour_bar = axes.figure.colorbar(bundle, ax=axes)
    colour_bar.set_ticks([0, len(values) - 1], labels=[end[:_LONGEST_LABEL] for end in ends])
    axes.set(xlabel="point", ylabel="value")


def draw_bands(axes: Axes, grid: NDArray[Any], bands: Any) -> None:
    """Draw the forecast, the simultaneous bands as shaded areas, and the pointwise intervals as lines."""
    points = drawn_points(len(grid))
    x = grid[points]
    for row, level in enumerate(bands.levels):
        percent = f"{100 * level:g}%"
        edges = bands.lower[row, points], bands.upper[row, points]
        axes.fill_between(x, *edges, color=BLUE, alpha=0.25 / (1 + row), lw=0, label=f"{percent} band")
        style: dict[str, Any] = {"color": BLUE, "lw": 0.8, "ls": _DASHES[row % len(_DASHES)]}
        axes.plot(x, bands.pointwise_lower[row, points], label=f"{percent} pointwise", **style)
        axes.plot(x, bands.pointwise_upper[row, points], **style)
    axes.plot(x, bands.forecast[points], color=BLUE, lw=2, label="forecast")
    axes.set(xlabel="point", ylabel="value")
