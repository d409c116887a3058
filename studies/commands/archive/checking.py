"""The job that checks an unpacked archive, which is its working directory. `verify` and `archive` both run it."""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sim.checks import InputError
from studies.commands.archive import manifest
from studies.commands.archive.jobs import serve
from studies.commands.archive.manifest import Manifest, Packed, Recipe, checksum, records_checksum
from studies.commands.archive.reads import ReadWatcher
from studies.commands.archive.recomputing import plan_of, sampled_reps
from studies.commands.archive.tables import other_tables, table_faults
from studies.common.labels import in_words
from studies.engine.plan import Plan
from studies.engine.replay import recompute
from studies.report.stored import StoredRun
from studies.rivals.source import PROFILE
from studies.store.design import Cell, Design
from studies.store.directory import Store
from studies.store.records import CellRecords, by_key, differing
from studies.store.rows import SCHEMA

_MESSAGE_LENGTH = 300  # so many characters of a failure's message are quoted


@dataclass
class CheckReport:
    """What the check has found.

    `faults` are differences in the files, the records or the recomputed replications, and `table_faults` those in the
    tables. `unchecked` says what could not be compared at all. `outside_files` were read from outside the archive.
    """

    cells: int = 0
    replications: int = 0
    faults: list[str] = field(default_factory=list)
    table_faults: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    outside_files: list[str] = field(default_factory=list)


class _Check:
    """One pass over the archive, which fills in its `report`."""

    def __init__(self, cell_done: Callable[[], None], reps: int, tolerance: float, is_trial: bool) -> None:
        self.cell_done = cell_done
        self.reps = reps
        self.tolerance = tolerance
        self.is_trial = is_trial
        self.manifest = Manifest.read(Path())
        self.report = CheckReport()
        self.successes = 0
        self.cell_using: dict[str, str] = {}  # for each folder of code or data, a cell that depends on it

    def run(self) -> CheckReport:
        """Check the files and each folder of results, and note what the code reads from outside the archive."""
        root = Path.cwd().resolve()
        changed = _changed_files(self.manifest)  # before the archive's code can write anything
        sys.path[:0] = [str(root / lab) for lab in self.manifest.labs]
        watcher = ReadWatcher()
        for packed in self.manifest.results:
            try:
                self._check_results(packed)
            except InputError as error:
                self.report.faults.append(f"{packed.folder}: {error}")
        for place in changed:
            self.report.faults.append(self._changed_file_fault(place))
        if not self.successes and not self.report.faults and not self.report.unchecked:
            self.report.unchecked.append("No successful replication is stored, so there is nothing to compare.")
        paths = {Path(read.path).resolve() for read in watcher.users_files([root])}
        self.report.outside_files = sorted(str(path) for path in paths if not path.is_relative_to(root))
        return self.report

    def _check_results(self, packed: Packed) -> None:
        """Check one folder of results: its stored values, a sample of each cell computed again, and its tables."""
        folder = Path(packed.folder)
        design = Store(folder).read_design()
        if len(packed.records) != len(design.cells):
            raise InputError("Its design.json has other cells than were archived.")
        records = _stored_records(folder, design)
        for cell, expected in zip(design.cells, packed.records, strict=True):
            if records_checksum(records[cell.key].first(cell.reps)) != expected:
                self.report.faults.append(f"{cell.id}: its stored values are not as they were archived.")
        remaining = dict(enumerate(design.cells))
        for recipe in packed.recipes:
            cells = [remaining.pop(number) for number, _ in recipe.cells if number in remaining]
            self._check_recipe(recipe, cells, records)
        if remaining:
            first, *others = (cell.id for cell in remaining.values())
            which = f"{first} and {len(others)} more cells" if others else first
            origin = "Python objects" if design.requests else "an imported table"
            self.report.unchecked.append(f"{which} came from {origin}, so no command can repeat them.")
        self._check_tables(StoredRun(design, records, folder, {}))

    def _check_recipe(self, recipe: Recipe, cells: list[Cell], records: dict[str, CellRecords]) -> None:
        """Plan an archived request, and check each of the `cells` that it should give."""
        if not cells:
            return
        example = next((cell for cell in cells if cell.code), cells[0])
        self.cell_using |= dict.fromkeys([*recipe.labs, "r", "data"], example.id)
        try:
            plan = plan_of(recipe.study, recipe.arguments, recipe.labs)
        except InputError as error:
            self.report.faults.append(f"{example.id} cannot be run: {error}")
            return
        by_name = {(cell.part, cell.id, cell.reading): cell for cell in plan.design.cells}
        by_record_key = {cell.key: cell for cell in plan.design.cells}
        for cell in cells:
            planned = by_name.get((cell.part, cell.id, cell.reading))
            if planned is None and not self.manifest.is_of_this_release:
                planned = by_record_key.get(cell.key)  # Another release may have labelled the cell differently.
            if planned is None:
                self.report.faults.append(f"{cell.id} is no cell of the archived study.")
            else:
                self._check_cell(cell, records[cell.key].first(cell.reps), plan, planned)
            self.cell_done()

    def _check_cell(self, cell: Cell, stored: CellRecords, plan: Plan, planned: Cell) -> None:
        """Compute a sample of a cell's replications again, and report the first that differs from the stored one."""
        reps = sampled_reps(stored, self.reps, self.is_trial)
        if not reps:
            self.report.unchecked.append(f"{cell.id} has no replication to compare.")
            return
        again = recompute(plan, planned, reps)
        self.report.cells += 1
        self.report.replications += len(again.attempted)
        self.successes += len(again.reps)
        if not self.manifest.is_of_this_release:
            again = _without_new_records(again, stored)
        for rep in differing(stored, again, self.tolerance)[:1]:
            difference = _difference(stored, again, rep, self.tolerance)
            self.report.faults.append(f"{cell.id}: replication {rep} {difference}")

    def _check_tables(self, run: StoredRun) -> None:
        """Compare the packed tables with those that the stored replications give."""
        folder = run.directory.as_posix()
        if run.lost:
            reason = next(iter(run.lost.values()))
            self.report.unchecked.append(f"The tables of {folder} cannot be rebuilt: {reason}")
            return
        faults = table_faults(run.directory, self.manifest.is_of_this_release)
        self.report.table_faults.extend(f"{folder}: {fault}" for fault in faults)
        if names := other_tables(run.directory):
            self.report.remarks.append(f"In {folder}, only the checksums of {in_words(names)} were compared.")

    def _changed_file_fault(self, place: str) -> str:
        """Report a changed file, with a cell that depends on it if there is one."""
        top_folder = place.partition("/")[0]
        cell = self.cell_using.get(top_folder)
        if cell:
            return f"{place} is not as it was archived, which concerns cells such as {cell}."
        return f"{place} is not as it was archived."


