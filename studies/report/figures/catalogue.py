"""The figures that a study's file can name. Importing this loads matplotlib, so callers do it late."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from studies.report.arrays import MeanArray
from studies.report.figures import arrays, estimates, own, replicates
from studies.report.figures.canvas import Drawing
from studies.report.figures.view import View
from studies.report.layout import shown_rows
from studies.report.stored import StoredRun
from studies.store.design import Cell

Means = Mapping[str, list[tuple[Cell, MeanArray]]]


def _has_array(name: str, view: View) -> bool:
    return any(name in view.of(cell).arrays for cell in view.cells)


_has_curves = partial(_has_array, "grid")


def _has_verdicts(view: View) -> bool:
    return bool(view.rows["verdict"].notna().any())


@dataclass(frozen=True)
class _Kind:
    draw: Callable[[View], Figure]
    caption: str
    has_content: Callable[[View], bool] = lambda view: True


_BARS = "Bars are 95% intervals."
_FIGURES = {
    "published": _Kind(
        estimates.against_published, f"Our estimates against the published values. {_BARS}", _has_verdicts
    ),
    "sweep": _Kind(estimates.sweep, f"The estimates along the axes of the design. {_BARS}"),
    "convergence": _Kind(
        estimates.convergence,
        f"Exceedance rate and mean error against n, with the curve ξ. {_BARS}",
        lambda view: "n" in view.varying(),
    ),
    "bound": _Kind(
        estimates.bound,
        f"The mean of the bound (77) against n, with the curve ξ. {_BARS}",
        lambda view: "n" in view.varying() and "mean_error" in view.rows["criterion"].tolist(),
    ),
    "kernel": _Kind(replicates.kernel, "The kernel of the true operator.", partial(_has_array, "kernel")),
    "sample": _Kind(replicates.sample, "Five curves from the middle of the series.", partial(_has_array, "sample")),
    "density": _Kind(replicates.densities, "Densities of the true and the bootstrap estimation errors."),
    "operator": _Kind(replicates.operator, "The kernel estimate and the true operator at new curves.", _has_curves),
    "mse": _Kind(
        replicates.error_by_point, "The bootstrap's conditional mean squared error at each point.", _has_curves
    ),
    "curves": _Kind(replicates.rainbow, "The curves, coloured from the oldest to the newest.", _has_curves),
    "paths": _Kind(
        replicates.pseudo_series, "The ends of pseudo-series, which meet the last observed curve.", _has_curves
    ),
    "errors": _Kind(replicates.error_curves, "Bootstrap prediction errors.", _has_curves),
    "bands": _Kind(replicates.bands, "The next curve's forecast with simultaneous bands.", _has_curves),
}


def study_drawings(
    run: StoredRun, summary: pd.DataFrame, means: Means, inputs: Mapping[str, Callable[[], Any]]
) -> dict[str, Drawing]:
    """By file name, the main one first. A part whose own figures have nothing to show gets the sweep.

    `inputs` make what a user's figure may ask for.
    """
    drawings: dict[str, Drawing] = {}
    for part in run.design.parts:
        cells = [cell for cell in run.design.cells_of(part) if len(run.records(cell).reps)]
        view = View(part, cells, run, shown_rows(part, summary).dropna(subset="estimate"))
        if not len(view.rows):
            continue
        earlier = set(drawings)
        prefix, lead = (f"{part.name}_", f"{part.title or part.name}. ") if len(run.design.parts) > 1 else ("", "")
        for name in [name for name in part.figures if name not in _FIGURES or _FIGURES[name].has_content(view)] or [
            "sweep"
        ]:
            if name in _FIGURES:
                drawings[prefix + name] = Drawing(lead + _FIGURES[name].caption, partial(_FIGURES[name].draw, view))
            else:
                short = own.file_name(name, {drawing.removeprefix(prefix) for drawing in drawings})
                drawings[prefix + short] = own.drawing(name, lead, run, part.name, inputs)
        for name, caption, draw in _array_drawings(view, means):
            short = own.file_name(name, {drawing.removeprefix(prefix) for drawing in drawings})
            drawings[prefix + short] = Drawing(lead + caption, draw)
        drawings |= {
            name: replace(drawings[name], labels=part.style.get("labels", {})) for name in drawings.keys() - earlier
        }
    return drawings


def _array_drawings(view: View, means: Means) -> Iterator[tuple[str, str, Callable[[], Figure]]]:
    """One for each result that is a curve or a matrix."""
    for name, by_cell in means.items():
        if named := [(view.name(cell), mean) for cell, mean in by_cell if cell.part == view.part.name]:
            is_curve = all(mean.estimate.ndim == 1 for _, mean in named)
            caption = arrays.CURVE_CAPTION if is_curve else arrays.MATRIX_CAPTION
            draw = arrays.mean_curves if is_curve else arrays.mean_matrices
            yield re.sub(r"\W", "_", name), caption.format(name=name), partial(draw, name, named)
