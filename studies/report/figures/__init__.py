"""The figures that a study's file can name. Importing this loads matplotlib, so callers do it late."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from studies.engine.design import Design
from studies.engine.records import CellRecords
from studies.report.figures import estimates, replicates
from studies.report.figures.canvas import Drawing, save_all
from studies.report.figures.view import View
from studies.report.layout import shown_rows

__all__ = ["Drawing", "save_all", "study_drawings"]

_BARS = "Bars span two standard errors."
_FIGURES: dict[str, tuple[Callable[[View], Figure], str]] = {
    "published": (estimates.against_published, f"Our estimates against the published values. {_BARS}"),
    "sweep": (estimates.sweep, f"The estimates along the axes of the design. {_BARS}"),
    "convergence": (estimates.convergence, f"Exceedance rate and mean error against n, with the curve ξ. {_BARS}"),
    "density": (replicates.densities, "Densities of the true and the bootstrap estimation errors."),
    "operator": (replicates.operator, "The kernel estimate and the true operator at new curves."),
    "mse": (replicates.error_by_point, "The bootstrap's conditional mean squared error at each point."),
    "curves": (replicates.rainbow, "The curves, coloured from the oldest to the newest."),
    "paths": (replicates.pseudo_series, "The ends of pseudo-series, which meet the last observed curve."),
    "errors": (replicates.error_curves, "Bootstrap prediction errors."),
    "bands": (replicates.bands, "The next curve's forecast with simultaneous bands."),
}


def study_drawings(design: Design, records: Mapping[str, CellRecords], summary: pd.DataFrame) -> dict[str, Drawing]:
    """By file name, the main one first. A part whose own figures have nothing to show gets the sweep."""
    drawings = {}
    for part in design.parts:
        cells = [cell for cell in design.cells_of(part) if len(records[cell.key].first(cell.reps).reps)]
        view = View(part, cells, records, shown_rows(part, summary).dropna(subset="estimate"))
        prefix, lead = (f"{part.name}_", f"{part.title or part.name}. ") if len(design.parts) > 1 else ("", "")
        for name in ([name for name in part.figures if _has_content(name, view)] or ["sweep"]) * bool(len(view.rows)):
            draw, caption = _FIGURES[name]
            drawings[prefix + name] = Drawing(lead + caption, partial(draw, view))
    return drawings


def _has_content(name: str, view: View) -> bool:
    if name == "published":
        return bool(view.rows["verdict"].notna().any())
    if name == "convergence":
        return "n" in view.varying()
    return name in ("sweep", "density") or any("grid" in view.of(cell).arrays for cell in view.cells)
