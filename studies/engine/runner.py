"""Run what a plan's store lacks. Only this driver writes, every few seconds."""

import math
import time
import warnings
from collections.abc import Mapping
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field, replace

import joblib
import numpy as np
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn, TimeRemainingColumn

from sim.checks import InputError
from sim.curves import Array
from studies.engine.backends import backend
from studies.engine.design import Design
from studies.engine.plan import Plan
from studies.engine.records import CellRecords, as_table
from studies.engine.store import Store
from studies.engine.tasks import TaskQueue
from studies.engine.worker import Row, run_task
from studies.report.summary import largest_error

_FLUSH_SECONDS = 2.0
_TRIAL_REPS = 10  # a cell whose first replications all fail is stopped
_FIRST_CHECK = 32  # `precision` is checked at fixed counts, so that it stops at the same one in every run
_CHECK_GROWTH = 1.25
_WORKER_DEATHS = 3


@dataclass
class RunLog:
    """`design` has each cell's final number of replications."""

    design: Design
    computed: int = 0
    worker_seconds: float = 0.0
    notes: list[str] = field(default_factory=list)


class Runner:
    def __init__(self, plan: Plan, store: Store, progress: bool = True) -> None:
        self.plan, self.store = plan, store
        self.queue = TaskQueue(plan, plan.options.in_process)
        self.log = RunLog(plan.design)
        self.targets: dict[str, int] = {}
        for cell in plan.design.cells:
            self.targets[cell.key] = max(cell.reps, self.targets.get(cell.key, 0))
        self._cell_ids = {cell.key: cell.id for cell in reversed(plan.design.cells)}
        self._deadline = time.monotonic() + (plan.options.seconds or math.inf)
        self._deaths = 0
        self._resources = ExitStack()
        self._has_backend = False
        columns = TextColumn(plan.design.study, markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        console = Console(stderr=True)
        self._progress = Progress(
            *columns,
            TimeRemainingColumn(),
            TextColumn("left"),
            console=console,
            transient=True,
            refresh_per_second=2,
            speed_estimate_period=120,
            disable=not (progress and (console.is_terminal or console.is_jupyter)),
        )

    def run(self) -> RunLog:
        self.log.notes += self.store.set_aside_damaged()
        self.store.write_design(self.plan.design)
        records = self.store.records(self.targets)
        total = sum(len(reps) for reps in self._missing(records, math.inf).values())
        self._bar = self._progress.add_task("", total=total)
        limit: float = _TRIAL_REPS * self.plan.design.shard_count
        with self._progress, self._resources:
            while time.monotonic() < self._deadline:
                records = self._complete(records, limit)
                if limit >= max(self.targets.values()) or any(map(len, self._missing(records, limit).values())):
                    break
                self._stop_settled_cells(records, int(limit))
                limit = max(_FIRST_CHECK, math.ceil(limit * _CHECK_GROWTH)) if self.plan.options.precision else math.inf
        cells = [replace(cell, reps=min(cell.reps, self.targets[cell.key])) for cell in self.plan.design.cells]
        self.log.design = replace(self.plan.design, cells=cells)
        self.store.write_design(self.log.design)
        return self.log

    def _missing(self, records: Mapping[str, CellRecords], limit: float) -> dict[str, Array]:
        number, count = self.plan.options.shard_of
        return {
            key: np.setdiff1d(np.arange(number - 1, int(min(target, limit)), count), records[key].attempted)
            for key, target in self.targets.items()
        }

    def _stop_settled_cells(self, records: Mapping[str, CellRecords], limit: int) -> None:
        precision, imprecise = self.plan.options.precision, set()
        for part in self.plan.design.parts if precision and limit >= _FIRST_CHECK else []:
            for cell in self.plan.design.cells_of(part):
                if not largest_error(part, cell, records[cell.key].first(limit)) <= (precision or 0):
                    imprecise.add(cell.key)
        for key, target in self.targets.items():
            precise = precision and limit >= _FIRST_CHECK and key not in imprecise
            if precise or not len(records[key].first(limit).reps):
                self.targets[key] = min(target, limit)

    def _complete(self, records: dict[str, CellRecords], limit: float) -> dict[str, CellRecords]:
        """Compute the replications below `limit`, with new workers if one dies."""
        while any(map(len, (missing := self._missing(records, limit)).values())) and time.monotonic() < self._deadline:
            try:
                self._compute(missing)
            except BrokenExecutor:
                self._deaths += 1
                self.log.notes.append("A worker process died; its replications were computed again.")
                if self._deaths >= _WORKER_DEATHS:
                    raise InputError(
                        "Worker processes keep dying, perhaps for lack of memory. The finished replications are "
                        "stored; repeat the command with fewer jobs."
                    ) from None
            records = self.store.records(self.targets)
        return records

    def _compute(self, missing: Mapping[str, Array]) -> None:
        if not self._has_backend:
            self._resources.enter_context(backend(self.plan.options))
            self._has_backend = True
        parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1, max_nbytes=None)
        results = parallel(joblib.delayed(run_task)(task) for task in self.queue.tasks(missing, self._deadline))
        rows: list[Row] = []
        flushed = time.monotonic()
        try:
            for result in results:
                self.queue.observed(result)
                rows += result.rows
                self.log.computed += result.completed
                self.log.worker_seconds += result.seconds
                self._progress.advance(self._bar, result.completed)
                if time.monotonic() - flushed > _FLUSH_SECONDS:
                    self._flush(rows)
                    flushed = time.monotonic()
        finally:
            self._flush(rows)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # joblib's remark that tasks were cancelled
                results.close()

    def _flush(self, rows: list[Row]) -> None:
        if rows:
            table = as_table(rows, self._cell_ids)
            rows.clear()
            self.store.append(table)
