"""Which axis matters, for a stored run and in sentences."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from sim.checks import InputError
from studies.common.criterion import Criterion
from studies.common.labels import in_words
from studies.common.notes import Note
from studies.experiments.declarations import BUILT_IN, POWER, REJECTION_RATE, SIZE
from studies.findings.importance import Importance, importance_of
from studies.findings.selection import Selection
from studies.report.cell_values import cell_values, left_out_warning, selected_cells
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part

_MOST_TERMS = 3  # in a sentence; the table has them all
_SMALLEST_SHARE = 0.01  # a lower end below this would be printed as 0


@dataclass(frozen=True)
class StatedImportance:
    """The shares of one criterion in one part, with the lowest and the highest of its estimates."""

    part: Part
    criterion: Criterion
    importance: Importance
    lowest: float
    highest: float

    @property
    def frame(self) -> pd.DataFrame:
        return self.importance.frame

    def finding(self) -> Note:
        """State the largest shares, but only those that are shown to be at least 1%."""
        name = self.criterion.display_name
        if not self.importance.cells_differ:
            return Note(f"The cells cannot be told apart in {name}, so no axis is shown to matter for it.", "finding")
        frame = self.frame.assign(words=[_term_in_words(term) for term in self.importance.terms])
        shown = frame[frame["ci_lower"] >= _SMALLEST_SHARE].nlargest(_MOST_TERMS, "share")
        spread = f"The cells' estimates run from {self.lowest:.3g} to {self.highest:.3g}."
        if shown.empty:
            return Note(f"The cells differ in {name}, but it takes more replications to say why. {spread}", "finding")
        first, *others = shown.itertuples()
        text = f"{first.words} explains {_share_in_words(first)} of the variation in {name}"
        if len(self.importance.terms[int(shown.index[0])]) != 1:
            text = text[0].upper() + text[1:]  # an axis keeps its own spelling
        for row in others[:-1]:
            text += f", {row.words} {_share_in_words(row)}"
        if others:
            text += f", and {others[-1].words} {_share_in_words(others[-1])}"
        return Note(f"{text}. {spread}", "finding")

    def warnings(self) -> list[str]:
        """Say what a user who gets the frame alone must know."""
        warnings: list[str] = [] if self.importance.cells_differ else [self.finding()]
        if self.importance.left_out:
            warnings.append(left_out_warning(self.importance.left_out, self.criterion.name, "The table of shares"))
        return [*warnings, *self.remarks()]

    def remarks(self) -> list[Note]:
        """Say where the shares do not come from a full table."""
        remarks = []
        if empty := self.importance.empty_cells:
            remarks.append(
                f"The shares of the variation leave out the cells with too few replications, such as {empty[0]} "
                f"({len(empty)} in all)."
            )
        if self.importance.cells_differ and not self.importance.is_complete:
            remarks.append(
                "Not every combination of the axes has a cell, so their effects overlap. What they explain together is "
                "shared out evenly among them."
            )
        return [Note(remark) for remark in remarks]


def importance_in(run: StoredRun, part: Part, criterion: str, where: Selection | None = None) -> StatedImportance:
    """Compute the shares of the variation of one criterion among the cells of a part."""
    return _stated(run, selected_cells(run, part, where or Selection()), run.declared(part, criterion))


def importances_in(run: StoredRun, part: Part, criterion: str) -> list[StatedImportance]:
    """Compute the shares that a report gives unasked. Cells with too few replications for them give none.

    Sizes and powers get shares of their own, since all that they would show together is that a power exceeds a size.
    """
    declared = run.declared(part, criterion)
    cells = run.design.cells_of(part)
    groups = {declared: cells}
    nulls = [cell for cell in cells if cell.is_null]
    if declared is BUILT_IN[REJECTION_RATE] and 0 < len(nulls) < len(cells):
        groups = {
            SIZE: nulls,
            POWER: [cell for cell in cells if not cell.is_null],
        }
    importances = []
    for shown, group in groups.items():
        with suppress(InputError):
            importances.append(replace(_stated(run, group, declared), criterion=shown))
    return importances


def _stated(run: StoredRun, cells: list[Cell], criterion: Criterion) -> StatedImportance:
    values = cell_values(run, cells, criterion.name)
    importance = importance_of(values)
    estimates = [cell.estimate for cell in values if math.isfinite(cell.estimate)]
    return StatedImportance(run.part_of(cells[0]), criterion, importance, min(estimates), max(estimates))


def _term_in_words(axes: tuple[str, ...]) -> str:
    if not axes:
        return "the interplay of three or more axes"
    if len(axes) == 1:
        return axes[0]
    return f"the interaction of {in_words(axes)}"


def _share_in_words(row: Any) -> str:
    """Write a share in percent, with its interval rounded outwards."""
    lower = math.floor(round(100 * row.ci_lower, 4))
    upper = math.ceil(round(100 * row.ci_upper, 4))
    return f"{row.share:.0%} ({lower} to {upper})"
