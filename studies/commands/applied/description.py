"""Pictures of a series: the rainbow plot, the functional boxplot and the bagplot."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim import Curves, bagplot, boxplot, fpca
from sim.curves.series import Array
from sim.pictures import draw_rainbow, drawn_points
from studies.data.dataset import Dataset
from studies.data.sources import read_curves
from studies.report.figures.canvas import Drawing, colour, label_ticks, panels

_MOST_NAMED = 4  # outliers that get a colour and an entry of their own in the legend
_MOST_MARKED = 30  # outliers that are drawn at all


def rainbow_plot(data: Any, ax: Any = None, **keys: Any) -> Figure:
    """Draw the curves, coloured from the oldest to the newest.

    Parameters
    ----------
    data : path, array_like, DataFrame or Curves
        The series.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.
    **keys
        The keys of `read_curves`.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    Hyndman and Shang (2010).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.rainbow_plot(curves).savefig("rainbow.png")
    """
    return _single_panel(_rainbow, read_curves(data, **keys), ax)


def functional_boxplot(data: Any, ax: Any = None, **keys: Any) -> Figure:
    """Draw the deepest curve, the deeper half, the whiskers and the outliers.

    Parameters
    ----------
    data : path, array_like, DataFrame or Curves
        The series.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.
    **keys
        The keys of `read_curves`.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    Sun and Genton (2011).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.functional_boxplot(curves).savefig("boxplot.png")
    """
    return _single_panel(_boxplot, read_curves(data, **keys), ax)


def functional_bagplot(data: Any, ax: Any = None, **keys: Any) -> Figure:
    """Draw the deepest curve, the ranges of those in the bag and within the fence, and the outliers.

    Parameters
    ----------
    data : path, array_like, DataFrame or Curves
        The series.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure.
    **keys
        The keys of `read_curves`.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    Hyndman and Shang (2010).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.functional_bagplot(curves).savefig("bagplot.png")
    """
    return _single_panel(_bagplot, read_curves(data, **keys), ax)


def diagnosis_figure(data: Dataset, outlying: Array, acf: Array, bound: float) -> Figure:
    """Draw the figure of `diagnose`: the curves, their boxplot, their first score and their autocorrelation."""
    figure, (rainbow, box, score, lags) = panels(4, 2, size=(4.6, 2.7))
    _rainbow(rainbow, data)
    _boxplot(box, data, outlying)
    pca = fpca(data.curves)
    first = pca.scores[:, 0]
    if pca.functions[0].sum() < 0:
        first = -first  # so that higher curves score higher
    score.plot(first, color="0.2", lw=0.8)
    if len(outlying):
        score.plot(outlying, first[outlying], "o", color=colour(1), label="outlying")
        score.legend()
    score.set(title="The first principal component", xlabel="curve", ylabel="score")
    label_ticks(score, range(len(first)), data.labels, most=4)
    lags.bar(np.arange(1, len(acf) + 1), acf, 0.5, color=colour(0))
    lags.axhline(bound, color=colour(1), ls="--", label="95% bound for independent curves")
    lags.set(
        title="Autocorrelation",
        xlabel="lag",
        ylabel="norm of the autocorrelation",
        ylim=(0, 1.2 * max(acf.max(), bound)),
    )
    lags.locator_params(axis="x", integer=True)
    lags.legend(loc="upper right")
    return figure


def _single_panel(draw: Any, data: Dataset, ax: Any) -> Figure:
    """Draw one picture into `ax`, or into a new figure."""

    def figure() -> Figure:
        made, (axes,) = panels(1)
        draw(axes, data)
        return made

    return Drawing("", figure).figure(ax)


def _rainbow(axes: Axes, data: Dataset) -> None:
    draw_rainbow(axes, data.curves.grid, data.curves.values, (data.labels[0], data.labels[-1]))
    axes.set_title("The curves")
    label_ticks(axes, data.curves.grid, data.point_labels, most=5)


def _boxplot(axes: Axes, data: Dataset, outlying: Array | None = None) -> None:
    """Draw the boxplot. It marks the `outlying` curves by name, or by default those beyond its fences."""
    points = drawn_points(data.curves.points)
    grid = data.curves.grid[points]
    box = boxplot(Curves(data.curves.values[:, points], grid))
    if outlying is None:
        _mark(axes, data, box.outliers, is_named=False)
    else:
        _mark(axes, data, outlying, is_named=True)
    axes.fill_between(grid, box.box[0], box.box[1], color=colour(0), alpha=0.3, lw=0, label="deeper half")
    axes.plot(grid, box.whiskers.T, color=colour(0), lw=0.8)
    axes.plot(grid, box.median, "k", label="deepest curve")
    _finish(axes, data, "Functional boxplot")


def _bagplot(axes: Axes, data: Dataset) -> None:
    """Draw the bagplot, with the range of the curves within the fence and that of the curves in the bag."""
    bag = bagplot(data.curves)
    values = data.curves.values
    within = {"within the fence": np.delete(values, bag.outliers, axis=0), "the bag": values[bag.inner]}
    for shade, (name, members) in zip((0.15, 0.35), within.items(), strict=True):
        axes.fill_between(
            data.curves.grid, members.min(axis=0), members.max(axis=0), color=colour(0), alpha=shade, lw=0, label=name
        )
    _mark(axes, data, bag.outliers, is_named=True)
    axes.plot(data.curves.grid, values[bag.deepest], "k", label="deepest curve")
    _finish(axes, data, "Functional bagplot")


def _mark(axes: Axes, data: Dataset, outlying: Array, is_named: bool) -> None:
    """Draw the outlying curves. If `is_named`, the first few get a colour and a label of their own."""
    points = drawn_points(data.curves.points)
    if is_named:
        named_count, others_label, others_colour = _MOST_NAMED, "further outliers", "0.5"
    else:
        named_count, others_label, others_colour = 0, "beyond the fences", colour(1)
    for number, position in enumerate(outlying[:_MOST_MARKED]):
        label: str | None
        if number < named_count:
            label = data.labels[position][:16]
            shade = colour(1 + number)
        else:
            label = others_label if number == named_count else None  # one entry in the legend serves them all
            shade = others_colour
        values = data.curves.values[position, points]
        axes.plot(data.curves.grid[points], values, "--", color=shade, lw=0.8, label=label)


def _finish(axes: Axes, data: Dataset, title: str) -> None:
    axes.set(title=title, xlabel="point", ylabel="value")
    axes.legend(ncols=2, fontsize="small")
    label_ticks(axes, data.curves.grid, data.point_labels, most=6)
