"""Pictures of a series: the rainbow plot and the functional boxplot."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from sim import boxplot, fpca
from sim.curves import Array
from studies.data.dataset import Dataset
from studies.data.sources import read_curves
from studies.report.figures.canvas import Drawing, colour, label_ticks, panels

_MOST_CURVES = 400


def rainbow_plot(data: Any, **keys: Any) -> Figure:
    """Draw the curves, coloured from the oldest to the newest.

    Parameters
    ----------
    data : path, array_like, DataFrame or Curves
        The series.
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
    return _alone(_rainbow, read_curves(data, **keys))


def functional_boxplot(data: Any, **keys: Any) -> Figure:
    """Draw the deepest curve, the deeper half, the whiskers and the outliers.

    Parameters
    ----------
    data : path, array_like, DataFrame or Curves
        The series.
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
    return _alone(_boxplot, read_curves(data, **keys))


def diagnosis_figure(data: Dataset, outlying: Array, acf: Array, bound: float) -> Figure:
    figure, (rainbow, box, score, lags) = panels(4, 2, size=(5.2, 3.3))
    _rainbow(rainbow, data)
    _boxplot(box, data)
    pca = fpca(data.curves)
    first = pca.scores[:, 0] * (np.sign(pca.functions[0].sum()) or 1)
    score.plot(first, color="0.2", lw=0.8)
    if len(outlying):
        score.plot(outlying, first[outlying], "o", color=colour(1), label="outlying")
        score.legend()
    score.set_title("First principal component score")
    label_ticks(score, range(len(first)), data.labels, most=4)
    lags.bar(np.arange(1, len(acf) + 1), acf, 0.5, color=colour(0))
    lags.axhline(bound, color=colour(1), ls="--", label="95% bound for independent curves")
    lags.set(title="Autocorrelation", xlabel="lag", ylim=(0, 1.2 * max(acf.max(), bound)))
    lags.locator_params(axis="x", integer=True)
    lags.legend(loc="upper right")
    return figure


def _alone(draw: Any, data: Dataset) -> Figure:
    def figure() -> Figure:
        made, (axes,) = panels(1)
        draw(axes, data)
        return made

    return Drawing("", figure).figure()


def _rainbow(axes: Axes, data: Dataset) -> None:
    curves = data.curves
    n = len(data.curves)
    shown = np.unique(np.linspace(0, n - 1, _MOST_CURVES).round().astype(int))
    lines = [np.column_stack([curves.grid, curves.values[at]]) for at in shown]
    axes.add_collection(LineCollection(lines, colors=colormaps["turbo"](shown / max(n - 1, 1)), lw=0.6))
    axes.autoscale()
    bar = axes.figure.colorbar(ScalarMappable(Normalize(0, n - 1), "turbo"), ax=axes)
    bar.set_ticks([0, n // 2, n - 1], labels=[data.labels[at][:16] for at in (0, n // 2, n - 1)])
    axes.set_title("The curves" if len(shown) == n else f"{len(shown)} of the curves")
    label_ticks(axes, curves.grid.tolist(), data.point_labels, most=5)


def _boxplot(axes: Axes, data: Dataset) -> None:
    found = boxplot(data.curves)
    grid = data.curves.grid
    for number, at in enumerate(found.outliers[:20]):
        axes.plot(
            grid,
            data.curves.values[at],
            color=colour(1),
            lw=0.6,
            ls="--",
            label=None if number else "beyond the fences",
        )
    axes.fill_between(grid, found.box[0], found.box[1], color=colour(0), alpha=0.3, lw=0, label="deeper half")
    axes.plot(grid, found.whiskers.T, color=colour(0), lw=0.8)
    axes.plot(grid, found.median, "k", label="deepest curve")
    axes.set_title("Functional boxplot")
    axes.legend()
    label_ticks(axes, grid.tolist(), data.point_labels, most=6)