def _changed_files(listed: Manifest) -> list[str]:
    """List the files that were edited, removed or added. A hidden file that a file manager has added is no change."""
    expected = listed.files | listed.absent
    present = {}
    for path in Path().rglob("*"):
        place = path.as_posix()
        is_ignored = path.name.startswith(".") and path.name != PROFILE and place not in expected
        if path.is_file() and not is_ignored and place != manifest.NAME:
            present[place] = checksum(path.read_bytes())
    return sorted(place for place in {*expected, *present} if expected.get(place) != present.get(place))


def _stored_records(folder: Path, design: Design) -> dict[str, CellRecords]:
    """Read the chunks whatever their checksums, so that a changed value can be traced to its cell."""
    chunks = []
    for path in sorted((folder / "replications").glob("*.parquet")):
        with suppress(pa.ArrowException, OSError):
            chunk = pq.read_table(path)
            further = [column for column in chunk.schema if column.name not in SCHEMA.names]
            chunks.append(chunk.cast(pa.schema([*SCHEMA, *further])))
    return by_key(chunks, {cell.key for cell in design.cells})


def _without_new_records(again: CellRecords, stored: CellRecords) -> CellRecords:
    """Drop the results that this release records and the archive's release did not, such as a test's other entries."""
    again.values = {name: column for name, column in again.values.items() if name in stored.values}
    return again


def _difference(stored: CellRecords, again: CellRecords, rep: int, tolerance: float) -> str:
    """Say how a replication differs from the stored one, as the end of a sentence that begins with its name."""
    if rep in again.failures:
        return f"now fails ({again.failures[rep][:_MESSAGE_LENGTH]})."
    if rep in stored.failures:
        return "is stored as failed, and now succeeds."
    for name in sorted(stored.values.keys() & again.values.keys()):
        before = float(stored.values[name][stored.reps == rep][0])
        after = float(again.values[name][again.reps == rep][0])
        if not np.isclose(before, after, tolerance, 0, equal_nan=True):
            return f"gives {name} = {after:.8g}, but {before:.8g} is stored."
    return "gives other results than are stored."


def check(cell_done: Callable[[], None], reps: int, tolerance: float, is_trial: bool) -> dict[str, Any]:
    """Check the archive, and return the report as plain data. A trial takes fewer replications of a slow cell."""
    return asdict(_Check(cell_done, reps, tolerance, is_trial).run())


if __name__ == "__main__":
    serve(check)
