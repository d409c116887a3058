"""Figures of what single replications drew: curves, pseudo-series, errors and bands."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sim.curves.series import Array
from sim.pictures import draw_rainbow
from studies.experiments.conditional import DRAWN_CURVES, DRAWN_LEVELS
from studies.report.figures.canvas import MAX_PANELS, colour, panels, series_style, shared_legend
from studies.report.figures.view import View


def rainbow(view: View) -> Figure:
    _, drawn = next(_first_replications(view))
    figure, (axes,) = panels(1)
    draw_rainbow(axes, drawn["grid"], drawn["curves"], ("curve 1", f"curve {len(drawn['curves'])}"))
    return figure


def pseudo_series(view: View) -> Figure:
    _, drawn = next(_first_replications(view))
    figure, (axes,) = panels(1, size=(6.9, 3.0))
    points = len(drawn["grid"])
    count = len(drawn["curves"])
    observed = drawn["curves"][-DRAWN_CURVES:].ravel()
    time = count - len(observed) / points + 1 + np.arange(len(observed)) / points
    _bundle(axes, time, drawn["paths"].reshape(-1, len(observed)), colors="0.7", lw=0.4, label="pseudo-series")
    axes.plot(time, observed, "k", label="observed")
    axes.set(xlabel="curve", ylabel="value")
    shared_legend(figure)
    return figure


def error_curves(view: View) -> Figure:
    found = list(_first_replications(view))
    figure, grid = panels(len(found))
    for axes, (name, drawn) in zip(grid, found, strict=True):
        _bundle(axes, drawn["grid"], drawn["errors"], colors=colour(0), lw=0.4, alpha=0.5)
        axes.axhline(0, color="k", lw=0.8)
        axes.set(title=name, xlabel="point", ylabel="bootstrap prediction error")
    return figure


def bands(view: View) -> Figure:
    found = list(_first_replications(view))
    figure, grid = panels(len(found))
    for axes, (name, drawn) in zip(grid, found, strict=True):
        for row, level in enumerate(DRAWN_LEVELS):
            edges = drawn["grid"], drawn["lower"][row], drawn["upper"][row]
            axes.fill_between(*edges, color=colour(0), alpha=0.35 / (1 + row), lw=0, label=f"{level:.0%} band")
        axes.plot(drawn["grid"], drawn["forecast"][0], color=colour(0), label="forecast")
        axes.set(title=name, xlabel="point", ylabel="value")
    shared_legend(figure)
    return figure


def error_by_point(view: View) -> Figure:
    figure, (axes,) = panels(1)
    for index, cell in enumerate(cell for cell in view.cells if "grid" in view.of(cell).arrays):
        arrays = view.of(cell).arrays
        errors = np.mean(list(arrays["mse_by_point"].values()), axis=0)
        axes.plot(arrays["grid"][0], errors, label=view.name(cell), **series_style(index))
    axes.set(xlabel="point", ylabel="conditional mean squared error", ylim=(0, None))
    shared_legend(figure)
    return figure


def operator(view: View) -> Figure:
    found = list(dict(_first_replications(view, without="component")).items())
    figure, grid = panels(len(found))
    for axes, (name, drawn) in zip(grid, found, strict=True):
        axes.plot(drawn["grid"], drawn["truth"][0], "k", label="true operator")
        axes.plot(drawn["grid"], drawn["estimate"][0], "--", color=colour(1), label="kernel estimate")
        axes.set(title=name, xlabel="point")
    shared_legend(figure)
    return figure


def sample(view: View) -> Figure:
    _, drawn = next(_first_replications(view))
    figure, (*alone, together) = panels(len(drawn["sample"]) + 1)
    for index, (axes, curve) in enumerate(zip(alone, drawn["sample"], strict=True)):
        axes.sharey(together)
        axes.set_title(f"curve n/2 + {index + 1}")
        for own in (axes, together):
            own.plot(drawn["grid"], curve, color=colour(index))
            own.set(xlabel="t", ylabel="value")
    together.set_title("together")
    return figure


def kernel(view: View) -> Figure:
    found = list(_first_replications(view))
    figure, grid = panels(len(found))
    for axes, (name, drawn) in zip(grid, found, strict=True):
        image = axes.pcolormesh(drawn["grid"], drawn["grid"], drawn["kernel"], rasterized=True)
        axes.figure.colorbar(image, ax=axes, label="ψ(t, s)")
        axes.set(title=name, xlabel="s", ylabel="t", aspect="equal")
    return figure


def densities(view: View) -> Figure:
    from scipy.stats import gaussian_kde

    cells = view.cells[:MAX_PANELS]
    figure, grid = panels(len(cells), 4)
    for axes, cell in zip(grid, cells, strict=True):
        samples = {source: view.of(cell).values[f"{source}_error"] for source in ("true", "bootstrap")}
        pooled = np.concatenate(list(samples.values()))
        x = np.linspace(pooled.min() - pooled.std(), pooled.max() + pooled.std(), 200)
        for (source, errors), style in zip(
            samples.items(), ({"color": "k"}, {"color": colour(1), "ls": "--"}), strict=True
        ):
            if np.ptp(errors) > 0:
                axes.plot(x, gaussian_kde(errors)(x), label=f"{source} errors", **style)  # type: ignore[arg-type]
        axes.set(title=view.name(cell), yticks=[])
    shared_legend(figure)
    return figure


def _first_replications(view: View, without: str = "") -> Iterator[tuple[str, dict[str, Array]]]:
    """Each cell's name and the arrays of its replication 0, as rows over the grid."""
    for cell in [cell for cell in view.cells if "grid" in view.of(cell).arrays][:MAX_PANELS]:
        arrays = {name: by_rep[0] for name, by_rep in view.of(cell).arrays.items()}
        rows = {name: array.reshape(-1, len(arrays["grid"])) for name, array in arrays.items()}
        yield view.name(cell, [without]), rows | {"grid": arrays["grid"]}


def _bundle(axes: Axes, x: Array, rows: Array, **style: object) -> None:
    axes.add_collection(LineCollection([np.column_stack([x, row]) for row in rows], **style))  # type: ignore[arg-type]
    axes.autoscale()
