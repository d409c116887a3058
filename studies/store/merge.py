"""One design from those of several runs of a study: shards, or runs over other cells or readings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from sim.checks import InputError
from studies.common.files import relative_path
from studies.store.design import Cell, Design, Part
from studies.store.directory import Store
from studies.store.provenance import merge_run_files
from studies.store.records import differing


def merged_design(stores: Sequence[Store], target: Store) -> Design:
    """The design of them all, as seen from `target`. Runs that do not belong together are refused."""
    designs = {}
    for store in stores:
        design = store.read_design()
        moved = [
            replace(request, directory=relative_path(store.directory / request.directory, target.directory))
            for request in design.requests
        ]
        designs[store.directory] = replace(design, requests=moved)
    design = _merged(designs)
    _require_agreement(design, {store.directory.resolve(): store for store in (*stores, target)}.values())
    return design


def merge_into(target: Store, stores: Sequence[Store], design: Design) -> list[str]:
    """The caller holds the target's lock. Returns notes on damaged chunks."""
    others = [store for store in stores if store.directory.resolve() != target.directory.resolve()]
    for store in others:
        target.copy_chunks_from(store)
    target.write_design(design)
    if others:
        merge_run_files([store.directory for store in stores], target.directory, design)
    return [note for store in others for note in store.damage_notes()]


def _require_agreement(design: Design, stores: Iterable[Store]) -> None:
    """A user's code can change without its key. A replication that two runs share then shows it."""
    cells = {cell.key: cell.id for cell in design.cells if cell.code}
    records = {store.directory: store.records(cells) for store in stores if cells}
    for one, other in combinations(records, 2):
        if changed := [cell for key, cell in cells.items() if differing(records[one][key], records[other][key])]:
            raise InputError(
                f"{one} and {other} hold different results for the same replications of {changed[0]}: your code or "
                "its data changed between the runs. Repeat the older run, or choose another out."
            )


def _merged(designs: Mapping[Path, Design]) -> Design:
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
        requests=list(
            {
                repr([request.command, request.arguments]): request
                for design in designs.values()
                for request in design.requests
            }.values()
        ),
        published={cell: published for design in designs.values() for cell, published in design.published.items()},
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
        shared = known.reported.keys() & cell.reported.keys()  # a later release may keep more
        if known.key != cell.key or any(known.reported[name] != cell.reported[name] for name in shared):
            return f"its cell {cell.id} was run with other settings, data or code"
    return None
