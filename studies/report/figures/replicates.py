"""Figures of what single replications drew: curves, pseudo-series, errors and bands."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sim.curves.series import Array
from sim.pictures import draw_rainbow
from studies.experiments.conditional import DRAWN_CURVES, DRAWN_LEVELS
from studies.report.figures.canvas import MAX_PANELS, colour, panels, series_style, shared_legend
from studies.report.figures.view import View
from studies.store.design import Cell

_DENSITY_STYLES: dict[str, dict[str, Any]] = {"true": {"color": "k"}, "bootstrap": {"color": colour(1), "ls": "--"}}


def rainbow(view: View) -> Figure:
    """Draw the first cell's series, coloured from its oldest curve to its newest."""
    _, arrays = _first_replications(view)[0]
    figure, (axes,) = panels(1)
    draw_rainbow(axes, arrays["grid"], arrays["curves"], ("curve 1", f"curve {len(arrays['curves'])}"))
    return figure


def pseudo_series(view: View) -> Figure:
    """Draw the last curves of the first cell's series end to end, over those of its pseudo-series."""
    _, arrays = _first_replications(view)[0]
    figure, (axes,) = panels(1, size=(6.9, 3.0))
    points = len(arrays["grid"])
    count = len(arrays["curves"])
    observed = arrays["curves"][-DRAWN_CURVES:].ravel()
    time = count - len(observed) / points + 1 + np.arange(len(observed)) / points
    _draw_lines(axes, time, arrays["paths"].reshape(-1, len(observed)), colors="0.7", lw=0.4, label="pseudo-series")
    axes.plot(time, observed, "k", label="observed")
    axes.set(xlabel="curve", ylabel="value")
    shared_legend(figure)
    return figure


def error_curves(view: View) -> Figure:
    """Draw the bootstrap's prediction errors, with a panel for each cell."""
    replications = _first_replications(view)
    figure, grid = panels(len(replications))
    for axes, (name, arrays) in zip(grid, replications, strict=True):
        _draw_lines(axes, arrays["grid"], arrays["errors"], colors=colour(0), lw=0.4, alpha=0.5)
        axes.axhline(0, color="k", lw=0.8)
        axes.set(title=name, xlabel="point", ylabel="bootstrap prediction error")
    return figure


def bands(view: View) -> Figure:
    """Draw the forecast of the next curve with its simultaneous bands, with a panel for each cell."""
    replications = _first_replications(view)
    figure, grid = panels(len(replications))
    for axes, (name, arrays) in zip(grid, replications, strict=True):
        for row, level in enumerate(DRAWN_LEVELS):
            edges = arrays["grid"], arrays["lower"][row], arrays["upper"][row]
            axes.fill_between(*edges, color=colour(0), alpha=0.35 / (1 + row), lw=0, label=f"{level:.0%} band")
        axes.plot(arrays["grid"], arrays["forecast"][0], color=colour(0), label="forecast")
        axes.set(title=name, xlabel="point", ylabel="value")
    shared_legend(figure)
    return figure


def error_by_point(view: View) -> Figure:
    """Draw each cell's conditional mean squared error at each point, averaged over the replications."""
    figure, (axes,) = panels(1)
    for index, cell in enumerate(_cells_with_curves(view)):
        arrays = view.records(cell).arrays
        errors = np.mean(list(arrays["mse_by_point"].values()), axis=0)
        axes.plot(arrays["grid"][0], errors, label=view.name(cell), **series_style(index))
    axes.set(xlabel="point", ylabel="conditional mean squared error", ylim=(0, None))
    shared_legend(figure)
    return figure


def operator(view: View) -> Figure:
    """Draw the kernel estimate beside the true operator. Cells that differ only in `component` share a panel."""
    by_name = dict(_first_replications(view, without="component"))
    figure, grid = panels(len(by_name))
    for axes, (name, arrays) in zip(grid, by_name.items(), strict=True):
        axes.plot(arrays["grid"], arrays["truth"][0], "k", label="true operator")
        axes.plot(arrays["grid"], arrays["estimate"][0], "--", color=colour(1), label="kernel estimate")
        axes.set(title=name, xlabel="point")
    shared_legend(figure)
    return figure


def sample(view: View) -> Figure:
    """Draw some curves from the middle of the first cell's series, each in its own panel and then all together."""
    _, arrays = _first_replications(view)[0]
    figure, (*alone, together) = panels(len(arrays["sample"]) + 1)
    for index, (axes, curve) in enumerate(zip(alone, arrays["sample"], strict=True)):
        axes.sharey(together)
        axes.set_title(f"curve n/2 + {index + 1}")
        for panel in (axes, together):
            panel.plot(arrays["grid"], curve, color=colour(index))
            panel.set(xlabel="t", ylabel="value")
    together.set_title("together")
    return figure


def kernel(view: View) -> Figure:
    """Draw the kernel ψ(t, s) of the true operator, with a panel for each cell."""
    replications = _first_replications(view)
    figure, grid = panels(len(replications))
    for axes, (name, arrays) in zip(grid, replications, strict=True):
        image = axes.pcolormesh(arrays["grid"], arrays["grid"], arrays["kernel"], rasterized=True)
        axes.figure.colorbar(image, ax=axes, label="ψ(t, s)")
        axes.set(title=name, xlabel="s", ylabel="t", aspect="equal")
    return figure


def densities(view: View) -> Figure:
    """Draw kernel densities of the true and the bootstrap estimation errors, with a panel for each cell."""
    from scipy.stats import gaussian_kde

    cells = view.cells[:MAX_PANELS]
    figure, grid = panels(len(cells), 4)
    for axes, cell in zip(grid, cells, strict=True):
        samples = {source: view.records(cell).values[f"{source}_error"] for source in _DENSITY_STYLES}
        pooled = np.concatenate(list(samples.values()))
        x = np.linspace(pooled.min() - pooled.std(), pooled.max() + pooled.std(), 200)
        for source, errors in samples.items():
            if np.ptp(errors) > 0:
                axes.plot(x, gaussian_kde(errors)(x), label=f"{source} errors", **_DENSITY_STYLES[source])
        axes.set(title=view.name(cell), yticks=[])
    shared_legend(figure)
    return figure


def _cells_with_curves(view: View) -> list[Cell]:
    return [cell for cell in view.cells if "grid" in view.records(cell).arrays]


def _first_replications(view: View, without: str = "") -> list[tuple[str, dict[str, Array]]]:
    """Return each cell's name and the arrays of its replication 0, as rows over the grid.

    The names leave out the axis `without`.
    """
    replications = []
    for cell in _cells_with_curves(view)[:MAX_PANELS]:
        arrays = {name: by_rep[0] for name, by_rep in view.records(cell).arrays.items()}
        rows = {name: array.reshape(-1, len(arrays["grid"])) for name, array in arrays.items()}
        replications.append((view.name(cell, [without]), rows | {"grid": arrays["grid"]}))
    return replications


def _draw_lines(axes: Axes, x: Array, rows: Array, **style: Any) -> None:
    """Draw a line for each row, all in one style."""
    axes.add_collection(LineCollection([np.column_stack([x, row]) for row in rows], **style))
    axes.autoscale()
