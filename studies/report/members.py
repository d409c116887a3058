"""A panel's results, with the axis `series`: each cell is shown once overall and once for each member."""

from collections.abc import Mapping
from dataclasses import replace

from sim.curves.panel import OVERALL
from studies.experiments.base import OF_MEMBER
from studies.store.design import Cell, Design, Part
from studies.store.records import CellRecords

AXIS = "series"


def by_member(design: Design, records: Mapping[str, CellRecords]) -> tuple[Design, dict[str, CellRecords]]:
    """A member's cell has the key of the whole, followed by its name."""
    names = {key: _members(own) for key, own in records.items()}
    of_panels = {cell.part for cell in design.cells if names[cell.key]}
    if not of_panels:
        return design, dict(records)
    axis = AXIS if all(AXIS not in part.axes for part in design.parts) else "member"
    cells = []
    split = dict(records)
    for cell in design.cells:
        if cell.part not in of_panels:
            cells.append(cell)
        for member in ["", *names[cell.key]] if cell.part in of_panels else ():
            cells.append(_cell(cell, axis, member))
            split[cells[-1].key] = _records(records[cell.key], member)
    parts = [_part(part, axis) if part.name in of_panels else part for part in design.parts]
    return replace(design, cells=cells, parts=parts), split


def _members(records: CellRecords) -> list[str]:
    return list(dict.fromkeys(name.partition(OF_MEMBER)[2] for name in records.values if OF_MEMBER in name))


def _cell(cell: Cell, axis: str, member: str) -> Cell:
    shown = f"{member} (member)" if member == OVERALL else member or OVERALL
    key = f"{cell.key}{OF_MEMBER}{member}" if member else cell.key
    return replace(cell, id=f"{cell.id}/{axis}={shown}", factors=cell.factors | {axis: shown}, key=key)


def _records(records: CellRecords, member: str) -> CellRecords:
    parted = {name: name.partition(OF_MEMBER) for name in records.values}
    return replace(
        records, values={plain: records.values[name] for name, (plain, _, own) in parted.items() if own == member}
    )


def _part(part: Part, axis: str) -> Part:
    rows = part.rows if axis in part.rows + part.columns else [axis, *part.rows]
    return replace(part, axes=[*part.axes, axis], rows=rows)
