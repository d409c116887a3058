"""Handing replications to the workers, storing what comes back, and going on when a worker dies."""

import math
import sys
import time
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Self

import numpy as np
import pyarrow as pa

from sim.checks import InputError
from sim.curves.series import Array
from studies.common.files import make_directory
from studies.common.labels import in_words
from studies.engine.backends import workers
from studies.engine.crashes import replications_in, rows_of_suspects
from studies.engine.guard import RunningReplication, TimeLimits, take_markers
from studies.engine.independence import RandomnessWatch
from studies.engine.log import RunLog
from studies.engine.plan import Plan
from studies.engine.tasks import TRIAL_REPS, TaskQueue
from studies.engine.worker import TaskResult, Workers
from studies.store.directory import Store
from studies.store.failures import is_fatal
from studies.store.kept import KeptStore
from studies.store.records import CellRecords, by_key
from studies.store.rows import FAILED, Row, as_table

_FLUSH_SECONDS = 2.0  # new rows are written to the store this often
_WORKER_DEATHS = 3  # a run gives up after this many that no replication explains
_MOST_NAMED = 4  # replications that a note names


class Dispatcher:
    """Computes the replications that it is asked for. As a context, it ends its workers.

    Only this process writes to the store, every few seconds. `on_result` hears of each task whose rows are stored.
    """

    def __init__(self, plan: Plan, store: Store, log: RunLog, on_result: Callable[[TaskResult], None]) -> None:
        self.plan = plan
        self.store = store
        self.log = log
        self.randomness = RandomnessWatch(plan)
        self._on_result = on_result
        max_time = plan.options.seconds or math.inf
        self._deadline = time.time() + max_time
        self._marker_folder = store.directory.resolve() / ".underway"
        has_workers = not plan.options.in_process
        self._limits = TimeLimits(plan.options.timeout, folder=self._marker_folder, is_expendable=has_workers)
        self._queue = TaskQueue(plan, plan.options.in_process, self._limits)
        self._kept: list[tuple[str, int, bytes]] = []
        self._deaths = 0
        self._resources = ExitStack()
        self._workers: Workers | None = None

    def __enter__(self) -> Self:
        self._note_abrupt_end()
        self._resources.callback(take_markers, self._marker_folder)
        return self

    def __exit__(self, *error: object) -> None:
        self._resources.close()

    @property
    def has_time(self) -> bool:
        """Whether `max_time` has not yet passed."""
        return time.time() < self._deadline

    def complete(self, wanted: Mapping[str, Array]) -> None:
        """Compute and store those of these sorted replications that the store lacks, as far as the time allows."""
        while self.has_time:
            records = self.store.records(wanted)
            missing = {key: records[key].lacking(reps) for key, reps in wanted.items()}
            if not any(map(len, missing.values())):
                return
            self.compute(missing)

    def compute(self, reps: Mapping[str, Array]) -> None:
        """Compute and store these replications. If a worker dies, some of them are left undone."""
        self._queue.limits = replace(self._limits, deadline=self._deadline)
        self._queue.keeps = self.plan.options.keep
        self._queue.traced_reps = TRIAL_REPS * self.plan.design.shard_count
        try:
            self._store_results(reps)
        except BrokenExecutor:
            self._after_death()

    def sample(self, reps: Mapping[str, Array]) -> dict[str, CellRecords]:
        """Compute these replications for a check, whatever `max_time` says, and store nothing."""
        while any(map(len, reps.values())):
            table = self.sample_table(reps)
            if table is not None:
                return by_key([table], reps)
            self._count_death()
        return {key: CellRecords() for key in reps}

    def sample_table(self, reps: Mapping[str, Array]) -> pa.Table | None:
        """Try once to compute the rows of such a sample. Return None if a worker dies."""
        self._queue.limits = self._limits
        self._queue.keeps = False
        self._queue.traced_reps = sys.maxsize  # so that a resumed run warns as the first one did
        try:
            rows = [row for result in self._results(reps, math.inf) for row in result.rows]
        except BrokenExecutor:
            take_markers(self._marker_folder)
            return None
        return as_table(rows, self.plan.cell_ids)

    def _store_results(self, reps: Mapping[str, Array]) -> None:
        """Compute replications and store them as they come. What has arrived is stored after an error too."""
        rows: list[Row] = []
        flushed = time.monotonic()
        with closing(self._results(reps, self._deadline)) as results:
            try:
                for result in results:
                    rows += result.rows
                    self._kept += result.kept
                    self.log.computed += result.completed
                    self.log.worker_seconds += result.seconds
                    self._on_result(result)
                    if time.monotonic() - flushed > _FLUSH_SECONDS:
                        self._flush(rows)
                        flushed = time.monotonic()
            finally:
                self._flush(rows)

    def _results(self, reps: Mapping[str, Array], deadline: float) -> Generator[TaskResult, None, None]:
        """Hand the tasks to the workers until the deadline, and give their results."""
        run_in_workers = self._started_workers()
        with closing(run_in_workers(self._queue.tasks(reps, deadline))) as results:
            for result in results:
                self._queue.observe(result)
                self.randomness.observe(result)
                self.log.modules.update(result.modules)
                if result.abandoned:
                    self._note_abandoned(result.abandoned)
                yield result

    def _started_workers(self) -> Workers:
        """Return the workers, which start when they are first needed, and make the folder for their markers."""
        make_directory(self._marker_folder)
        if self._workers is None:
            self._workers = self._resources.enter_context(workers(self.plan.options))
        return self._workers

    def _flush(self, rows: list[Row]) -> None:
        """Store these rows, which empties the list, and the replications that keep=true has collected."""
        if rows:
            table = as_table(rows, self.plan.cell_ids)
            rows.clear()
            self.store.append(table)
        if self._kept:
            kept = [(self.plan.keys[key].kept, rep, content) for key, rep, content in self._kept]
            self._kept.clear()
            KeptStore(self.store.directory).append(kept)

    def _after_death(self) -> None:
        """Count the replication that ended its worker as failed, if there is one."""
        suspects = take_markers(self._marker_folder) or replications_in(list(self._queue.in_flight.values()))
        if not self.has_time:
            for suspect in suspects:
                if suspect.has_hung:
                    self._note_abandoned(suspect)
            return
        has_cause = False
        for rows in rows_of_suspects(suspects, self._alone, self._marker_folder, self.plan.options.timeout):
            has_cause |= any(name == FAILED and is_fatal(message) for _, _, name, _, _, message in rows)
            if rows:
                self.log.computed += 1
            self._flush(rows)
        if not has_cause:
            self._count_death()

    def _alone(self, key: str, rep: int) -> TaskResult:
        """Compute one replication of one cell, while no other task is running."""
        run_in_workers = self._started_workers()
        (result,) = run_in_workers(self._queue.tasks({key: np.array([rep])}))
        self._kept += result.kept
        return result

    def _count_death(self) -> None:
        """Count a worker's death that no replication explains, and give up after several."""
        self._deaths += 1
        self.log.note("A worker process died; its replications were computed again.")
        if self._deaths >= _WORKER_DEATHS:
            raise InputError(
                "Worker processes keep dying, though no one replication does that, most likely for lack of memory. "
                "The finished replications are stored; repeat the command with fewer jobs."
            ) from None

    def _note_abandoned(self, running: RunningReplication) -> None:
        self.log.note(
            f"Replication {running.rep} of {self.plan.cell_ids[running.key]} was still running well after max_time, "
            "and was given up. If it hangs, timeout=SECONDS counts it as failed.",
            "warning",
        )

    def _note_abrupt_end(self) -> None:
        """Name what the last run left under way. It is printed at once too, since this run may end in the same way."""
        cell_ids = self.plan.cell_ids
        unfinished = [running for running in take_markers(self._marker_folder) if running.key in cell_ids]
        places = [f"replication {running.rep} of {cell_ids[running.key]}" for running in unfinished]
        if not places:
            return
        note = f"The last run ended abruptly during {in_words(places[:_MOST_NAMED])}."
        if self.plan.options.in_process:
            note += " If that crashes the process, jobs=2 counts it as failed and goes on."
            print(f"ftslab: warning: {note}", file=sys.stderr, flush=True)
        self.log.note(note)
