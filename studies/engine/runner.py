"""The course of a run: check what is stored, try a few replications of every cell, and then compute the rest."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sim.curves.series import Array
from studies.common.external import working_for
from studies.engine.dispatch import Dispatcher
from studies.engine.independence import reps_to_repeat, unrepeatable_note
from studies.engine.log import RunLog
from studies.engine.names import check_names
from studies.engine.plan import Plan
from studies.engine.progress import Meter
from studies.engine.recheck import lacking_records
from studies.engine.reuse import StoredWork
from studies.engine.stopping import StoppingRule, next_look, stopping_rules
from studies.engine.tasks import TRIAL_REPS
from studies.engine.worker import TaskResult
from studies.store.code_log import write_common_replications
from studies.store.directory import Store
from studies.store.records import CellRecords, differing

# Every shard computes the same few replications, by which a merge sees whether all had the same code and files.
_MOST_IN_COMMON = 5
_REPS_PER_COMMON = 20  # there is one for so many of a shard's own, and at least one


class Runner:
    """Brings a store up to a plan. The caller holds the store's lock."""

    def __init__(self, plan: Plan, store: Store, progress: bool = True, rules: Sequence[StoppingRule] = ()) -> None:
        """`rules` join the stopping rules that the engine itself knows."""
        self.plan = plan
        self._rules = [*stopping_rules(plan), *rules]
        self.store = store
        self.log = RunLog(plan.design)
        self._most_reps: dict[str, int] = {}  # the most replications that each record key may get
        for cell in plan.design.cells:
            self._most_reps[cell.key] = max(cell.reps, self._most_reps.get(cell.key, 0))
        self._dispatcher = Dispatcher(plan, store, self.log, self._on_result)
        self._tried_keys: set[str] = set()  # of the cells with a user's code whose trial this run has computed
        self._unrepeatable: list[str] = []
        self._meter = Meter(plan.design.study, progress)
        self._planned = 0

    def run(self) -> RunLog:
        """Compute what the store lacks, and write the design with each cell's final number of replications."""
        with working_for(self.plan.run_id, is_last=True), self._meter, self._dispatcher:
            self._use_stored_work()
            counts = self._run_rounds()
            if self.plan.design.shard_count > 1:
                self._compute_common_replications()
        # These warnings are part of the design, so that they stay with the results when the report is made again.
        warnings = self._dispatcher.randomness.notes(self._records(counts))
        if self._unrepeatable:
            warnings.append(unrepeatable_note(self.plan.cell_ids[self._unrepeatable[0]]))
        cells = [replace(cell, reps=min(cell.reps, counts[cell.key])) for cell in self.plan.design.cells]
        self.log.design = replace(self.plan.design, cells=cells, notes=[*self.plan.design.notes, *warnings])
        self.store.write_design(self.log.design)
        return self.log

    def _use_stored_work(self) -> None:
        """Check and complete what the store already holds, and count the replications that are still to do."""
        wanted = self._reps(self._most_reps)
        stored = StoredWork(self.plan, self.store, self.log, self._dispatcher)
        stored.note_edits()
        stored.recheck(wanted)
        self.log.has_begun = True
        self.log.notes += self.store.set_aside_damaged()
        self.store.write_design(self.plan.design)
        stored.forget_failures(wanted)
        stored.measure_kept(wanted)
        stored.write_code_log()

        records = self.store.records(wanted)
        incomplete = [lacking_records(self.plan, records), stored.not_yet_kept(wanted)]
        missing = {key: records[key].lacking(reps) for key, reps in wanted.items()}
        self._planned = 0
        for by_cell in (missing, *incomplete):
            self._planned += sum(map(len, by_cell.values()))
        self._meter.restart()
        for reps in incomplete:
            if any(map(len, reps.values())):
                self._dispatcher.compute(reps)

    def _run_rounds(self) -> dict[str, int]:
        """Run a trial, and then either all the rest or as many rounds as the stopping rules need.

        Returns the number of replications that each cell should have, which is more than it has if the time ran out.
        """
        rules = self._rules
        count: float = TRIAL_REPS * self.plan.design.shard_count
        counts = {key: min(most, int(count)) for key, most in self._most_reps.items()}
        if not self._complete(counts):
            return self._most_reps
        records = self._records(counts)
        self._check_repeatability(records)
        succeeding = {key for key in counts if len(records[key].reps)}  # a cell whose whole trial failed is stopped

        unsettled = succeeding
        while True:
            going_on = {key for key in unsettled & succeeding if counts[key] < self._most_reps[key]}
            if not going_on:
                return counts
            count = next_look(int(count)) if rules else math.inf
            counts |= {key: int(min(self._most_reps[key], count)) for key in going_on}
            if not self._complete(counts):
                return counts | {key: self._most_reps[key] for key in going_on}
            if rules:
                records = self._records(counts)
                unsettled = set().union(*(rule.unsettled(records) for rule in rules))

    def _complete(self, counts: Mapping[str, int]) -> bool:
        """Bring each cell to its count, and say whether the time sufficed."""
        wanted = self._reps(counts)
        self._dispatcher.complete(wanted)
        records = self.store.records(wanted)
        check_names(self.plan, records)
        return not any(len(records[key].lacking(reps)) for key, reps in wanted.items())

    def _check_repeatability(self, records: Mapping[str, CellRecords]) -> None:
        """Compute a few replications of the user's code again, and record the cells in which they differ."""
        if not self._dispatcher.has_time:
            return
        again = self._dispatcher.sample(reps_to_repeat(self.plan, self._tried_keys, records))
        self._unrepeatable = [key for key, of_cell in again.items() if differing(records[key], of_cell)]

    def _compute_common_replications(self) -> None:
        """Compute the replications by which shards are compared, except for code that cannot repeat its results."""
        shard_count = self.plan.design.shard_count
        unrepeatable_code = {self.plan.keys[key].code for key in self._unrepeatable}
        common = {}
        for cell in self.plan.design.cells:
            if cell.code and cell.code not in unrepeatable_code:
                affordable = cell.reps // (shard_count * _REPS_PER_COMMON)
                common[cell.key] = np.arange(np.clip(affordable, 1, _MOST_IN_COMMON))
        table = None
        if common and self._dispatcher.has_time:
            table = self._dispatcher.sample_table(common)
        write_common_replications(self.store.directory, table)

    def _reps(self, counts: Mapping[str, int]) -> dict[str, Array]:
        """List this shard's replications below each cell's count."""
        number, shard_count = self.plan.options.shard_of
        return {key: np.arange(number - 1, count, shard_count) for key, count in counts.items()}

    def _records(self, counts: Mapping[str, int]) -> dict[str, CellRecords]:
        """Return each cell's stored replications below its count."""
        return {key: records.first(counts[key]) for key, records in self.store.records(counts).items()}

    def _on_result(self, result: TaskResult) -> None:
        self._tried_keys.update(trace.key for trace in result.traces)
        self._meter.add_task(result.seconds, result.set_up_seconds)
        self._meter.show(self.log.computed / max(self._planned, 1))


def compute_replications(
    plan: Plan,
    store: Store,
    reps: Mapping[str, Array],
    recheck: Collection[str] = (),
    on_progress: Callable[[int], None] | None = None,
) -> RunLog:
    """Compute those of these sorted replications, by key, that the store lacks. The caller holds the store's lock.

    Unlike a `Runner`, this has no trial and no stopping rule, and writes neither the design nor run.json. Stored
    records are checked against the user's code for the keys in `recheck`. `on_progress` hears the number computed.
    """
    log = RunLog(plan.design)

    def on_result(_: TaskResult) -> None:
        if on_progress:
            on_progress(log.computed)

    with working_for(plan.run_id), Dispatcher(plan, store, log, on_result) as dispatcher:
        stored = StoredWork(plan, store, log, dispatcher)
        stored.recheck(recheck)
        log.has_begun = True
        log.notes += store.set_aside_damaged()
        stored.forget_failures(reps)
        dispatcher.complete(reps)
    records = store.records(plan.experiments)
    check_names(plan, records)
    log.notes += dispatcher.randomness.notes(records)
    return log
