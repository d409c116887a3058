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

_NAMED = 4
_MOST_MARKED = 30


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
    return _alone(_rainbow, read_curves(data, **keys), ax)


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
    return _alone(_boxplot, read_curves(data, **keys), ax)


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
    return _alone(_bagplot, read_curves(data, **keys), ax)


def diagnosis_figure(data: Dataset, outlying: Array, acf: Array, bound: float) -> Figure:
    figure, (rainbow, box, score, lags) = panels(4, 2, size=(4.6, 2.7))
    _rainbow(rainbow, data)
    _boxplot(box, data, outlying)
    pca = fpca(data.curves)
    first = pca.scores[:, 0] * (np.sign(pca.functions[0].sum()) or 1)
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


def _alone(draw: Any, data: Dataset, ax: Any) -> Figure:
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
    """Without `outlying`, the curves beyond its own fences are marked."""
    points = drawn_points(data.curves.points)
    grid = data.curves.grid[points]
    found = boxplot(Curves(data.curves.values[:, points], grid))
    _mark(axes, data, found.outliers if outlying is None else outlying, is_named=outlying is not None)
    axes.fill_between(grid, found.box[0], found.box[1], color=colour(0), alpha=0.3, lw=0, label="deeper half")
    axes.plot(grid, found.whiskers.T, color=colour(0), lw=0.8)
    axes.plot(grid, found.median, "k", label="deepest curve")
    _finish(axes, data, "Functional boxplot")


def _bagplot(axes: Axes, data: Dataset) -> None:
    found = bagplot(data.curves)
    values = data.curves.values
    within = {"within the fence": np.delete(values, found.outliers, axis=0), "the bag": values[found.inner]}
    for shade, (name, own) in zip((0.15, 0.35), within.items(), strict=True):
        axes.fill_between(
            data.curves.grid, own.min(axis=0), own.max(axis=0), color=colour(0), alpha=shade, lw=0, label=name
        )
    _mark(axes, data, found.outliers, is_named=True)
    axes.plot(data.curves.grid, values[found.deepest], "k", label="deepest curve")
    _finish(axes, data, "Functional bagplot")


def _mark(axes: Axes, data: Dataset, outlying: Array, is_named: bool) -> None:
    """The first few get a colour and their label, and the others one colour."""
    points = drawn_points(data.curves.points)
    named = _NAMED if is_named else 0
    for number, at in enumerate(outlying[:_MOST_MARKED]):
        others = "further outliers" if is_named else "beyond the fences"
        label = data.labels[at][:16] if number < named else others if number == named else None
        shade = colour(1 + number) if number < named else "0.5" if is_named else colour(1)
        axes.plot(data.curves.grid[points], data.curves.values[at, points], "--", color=shade, lw=0.8, label=label)


def _finish(axes: Axes, data: Dataset, title: str) -> None:
    axes.set(title=title, xlabel="point", ylabel="value")
    axes.legend(ncols=2, fontsize="small")
    label_ticks(axes, data.curves.grid, data.point_labels, most=6)
