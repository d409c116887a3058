"""Run what a plan's store lacks. Only this driver writes, every few seconds."""

import math
import sys
import time
from collections.abc import Generator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array
from sim.inference.variance import standard_error
from studies.common.files import make_directory
from studies.common.labels import in_words
from studies.engine.backends import Workers, workers
from studies.engine.crashes import inquest, replications_in
from studies.engine.guard import Limits, Underway, take_notes
from studies.engine.names import check_names
from studies.engine.plan import Plan
from studies.engine.progress import Meter
from studies.engine.recheck import (
    RECHECKED,
    edited_cells,
    is_fatal,
    is_only_restyled,
    lacking_records,
    reps_to_recheck,
    require_no_new_failure,
    share_of_a_cell,
)
from studies.engine.tasks import TaskQueue
from studies.engine.worker import TaskResult
from studies.experiments.criteria import members_of, outcomes
from studies.store.design import Cell, Design, Part
from studies.store.directory import Store
from studies.store.records import CellRecords, Row, as_table, by_key, differing

_FLUSH_SECONDS = 2.0
_TRIAL_REPS = 10  # a cell whose first replications all fail is stopped
_FIRST_CHECK = 32  # `precision` is checked at fixed counts, so that it stops at the same one in every run
_CHECK_GROWTH = 1.25
_WORKER_DEATHS = 3
_NAMED = 4


@dataclass
class RunLog:
    """`design` has each cell's final number of replications. Until a run `has_begun`, it has changed nothing.

    `modules` are the packages that the workers have imported.
    """

    design: Design
    has_begun: bool = False
    computed: int = 0
    worker_seconds: float = 0.0
    notes: list[str] = field(default_factory=list)
    modules: set[str] = field(default_factory=set)


