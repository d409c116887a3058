"""The figures of a study: those that every run saves, and those that a user arranges with `Results.plot`.

Importing this module loads matplotlib, so callers do it late.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sim.checks import InputError, require_choice, suggest
from studies.common.plot_request import FIGURES_OF_P_VALUES, WORDS_OF_FIGURES, PlotRequest
from studies.experiments.criteria import members_of
from studies.report.arrays import MeanArray
from studies.report.cell_values import READING
from studies.report.figures import arrays, estimates, importance, p_values, replicates, sweeps, user_figures
from studies.report.figures.canvas import Drawing
from studies.report.figures.grid import BARS
from studies.report.figures.heat import heat
from studies.report.figures.nested_loop import nested_loop
from studies.report.figures.view import View
from studies.report.figures.zip_plot import zip_plot
from studies.report.importance import StatedImportance
from studies.report.layout import shown_rows
from studies.report.stored import StoredRun
from studies.report.summary import compare, summarise
from studies.store.design import Cell, Part

Means = Mapping[str, list[tuple[Cell, MeanArray]]]

# The figures that a user can arrange. Each function raises an InputError if the view cannot give its figure, and none
# draws before it is asked to.
_ARRANGED: dict[str, Callable[[View], Drawing]] = {
    "sweep": sweeps.sweep,
    "lines": sweeps.lines,
    "heat": heat,
    "differences": sweeps.differences,
    "nested_loop": nested_loop,
    "lollipop": sweeps.lollipop,
    "importance": importance.importance,
    "p_values": p_values.p_values,
    "size_power": p_values.size_power,
    "zip": zip_plot,
}


def _has_array(name: str, view: View) -> bool:
    return any(name in view.records(cell).arrays for cell in view.cells)


_has_curves = partial(_has_array, "grid")


def _has_verdicts(view: View) -> bool:
    return bool(view.rows["verdict"].notna().any())


@dataclass(frozen=True)
class _FixedFigure:
    """A figure that a study's file can name, and that cannot be arranged. It is left out unless it `has_content`."""

    draw: Callable[[View], Figure]
    caption: str
    has_content: Callable[[View], bool] = lambda view: True


_FIXED = {
    "published": _FixedFigure(
        estimates.against_published, f"Our estimates against the published values. {BARS}", _has_verdicts
    ),
    "convergence": _FixedFigure(
        estimates.convergence,
        f"Exceedance rate and mean error against n, with the curve ξ. {BARS}",
        lambda view: "n" in view.varying(),
    ),
    "bound": _FixedFigure(
        estimates.bound,
        f"The mean of the bound (77) against n, with the curve ξ. {BARS}",
        lambda view: "n" in view.varying() and "mean_error" in view.criteria,
    ),
    "kernel": _FixedFigure(replicates.kernel, "The kernel of the true operator.", partial(_has_array, "kernel")),
    "sample": _FixedFigure(
        replicates.sample, "Five curves from the middle of the series.", partial(_has_array, "sample")
    ),
    "density": _FixedFigure(replicates.densities, "Densities of the true and the bootstrap estimation errors."),
    "operator": _FixedFigure(
        replicates.operator, "The kernel estimate and the true operator at new curves.", _has_curves
    ),
    "mse": _FixedFigure(
        replicates.error_by_point, "The bootstrap's conditional mean squared error at each point.", _has_curves
    ),
    "curves": _FixedFigure(replicates.rainbow, "The curves, coloured from the oldest to the newest.", _has_curves),
    "paths": _FixedFigure(
        replicates.pseudo_series, "The ends of pseudo-series, which meet the last observed curve.", _has_curves
    ),
    "errors": _FixedFigure(replicates.error_curves, "Bootstrap prediction errors.", _has_curves),
    "bands": _FixedFigure(replicates.bands, "The next curve's forecast with simultaneous bands.", _has_curves),
}


