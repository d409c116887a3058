"""Which stored records a run may use, and what it must do with them first."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array
from studies.engine.dispatch import Dispatcher
from studies.engine.kept import measured_rows
from studies.engine.log import RunLog
from studies.engine.plan import Plan
from studies.engine.recheck import RECHECKED, rechecks_per_cell, reps_to_recheck, require_no_new_failure
from studies.engine.threads import single_threaded
from studies.store.code_log import CodeLog
from studies.store.design import Cell
from studies.store.directory import Store
from studies.store.failures import had_lower_limit
from studies.store.kept import KeptStore
from studies.store.records import CellRecords, differing
from studies.store.rows import as_table


class StoredWork:
    """The records that a store holds when a run begins."""

    def __init__(self, plan: Plan, store: Store, log: RunLog, dispatcher: Dispatcher) -> None:
        self.plan = plan
        self.store = store
        self.log = log
        self.dispatcher = dispatcher
        self.kept = KeptStore(store.directory)
        self._code_log = CodeLog.read(store.directory)
        self._earlier_cells: dict[tuple[str, str], Cell] = {}
        with suppress(InputError):  # there is no earlier design
            self._earlier_cells = {(cell.id, cell.reading): cell for cell in store.read_design().cells}

    def note_edits(self) -> None:
        """Say which cells have new record keys because the user's code, or only their measures, have changed."""
        edited = []
        newly_measured = []
        for cell in self.plan.design.cells:
            earlier = self._earlier_cells.get((cell.id, cell.reading), cell)
            if earlier.key == cell.key:
                continue
            if self._code_log.unmeasured.get(earlier.key, earlier.key) == self.plan.keys[cell.key].unmeasured:
                newly_measured.append(cell)
            elif cell.code and earlier.code and earlier.code != cell.code:
                edited.append(cell.id)
        if edited:
            self.log.note(
                f"Your code has changed since the stored run, so the old records of {len(edited)} cells, such as "
                f"{edited[0]}, are set aside. They stay in the store under their old keys."
            )
        records = self.store.records(cell.key for cell in newly_measured)
        if any(not len(records[cell.key].attempted) and not len(self._kept_reps(cell.key)) for cell in newly_measured):
            self.log.note(
                "The measures have changed. The other criteria keep their values, but the replications are computed "
                "again for the measures. After a run with keep=true, a new measure calls no method."
            )

    def recheck(self, keys: Collection[str]) -> None:
        """Set aside the records of those cells with a user's code for which the code now gives something else."""
        stored = self.store.records(cell.key for cell in self.plan.design.cells if cell.code and cell.key in keys)
        if self.plan.options.retry:  # a failure that has gone is then no sign of changed code
            stored = {key: replace(records, failures={}) for key, records in stored.items()}
        keys_with_records = [key for key, records in stored.items() if len(records.reps)]
        per_cell = rechecks_per_cell(len(keys_with_records))
        stale = self._differing(stored, per_cell)
        if stale and per_cell < RECHECKED:  # something has changed, so no cell is taken on trust
            stale = list(dict.fromkeys([*stale, *self._differing(stored, RECHECKED)]))
        if not stale:
            return
        folder = self.store.set_aside(stale).relative_to(self.store.directory)
        self.kept.remove(self.plan.keys[key].kept for key in stale if self.plan.keys[key].has_users_method)
        self.log.note(
            f"Stored replications of {len(stale)} cells, such as {self.plan.cell_ids[stale[0]]}, differ when computed "
            "again: your code or its data have changed, or it draws random numbers other than from rng. "
            f"The old records were set aside in {folder}/, and these cells started again.",
            "warning",
        )

    def measure_kept(self, wanted: Mapping[str, Array]) -> None:
        """Make the records that are lacking from kept replications, by calling the measures alone."""
        if not self.kept.exists():
            return
        if self._code_log.changed_constants(self.plan.user_code.constants):
            # The methods may no longer give what was kept.
            self.kept.remove(self.plan.keys[key].kept for key in self._keys_with_users_method())
        records = self.store.records(wanted)
        count = 0
        with single_threaded():
            for key, reps in wanted.items():
                count += self._measure(key, records[key].lacking(reps))
        if count:
            self.log.note(f"{count:,} replications were measured from what keep=true had stored, and no method ran.")

    def not_yet_kept(self, wanted: Mapping[str, Array]) -> dict[str, Array]:
        """Select the stored replications that must be computed again, because this run is the first with keep=true."""
        if not self.plan.options.keep:
            return {}
        records = self.store.records(wanted)
        not_kept = {}
        for key, reps in wanted.items():
            if self.plan.experiments[key].measurable:
                stored_reps = np.intersect1d(reps, records[key].reps)
                not_kept[key] = np.setdiff1d(stored_reps, self._kept_reps(key))
        return not_kept

    def forget_failures(self, wanted: Mapping[str, Array]) -> None:
        """Set aside the failures that get another try: all with retry=true, or hangs and crashes of a lower timeout."""
        options = self.plan.options
        retried = {}
        for key, records in self.store.records(wanted).items():
            failures = records.failures.items()
            failed = [rep for rep, text in failures if options.retry or had_lower_limit(text, options.timeout)]
            if not failed:
                continue
            reps = np.intersect1d(failed, wanted[key])
            if len(reps):
                retried[key] = reps
        if retried:
            folder = self.store.set_aside(retried, retried).relative_to(self.store.directory)
            reason = "retry=true asks for it" if options.retry else "the timeout is now longer"
            count = sum(map(len, retried.values()))
            self.log.note(f"{count} failed replications were tried again, since {reason}. {folder}/ has the failures.")

    def write_code_log(self) -> None:
        """Record the state of the user's code, now that the stored records are known to agree with it."""
        unmeasured = {key: keys.unmeasured for key, keys in self.plan.keys.items() if keys.unmeasured != key}
        self._code_log.constants |= self.plan.user_code.constants
        self._code_log.unmeasured |= unmeasured
        if any(cell.code for cell in self.plan.design.cells):
            self._code_log.write(self.store.directory)

    def _differing(self, stored: Mapping[str, CellRecords], count: int) -> list[str]:
        """List the keys of which a sample of about `count` replications comes out otherwise."""
        reps = {key: reps_to_recheck(records, count) for key, records in stored.items()}
        again = self.dispatcher.sample(reps)
        for key in reps:
            require_no_new_failure(stored[key], again[key], self.plan.cell_ids[key])
        return [key for key in reps if differing(stored[key], again[key])]

    def _keys_with_users_method(self) -> list[str]:
        return [key for key, keys in self.plan.keys.items() if keys.has_users_method]

    def _kept_reps(self, key: str) -> Array:
        return self.kept.reps(self.plan.keys[key].kept)

    def _measure(self, key: str, reps: Array) -> int:
        """Make and store the records of those of a cell's `reps` that were kept, and return their number."""
        keys = self.plan.keys[key]
        count = 0
        for chunk in self.kept.chunks(keys.kept, reps):
            rows = []
            for rep, content in chunk.items():
                seeds = f"{self.plan.design.seed} {keys.stream} {rep} measures"
                rows += measured_rows(content, key, rep, self.plan.experiments[key], seeds)
            self.store.append(as_table(rows, self.plan.cell_ids))
            count += len(chunk)
        return count