class Runner:
    def __init__(self, plan: Plan, store: Store, progress: bool = True) -> None:
        self.plan = plan
        self.store = store
        self._deadline = time.time() + (plan.options.seconds or math.inf)
        self._underway = store.directory.resolve() / ".underway"
        limits = Limits(plan.options.timeout, math.inf, self._underway, is_expendable=not plan.options.in_process)
        self.queue = TaskQueue(plan, plan.options.in_process, limits)
        self.log = RunLog(plan.design)
        self.targets: dict[str, int] = {}
        for cell in plan.design.cells:
            self.targets[cell.key] = max(cell.reps, self.targets.get(cell.key, 0))
        self._cell_ids = {cell.key: cell.id for cell in reversed(plan.design.cells)}
        self._deaths = 0
        self._resources = ExitStack()
        self._workers: Workers | None = None
        self._progress = Meter(plan.design.study, progress)
        self._planned = 0

    def run(self) -> RunLog:
        self._note_abrupt_end()
        self._note_edits()
        with self._progress, self._resources:
            self._resources.callback(take_notes, self._underway)
            self._recheck()
            self.log.has_begun = True
            self.log.notes += self.store.set_aside_damaged()
            self.store.write_design(self.plan.design)
            self.queue.limits = replace(self.queue.limits, deadline=self._deadline)
            self._run_rounds()
        cells = [replace(cell, reps=min(cell.reps, self.targets[cell.key])) for cell in self.plan.design.cells]
        self.log.design = replace(self.plan.design, cells=cells)
        self.store.write_design(self.log.design)
        return self.log

    def _run_rounds(self) -> None:
        """A trial first, then all the rest, or as many rounds as `precision` needs."""
        records = self.store.records(self.targets)
        self._planned = sum(map(len, self._missing(records, math.inf).values()))
        if incomplete := lacking_records(self.plan, records):
            self._compute(incomplete)
            records = self.store.records(self.targets)
        limit: float = _TRIAL_REPS * self.plan.design.shard_count
        while time.time() < self._deadline:
            records = self._complete(records, limit)
            check_names(self.plan, records)
            if limit >= max(self.targets.values()) or any(map(len, self._missing(records, limit).values())):
                break
            self._stop_settled_cells(records, int(limit))
            limit = max(_FIRST_CHECK, math.ceil(limit * _CHECK_GROWTH)) if self.plan.options.precision else math.inf

    def _note_edits(self) -> None:
        with suppress(InputError):  # there is no earlier design
            if edited := edited_cells(self.store.read_design(), self.plan.design):
                self.log.notes.append(
                    f"Your code has changed since the stored run, so the old records of {len(edited)} cells, such as "
                    f"{edited[0]}, are set aside. They stay in the store under their old keys."
                )

    def _recheck(self) -> None:
        """Where users' code takes part, stored records count only if it still gives some of them."""
        stored = self.store.records({cell.key for cell in self.plan.design.cells if cell.code})
        if stored and self._is_only_restyled():
            self.log.notes.append(
                "Only the layout has changed, so no stored replication was checked against your code."
            )
            return
        each = share_of_a_cell(sum(bool(len(records.reps)) for records in stored.values()))
        stale = self._differing(stored, each)
        if stale and each < RECHECKED:  # something has changed, so no cell is taken on trust
            stale = list(dict.fromkeys([*stale, *self._differing(stored, RECHECKED)]))
        if stale:
            folder = self.store.set_aside(stale).relative_to(self.store.directory)
            self.log.notes.append(
                f"Stored replications of {len(stale)} cells, such as {self._cell_ids[stale[0]]}, differ when computed "
                "again: your code or its data have changed, or it draws random numbers other than from rng. "
                f"The old records were set aside in {folder}/, and these cells started again."
            )

    def _differing(self, stored: Mapping[str, CellRecords], count: int) -> list[str]:
        """The keys of which a sample of about `count` replications comes out otherwise."""
        reps = {key: reps_to_recheck(records, count) for key, records in stored.items()}
        reps = {key: chosen for key, chosen in reps.items() if len(chosen)}
        rows: list[Row] = []
        while reps and not rows:
            try:
                rows = [row for result in self._results(reps, math.inf) for row in result.rows]
            except BrokenExecutor:
                self._count_death()
        again = by_key([as_table(rows, self._cell_ids)] if rows else [], reps)
        for key in reps:
            require_no_new_failure(stored[key], again[key], self._cell_ids[key])
        return [key for key in reps if differing(stored[key], again[key])]

    def _is_only_restyled(self) -> bool:
        with suppress(InputError):  # there is no earlier design
            if is_only_restyled(self.store.read_design(), self.plan.design):
                return not any(map(len, self._missing(self.store.records(self.targets), math.inf).values()))
        return False

    def _largest_error(self, part: Part, cell: Cell, records: CellRecords) -> float:
        """Over the criteria in the table. A rate gets one more success and failure, lest a zero count look exact."""
        kind = type(self.plan.experiments[cell.key])
        found = outcomes(kind, records.columns, cell.reported, part.measures, part.criteria)
        shown = [found[member] for name in part.criteria or found for member in members_of(name, found)]
        errors = [
            standard_error(np.append(outcome.values, [0, 1] if outcome.kind == "rate" else [])) for outcome in shown
        ]
        return float(np.max(errors)) if errors else math.nan

    def _missing(self, records: Mapping[str, CellRecords], limit: float) -> dict[str, Array]:
        number, count = self.plan.options.shard_of
        return {
            key: records[key].lacking(np.arange(number - 1, int(min(target, limit)), count))
            for key, target in self.targets.items()
        }

    def _stop_settled_cells(self, records: Mapping[str, CellRecords], limit: int) -> None:
        precision = self.plan.options.precision
        imprecise = set()
        for part in self.plan.design.parts if precision and limit >= _FIRST_CHECK else []:
            for cell in self.plan.design.cells_of(part):
                if not self._largest_error(part, cell, records[cell.key].first(limit)) <= (precision or 0):
                    imprecise.add(cell.key)
        for key, target in self.targets.items():
            precise = precision and limit >= _FIRST_CHECK and key not in imprecise
            if precise or not len(records[key].first(limit).reps):
                self.targets[key] = min(target, limit)

    def _complete(self, records: dict[str, CellRecords], limit: float) -> dict[str, CellRecords]:
        """Compute the replications below `limit`, with new workers if one dies."""
        while any(map(len, (missing := self._missing(records, limit)).values())) and time.time() < self._deadline:
            try:
                self._compute(missing)
            except BrokenExecutor:
                self._after_death()
            records = self.store.records(self.targets)
        return records

    def _after_death(self) -> None:
        """A replication that caused it counts as failed."""
        suspects = take_notes(self._underway) or replications_in(list(self.queue.in_flight.values()))
        if time.time() > self._deadline:
            for suspect in (suspect for suspect in suspects if suspect.has_hung):
                self._note_abandoned(suspect)
            return
        has_cause = False
        for rows in inquest(suspects, self._alone, self._underway, self.plan.options.timeout):
            has_cause |= any(is_fatal(row[-1]) for row in rows)
            self.log.computed += bool(rows)
            self._flush(rows)
        if not has_cause:
            self._count_death()

    def _alone(self, key: str, rep: int) -> TaskResult:
        stream = next(cell.stream for cell in self.plan.design.cells if cell.key == key)
        (result,) = self._started()(iter([self.queue.task(stream, [key], [rep])]))
        return result

    def _count_death(self) -> None:
        self._deaths += 1
        self.log.notes.append("A worker process died; its replications were computed again.")
        if self._deaths >= _WORKER_DEATHS:
            raise InputError(
                "Worker processes keep dying, though no one replication does that, most likely for lack of memory. "
                "The finished replications are stored; repeat the command with fewer jobs."
            ) from None

    def _note_abandoned(self, underway: Underway) -> None:
        self.log.notes.append(
            f"Replication {underway.rep} of {self._cell_ids[underway.key]} was still running well after max_time, and "
            "was given up. If it hangs, timeout=SECONDS counts it as failed."
        )

    def _note_abrupt_end(self) -> None:
        """It is said at once too, since this run may end in the same way."""
        places = [
            f"replication {left.rep} of {self._cell_ids[left.key]}"
            for left in take_notes(self._underway)
            if left.key in self._cell_ids
        ]
        if not places:
            return
        note = f"The last run ended abruptly during {in_words(places[:_NAMED])}."
        if self.plan.options.in_process:
            note += " If that crashes the process, jobs=2 counts it as failed and goes on."
            print(f"ftslab: warning: {note}", file=sys.stderr, flush=True)
        self.log.notes.append(note)

    def _compute(self, missing: Mapping[str, Array]) -> None:
        rows: list[Row] = []
        flushed = time.monotonic()
        with closing(self._results(missing, self._deadline)) as results:
            try:
                for result in results:
                    rows += result.rows
                    self.log.computed += result.completed
                    self.log.worker_seconds += result.seconds
                    self._progress.show(self.log.computed / max(self._planned, 1))
                    if time.monotonic() - flushed > _FLUSH_SECONDS:
                        self._flush(rows)
                        flushed = time.monotonic()
            finally:
                self._flush(rows)

    def _results(self, reps: Mapping[str, Array], deadline: float) -> Generator[TaskResult, None, None]:
        with closing(self._started()(self.queue.tasks(reps, deadline))) as results:
            for result in results:
                self.queue.observed(result)
                self.log.modules.update(result.modules)
                if result.abandoned:
                    self._note_abandoned(result.abandoned)
                yield result

    def _started(self) -> Workers:
        """The workers, which start when they are first needed, and the folder for their notes."""
        make_directory(self._underway)
        self._workers = self._workers or self._resources.enter_context(workers(self.plan.options))
        return self._workers

    def _flush(self, rows: list[Row]) -> None:
        if rows:
            table = as_table(rows, self._cell_ids)
            rows.clear()
            self.store.append(table)
