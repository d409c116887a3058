"""Give a panel's results the axis `series`, so that each cell is shown once overall and once for each member."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from sim.curves.panel import OVERALL
from studies.experiments.base import OF_MEMBER
from studies.store.design import Cell, Design, Part
from studies.store.records import NORM, CellRecords

AXIS = "series"
T = TypeVar("T")


def by_member(design: Design, records: Mapping[str, CellRecords]) -> tuple[Design, dict[str, CellRecords]]:
    """Split the cells and the records of panels. A member's cell has the key of the whole, followed by its name."""
    members = {key: _members(of_cell) for key, of_cell in records.items()}
    parts_with_panels = {cell.part for cell in design.cells if members[cell.key]}
    if not parts_with_panels:
        return design, dict(records)
    axis = AXIS if all(AXIS not in part.axes for part in design.parts) else "member"
    cells = []
    split = dict(records)
    for cell in design.cells:
        if cell.part not in parts_with_panels:
            cells.append(cell)
            continue
        for member in ["", *members[cell.key]]:
            cells.append(_cell_of_member(cell, axis, member))
            split[cells[-1].key] = _records_of_member(records[cell.key], member)
    parts = [_part_with_axis(part, axis) if part.name in parts_with_panels else part for part in design.parts]
    return replace(design, cells=cells, parts=parts), split


def _split(name: str, records: CellRecords) -> tuple[str, str]:
    """Split a record's name into the outcome and the member, which is empty for the whole panel.

    The norm of a member's curve is stored as `NAME=MEMBER.norm`, and belongs to the outcome `NAME.norm`.
    """
    suffix = NORM if name.endswith(NORM) and name.removesuffix(NORM) in records.shaped else ""
    outcome, _, member = name.removesuffix(suffix).partition(OF_MEMBER)
    return outcome + suffix, member


def _members(records: CellRecords) -> list[str]:
    """Return the members that have results of their own in a cell's records."""
    return list(dict.fromkeys(_split(name, records)[1] for name in records.values if OF_MEMBER in name))


def _cell_of_member(cell: Cell, axis: str, member: str) -> Cell:
    """Return the cell of one member, or that of the whole panel if `member` is empty."""
    shown = member or OVERALL
    if member == OVERALL:  # it must not be taken for the whole panel
        shown = f"{member} (member)"
    key = f"{cell.key}{OF_MEMBER}{member}" if member else cell.key
    return replace(cell, id=f"{cell.id}/{axis}={shown}", factors=cell.factors | {axis: shown}, key=key)


def _records_of_member(records: CellRecords, member: str) -> CellRecords:
    """Return one member's records under the outcomes' plain names."""

    def of_member(by_name: Mapping[str, T]) -> dict[str, T]:
        selected = {}
        for name, value in by_name.items():
            outcome, its_member = _split(name, records)
            if its_member == member:
                selected[outcome] = value
        return selected

    return replace(
        records,
        values=of_member(records.values),
        labels=of_member(records.labels),
        shaped=of_member(records.shaped),
        rates=frozenset(of_member(dict.fromkeys(records.rates))),
        missing=of_member(records.missing),
        entry_names=of_member(records.entry_names),
    )


def _part_with_axis(part: Part, axis: str) -> Part:
    """Add the axis of the members to a part. It leads the rows of the table, unless the user has placed it."""
    rows = part.rows if axis in part.rows + part.columns else [axis, *part.rows]
    return replace(part, axes=[*part.axes, axis], rows=rows)
