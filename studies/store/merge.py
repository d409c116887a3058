"""One design from those of several runs of a study: shards, or runs over other cells or readings."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

from sim.checks import InputError
from studies.common.files import relative_path
from studies.store.code_log import CodeLog, common_replications
from studies.store.design import Cell, Design, Part, Request
from studies.store.directory import Store
from studies.store.failures import is_fatal
from studies.store.provenance import merge_run_files
from studies.store.records import by_key, differing

_REMEDY = "Repeat the command of the older run, which checks its records against your code, or choose another out."


def merged_design(stores: Sequence[Store], target: Store) -> Design:
    """Merge the designs, with paths relative to `target`. Runs that do not belong together are refused."""
    designs = {}
    for store in stores:
        design = store.read_design()
        moved = [
            replace(request, directory=relative_path(store.directory / request.directory, target.directory))
            for request in design.requests
        ]
        designs[store.directory] = replace(design, requests=moved)
    design = _merged(designs)
    distinct_stores = {store.directory.resolve(): store for store in (*stores, target)}
    _require_agreement(design, distinct_stores.values())
    return design


def merge_into(target: Store, stores: Sequence[Store], design: Design) -> list[str]:
    """Copy the other runs into the target, whose lock the caller holds. Return notes on damaged chunks."""
    others = [store for store in stores if store.directory.resolve() != target.directory.resolve()]
    for store in others:
        target.copy_chunks_from(store)
    target.write_design(design)
    if others:
        _merge_code_logs(stores, target)
        merge_run_files([store.directory for store in stores], target.directory, design)
    return [note for store in others for note in store.damage_notes()]


def _merge_code_logs(stores: Sequence[Store], target: Store) -> None:
    """Write one code.json for all runs, if any of them has one."""
    logs = [CodeLog.read(store.directory) for store in (target, *stores) if CodeLog.exists(store.directory)]
    merged = CodeLog()
    for log in logs:
        merged.constants |= log.constants
        merged.unmeasured |= log.unmeasured
    if logs:
        merged.write(target.directory)


def _require_agreement(design: Design, stores: Iterable[Store]) -> None:
    """Refuse runs of different code. A user's code can change without its key, by a constant or a file that it reads.

    A replication that two runs share shows that, and shards compute a few in common for this purpose.
    """
    cells = {cell.key: cell.id for cell in design.cells if cell.code}
    runs = [_Run(store, cells) for store in stores] if cells else []
    for one, other in combinations(runs, 2):
        shared = [key for key in cells if len(one.records[key].attempted) and len(other.records[key].attempted)]
        if not shared:
            continue
        both = f"{one.directory} and {other.directory}"
        constants = one.log.changed_constants(other.log.constants)
        cause = f"{constants[0]} had another value" if constants else "your code or its data changed between the runs"
        if changed := [key for key in shared if _disagree(one, other, key)]:
            raise InputError(
                f"{both} hold different results for the same replications of {cells[changed[0]]}: {cause}. {_REMEDY}"
            )
        if constants:
            raise InputError(f"{both} were computed by different code: {cause}. {_REMEDY}")
        have_other_sources = one.sources and other.sources and one.sources != other.sources
        if have_other_sources and not (one.has_log and other.has_log):  # releases up to 0.3.0 wrote no log
            raise InputError(f"{both} were computed from different versions of your source files. {_REMEDY}")


class _Run:
    """What one run's directory shows about the code that computed it."""

    def __init__(self, store: Store, keys: Iterable[str]) -> None:
        self.directory = store.directory
        self.records = store.records(keys)
        self.common = by_key(common_replications(store.directory), keys)
        self.has_log = CodeLog.exists(store.directory)
        self.log = CodeLog.read(store.directory)
        self.sources = ""
        with suppress(InputError):  # the target may have no design yet
            design = store.read_design()
            self.sources = design.sources if design.shard_count > 1 else ""


def _disagree(one: _Run, other: _Run, key: str) -> bool:
    """Compare all replications that both have. A timeout or a crash says nothing about the code."""
    for first, second in product((one.records[key], one.common[key]), (other.records[key], other.common[key])):
        fatal = {rep for records in (first, second) for rep, text in records.failures.items() if is_fatal(text)}
        if set(differing(first, second)) - fatal:
            return True
    return False


def _merged(designs: Mapping[Path, Design]) -> Design:
    """Unite the designs of these directories. A cell that several have gets the largest number of replications."""
    first_directory, first = next(iter(designs.items()))
    parts: dict[str, Part] = {}
    cells: dict[tuple[str, str, str], Cell] = {}
    conventions: dict[str, dict[str, object]] = {}
    requests: dict[tuple[str, ...], Request] = {}
    for directory, design in designs.items():
        difference = _difference(first, design, parts, cells)
        if difference:
            raise InputError(f"{directory} cannot be merged with {first_directory}: {difference}.")
        for part in design.parts:
            parts.setdefault(part.name, part)
        for cell in design.cells:
            place = cell.part, cell.id, cell.reading
            if place not in cells or cell.reps > cells[place].reps:
                cells[place] = cell
        for reading, settings in design.conventions.items():
            conventions.setdefault(reading, {}).update(settings)
        for request in design.requests:
            requests[request.command, *request.arguments] = request
    return replace(
        first,
        parts=list(parts.values()),
        cells=list(cells.values()),
        notes=list(dict.fromkeys(note for design in designs.values() for note in design.notes)),
        conventions=conventions,
        requests=list(requests.values()),
        published={cell: published for design in designs.values() for cell, published in design.published.items()},
        shard_count=max(design.shard_count for design in designs.values()),
        stop=next((design.stop for design in designs.values() if design.stop), None),
    )


def _difference(
    first: Design, design: Design, parts: Mapping[str, Part], cells: Mapping[tuple[str, str, str], Cell]
) -> str | None:
    """Say why a design cannot join those merged so far, or return None if it can."""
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
