"""What `verify` runs in the unpacked folder.

The command is `python -m studies.commands.archive.checking VERDICT PROGRESS REPS TOLERANCE`.
The file PROGRESS grows by a byte for each cell.
"""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sim.checks import InputError
from studies.commands.archive import manifest
from studies.commands.archive.manifest import Manifest, Packed, Recipe, checksum, records_checksum
from studies.config.overrides import parse
from studies.engine.plan import make_plan
from studies.engine.recheck import is_fatal
from studies.engine.worker import Task, run_task
from studies.report.stored import StoredRun
from studies.report.summary import summarise
from studies.store.design import Cell
from studies.store.directory import Store
from studies.store.records import SCHEMA, CellRecords, as_table, by_key, differing


class Check:
    def __init__(self, reps: int, tolerance: float, progress: Path) -> None:
        self.reps = reps
        self.tolerance = tolerance
        self.progress = progress
        self.cells = 0
        self.replications = 0

    def faults(self) -> Iterator[str]:
        listed = Manifest.read(Path())
        changed = _changed_files(listed)
        recipes = [recipe for packed in listed.results for recipe in packed.recipes]
        sys.path[:0] = sorted({str(Path(lab).resolve()) for recipe in recipes for lab in recipe.labs})
        users: dict[str, str] = {}  # a cell that each lab serves
        for packed in listed.results:
            try:
                run = _stored_run(Path(packed.folder))
                yield from _stored_faults(run, packed)
                yield from self._rerun_faults(run, packed)
            except InputError as error:
                yield f"{packed.folder}: {error}"
                continue
            for recipe in packed.recipes:
                cells = sorted(
                    (run.stored[0].cells[number] for number, _ in recipe.cells), key=lambda cell: not cell.code
                )
                users |= {folder: cell.id for cell in cells[:1] for folder in [*recipe.labs, "r", "data"]}
        for place in changed:
            cell = users.get(place.partition("/")[0])
            yield f"{place} is not as it was archived" + (f", which concerns cells such as {cell}." if cell else ".")

    def _rerun_faults(self, run: StoredRun, packed: Packed) -> Iterator[str]:
        done: set[int] = set()
        for recipe in packed.recipes:
            yield from self._recipe_faults(run, recipe, done)
        if left := [cell.id for number, cell in enumerate(run.stored[0].cells) if number not in done]:
            yield f"{left[0]} and {len(left) - 1} more cells came from Python objects, so no command can repeat them."

    def _recipe_faults(self, run: StoredRun, recipe: Recipe, done: set[int]) -> Iterator[str]:
        group, _, name = recipe.study.rpartition("/")
        cells = [(number, place) for number, place in recipe.cells if number not in done]
        done.update(number for number, _ in cells)
        try:
            plan = make_plan(name, parse(recipe.arguments), recipe.labs, group or "study")
        except InputError as error:
            yield from (f"{run.stored[0].cells[number].id} cannot be run: {error}" for number, _ in cells[:1])
            return
        for number, place in cells:
            cell = run.stored[0].cells[number]
            stored = _as_stored(run, cell)
            reps = self._sample(stored)
            if place >= len(plan.design.cells) or not reps:
                yield f"{cell.id} {'is no cell of the archived study' if reps else 'has no replication to compare'}."
                continue
            planned = plan.design.cells[place]
            task = Task({cell.key: plan.experiments[planned.key]}, [[cell.key]], plan.design.seed, planned.stream, reps)
            again = by_key([as_table(run_task(task).rows, {cell.key: cell.id})], [cell.key])[cell.key]
            self.cells += 1
            with self.progress.open("ab") as progress:
                progress.write(b".")
            self.replications += len(reps)
            for rep in differing(stored, again, self.tolerance)[:1]:
                yield f"{cell.id}: replication {rep} {_difference(stored, again, rep, self.tolerance)}"

    def _sample(self, stored: CellRecords) -> list[int]:
        """An even spread, without those that hung or crashed."""
        safe = [int(rep) for rep in stored.attempted if not is_fatal(stored.failures.get(rep))]
        places = np.linspace(0, len(safe) - 1, min(self.reps, len(safe))).round().astype(int)
        return [safe[place] for place in places]


def _changed_files(listed: Manifest) -> list[str]:
    """Also those that are missing or have been added."""
    expected = listed.files | listed.absent
    paths = (path for path in Path().rglob("*") if path.is_file() and not path.name.startswith("."))
    found = {path.as_posix(): checksum(path.read_bytes()) for path in paths}
    return sorted(place for place in {*expected, *found} - {manifest.NAME} if expected.get(place) != found.get(place))


def _stored_run(folder: Path) -> StoredRun:
    """Chunks are read whatever their checksums, so that a changed value can be traced to its cell."""
    design = Store(folder).read_design()
    chunks = []
    for path in sorted((folder / "replications").glob("*.parquet")):
        with suppress(pa.ArrowException, OSError):
            chunk = pq.read_table(path)
            chunks.append(chunk.cast(pa.schema([*SCHEMA, *(field for field in chunk.schema if field.name == "array")])))
    return StoredRun(design, by_key(chunks, {cell.key for cell in design.cells}), folder, {})


def _as_stored(run: StoredRun, cell: Cell) -> CellRecords:
    return run.stored[1][cell.key].first(cell.reps)


def _stored_faults(run: StoredRun, packed: Packed) -> Iterator[str]:
    if len(packed.records) != len(run.stored[0].cells):
        raise InputError("Its design.json has other cells than were archived.")
    for cell, expected in zip(run.stored[0].cells, packed.records, strict=True):
        if records_checksum(_as_stored(run, cell)) != expected:
            yield f"{cell.id}: its stored values are not as they were archived."
    try:
        written = pd.read_csv(run.directory / "summary.csv").set_index(["cell", "reading"])["estimate"].astype(float)
    except (OSError, ValueError, KeyError):
        raise InputError("Its summary.csv cannot be read.") from None
    rebuilt = summarise(run).set_index(["cell", "reading"])["estimate"].astype(float)
    written, rebuilt = written[~written.index.duplicated()].align(rebuilt[~rebuilt.index.duplicated()], join="inner")
    for name, _ in written.index[~np.isclose(written, rebuilt, 1e-8, 1e-12, equal_nan=True)]:
        yield f"{name}: its estimate in summary.csv is not that of the stored replications."


def _difference(stored: CellRecords, again: CellRecords, rep: int, tolerance: float) -> str:
    if rep in again.failures:
        return f"now fails ({again.failures[rep][:200]})."
    if rep in stored.failures:
        return "is stored as failed, and now succeeds."
    for name in sorted(stored.values.keys() & again.values.keys()):
        before = float(stored.values[name][stored.reps == rep][0])
        after = float(again.values[name][again.reps == rep][0])
        if not np.isclose(before, after, tolerance, 0, equal_nan=True):
            return f"gives {name} = {after:.8g}, but {before:.8g} is stored."
    return "gives other results than are stored."


if __name__ == "__main__":
    verdict, progress, reps, tolerance = sys.argv[1:]
    check = Check(int(reps), float(tolerance), Path(progress))
    faults = list(check.faults())
    Path(verdict).write_text(json.dumps({"cells": check.cells, "replications": check.replications, "faults": faults}))