@dataclass(frozen=True, eq=False)
class Catalogue:
    """All that the figures of a run are drawn from.

    Attributes
    ----------
    means
        The means of the results that are curves or matrices.
    inputs
        The functions that make what a user's own figure may ask for.
    comparison, importances
        The paired differences and the shares of the variation, where the run has them.
    """

    run: StoredRun
    summary: pd.DataFrame
    means: Means = field(default_factory=dict)
    inputs: Mapping[str, Callable[[], Any]] = field(default_factory=dict)
    comparison: pd.DataFrame | None = None
    importances: Sequence[StatedImportance] = ()

    @cached_property
    def drawings(self) -> dict[str, Drawing]:
        """The study's figures by file name, the main one first. Those that the key `plot` names stand before all."""
        views = [view for view in map(self._view, self.run.design.parts) if len(view.rows)]
        requested: dict[str, Drawing] = {}
        others: dict[str, Drawing] = {}
        errors_by_part: dict[str, InputError] = {}
        fulfilled_requests = []
        for view in views:
            part = view.part
            of_part = self._usual_figures(view)
            stored = PlotRequest.from_words(part.plot)
            stored_name = stored.name or "sweep"
            if part.plot and stored_name in _ARRANGED:
                try:
                    of_part[stored_name] = self._arranged_for_part(part, stored_name, PlotRequest())
                    fulfilled_requests.append(part.plot)
                except InputError as error:
                    errors_by_part[part.name] = error
            for name, drawing in of_part.items():
                is_requested = name == stored.name and part.name not in errors_by_part
                group = requested if is_requested else others
                group[self._file_name(part, name)] = self._with_title_of_part(part, drawing)

        # The key `plot` reaches all parts, and need not suit each of them. If it suits none, a run reports why.
        for view in views:
            if view.part.name in errors_by_part and view.part.plot not in fulfilled_requests:
                others["plot"] = Drawing("", partial(_fail, errors_by_part[view.part.name]))
        return requested | others

    def arranged(self, request: PlotRequest, part_name: str | None = None) -> Drawing:
        """Return the figure that `Results.plot` was asked for, from the first part that can give it."""
        parts = self.run.design.parts
        if part_name is not None:
            require_choice("part", part_name, [part.name for part in parts])
            parts = [part for part in parts if part.name == part_name]
        name = request.name
        names_one_of_several_parts = part_name is not None and len(self.run.design.parts) > 1
        if name in self.drawings and not request.given_words and not names_one_of_several_parts:
            return self.drawings[name]
        for part in parts:  # a file name such as `size_sweep` stands for a part and a figure
            for figure_name in _ARRANGED:
                if name == self._file_name(part, figure_name) and name not in _ARRANGED:
                    parts, name = [part], figure_name
        if name is None:
            stored_name = PlotRequest.from_words(parts[0].plot).name
            name = stored_name if stored_name in _ARRANGED else "sweep"
        if name in _ARRANGED:
            return self._from_first_suitable_part(parts, name, request)
        file_name = self._file_name(parts[0], name) if part_name else name
        require_choice("name", file_name, [*self.drawings, *WORDS_OF_FIGURES])
        request.require_suitable(file_name, ())
        return self.drawings[file_name]

    def _from_first_suitable_part(self, parts: Sequence[Part], name: str, request: PlotRequest) -> Drawing:
        """Arrange a figure for the first of these parts that can give it. If none can, raise the first one's error."""
        all_axes = [axis for part in parts for axis in part.axes]
        request.require_suitable(name, [READING, *all_axes])
        errors = []
        for part in parts:
            try:
                request.require_suitable(name, [READING, *part.axes])
                return self._arranged_for_part(part, name, request)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _arranged_for_part(self, part: Part, name: str, request: PlotRequest) -> Drawing:
        """Arrange one figure of one part.

        The criterion of the study's key `plot` applies only to the figure that this key names, whereas its `x`,
        `series` and `panels` apply to every figure.
        """
        stored = PlotRequest.from_words(part.plot)
        if not request.criterion and name == (stored.name or "sweep"):
            request = replace(request, criterion=stored.criterion)
        criteria = () if name in FIGURES_OF_P_VALUES else request.criterion
        view = self._view(part, criteria)
        if not len(view.rows):
            raise InputError("There is nothing to plot: no replication has succeeded.")
        return _ARRANGED[name](replace(view, request=request))

    def _view(self, part: Part, criteria: Sequence[str] = ()) -> View:
        """Return a part's results for these criteria, by default for those of its table."""
        summary, comparison = self.summary, self.comparison
        if criteria:
            part = replace(part, criteria=list(criteria))
            summary, comparison = self._with_criteria(part)
        cells = [cell for cell in self.run.design.cells_of(part) if len(self.run.records(cell).reps)]
        rows = shown_rows(part, summary)
        rows = rows[np.isfinite(rows["estimate"].astype(float))]
        paired = None
        if comparison is not None:
            paired = shown_rows(part, comparison)
            paired = paired[paired["criterion"].isin(rows["criterion"]) & paired["difference"].notna()]
        return View(part, cells, self.run, rows, paired)

    def _with_criteria(self, part: Part) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """Return a summary and a comparison that have the part's criteria, which may be further ones, as `mse.q90`."""
        known = self._criteria_in(self.summary, part)
        if all(members_of(name, known) for name in part.criteria):
            return self.summary, self.comparison
        design = self.run.stored[0]
        parts = [replace(each, criteria=part.criteria) if each.name == part.name else each for each in design.parts]
        run = self.run.under(replace(design, parts=parts))
        summary = summarise(run)
        for name in part.criteria:
            if not members_of(name, self._criteria_in(summary, part)):
                raise InputError(f"No cell has a value of the criterion {name}. {suggest(name, known)}")
        return summary, compare(run)

    @staticmethod
    def _criteria_in(summary: pd.DataFrame, part: Part) -> list[str]:
        """Return the criteria that have an estimate in some cell of a part."""
        rows = summary[(summary["part"] == part.name) & summary["estimate"].notna()]
        return list(rows["criterion"].unique())

    def _usual_figures(self, view: View) -> dict[str, Drawing]:
        """Return the figures that every run saves for a part. The sweep stands in if none of its own has content."""
        part = view.part
        labels = part.style.get("labels", {})
        names = [name for name in part.figures if name not in _FIXED or _FIXED[name].has_content(view)]
        drawings: dict[str, Drawing] = {}
        for name in names or ["sweep"]:
            if name == "sweep":
                drawings[name] = sweeps.sweep(view)
            elif name in _FIXED:
                drawings[name] = Drawing(_FIXED[name].caption, partial(_FIXED[name].draw, view), labels)
            else:
                drawing = user_figures.drawing(name, self.run, part.name, self.inputs)
                drawings[user_figures.file_name(name, drawings)] = replace(drawing, labels=labels)
        for name, drawing in self._array_drawings(view):
            drawings[user_figures.file_name(name, drawings)] = drawing
        shares = [stated for stated in self.importances if stated.part.name == part.name]
        if shares:
            drawings[user_figures.file_name("importance", drawings)] = importance.of_shares(view, shares)
        if view.differences():
            drawings[user_figures.file_name("differences", drawings)] = sweeps.differences(view)
        return drawings

    def _array_drawings(self, view: View) -> Iterator[tuple[str, Drawing]]:
        """Yield a figure for each result that is a curve or a matrix."""
        varying = view.varying()
        for name, by_cell in self.means.items():
            titled = []
            for cell, mean in by_cell:
                if cell.part == view.part.name:
                    levels = view.levels_of(cell)
                    titled.append((cell.id, view.heading(varying, [levels[axis] for axis in varying]), mean))
            if not titled:
                continue
            if all(mean.estimate.ndim == 1 for _, _, mean in titled):
                caption, draw = arrays.CURVE_CAPTION, arrays.mean_curves
            else:
                caption, draw = arrays.MATRIX_CAPTION, arrays.mean_matrices
            drawing = Drawing(caption.format(name=name), partial(draw, name, titled, view.names))
            yield re.sub(r"\W", "_", name), drawing

    def _file_name(self, part: Part, name: str) -> str:
        return f"{part.name}_{name}" if len(self.run.design.parts) > 1 else name

    def _with_title_of_part(self, part: Part, drawing: Drawing) -> Drawing:
        """Begin a figure's caption with the title of its part, if the study has several parts."""
        if len(self.run.design.parts) == 1:
            return drawing
        return replace(drawing, caption=f"{part.title or part.name}. {drawing.caption}")


def study_drawings(
    run: StoredRun, summary: pd.DataFrame, means: Means, inputs: Mapping[str, Callable[[], Any]]
) -> dict[str, Drawing]:
    """Return the figures that need neither the paired differences nor the findings, the main one first."""
    return Catalogue(run, summary, means, inputs).drawings


def _fail(error: InputError) -> Figure:
    """Stand in for a figure that cannot be drawn, so that its error is reported when the figures are saved."""
    raise error
