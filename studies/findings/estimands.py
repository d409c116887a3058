"""A part's key `estimand`, applied to its cells. The engine and the report both go through here."""

from collections.abc import Mapping, Sequence
from typing import Any

from sim.curves.series import Array
from studies.experiments.criteria import CellOutcome
from studies.experiments.estimand import Estimand
from studies.store.design import Cell, Part
from studies.store.records import CellRecords


def estimand_of(part: Part) -> Estimand | None:
    """Return the estimand that a part declares, or None if it has none."""
    if not part.estimand:
        return None
    return Estimand.from_words(part.estimand)


def with_estimand(
    criteria: dict[str, CellOutcome], estimand: Estimand | None, cell: Cell, numbers: Mapping[str, Array], reps: Array
) -> dict[str, CellOutcome]:
    """Put the estimand's criteria before a cell's other `criteria`. `numbers` are its records, aligned with `reps`."""
    if estimand is None:
        return criteria
    return estimand.outcomes(numbers, reps, _axis_values(cell)) | criteria


def require_results_of(estimand: Estimand, cells: Sequence[Cell], records: Sequence[CellRecords]) -> None:
    """Refuse an estimand that names a result which none of a part's cells has. Without results, nothing is refused."""
    results = {name for of_cell in records for name in of_cell.values}
    if results:
        estimand.require_names(results, _axis_values(cells[0]))


def _axis_values(cell: Cell) -> dict[str, Any]:
    return {axis: cell.value(axis) for axis in cell.factors}
