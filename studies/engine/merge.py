"""One design from those of several runs of a study: shards, or runs over other cells or readings."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from sim.checks import InputError
from studies.engine.design import Cell, Design, Part


def merged(designs: Mapping[Path, Design]) -> Design:
    (first_directory, first), *_ = designs.items()
    parts: dict[str, Part] = {}
    cells: dict[tuple[str, str, str], Cell] = {}
    conventions: dict[str, dict[str, object]] = {}
    for directory, design in designs.items():
        difference = _difference(first, design, parts, cells)
        if difference:
            raise InputError(f"{directory} cannot be merged with {first_directory}: {difference}.")
        parts = parts | {part.name: part for part in design.parts if part.name not in parts}
        for cell in design.cells:
            place = cell.part, cell.id, cell.reading
            cells[place] = max(cells.get(place, cell), cell, key=lambda each: each.reps)
        for reading, settings in design.conventions.items():
            conventions.setdefault(reading, {}).update(settings)
    return replace(
        first,
        parts=list(parts.values()),
        cells=list(cells.values()),
        notes=list(dict.fromkeys(note for design in designs.values() for note in design.notes)),
        conventions=conventions,
        requests=list({each.command: each for design in designs.values() for each in design.requests}.values()),
        shard_count=max(design.shard_count for design in designs.values()),
    )


def _difference(
    first: Design, design: Design, parts: Mapping[str, Part], cells: Mapping[tuple[str, str, str], Cell]
) -> str | None:
    if (design.study, design.seed) != (first.study, first.seed):
        return f"it holds {design.study} with seed={design.seed}, not {first.study} with seed={first.seed}"
    if any(parts.get(part.name, part).axes != part.axes for part in design.parts):
        return "its table has other axes"
    for cell in design.cells:
        known = cells.get((cell.part, cell.id, cell.reading), cell)
        if (known.key, known.reported) != (cell.key, cell.reported):
            return f"its cell {cell.id} was run with other settings, data or code"
    return None
