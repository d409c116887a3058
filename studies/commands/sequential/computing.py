"""Compute chosen replications of a plan's cells with the engine, without the rounds and files of a whole run."""

import math
from collections.abc import Callable, Collection, Mapping

from sim.curves.series import Array
from studies.engine.guard import take_notes
from studies.engine.names import check_names
from studies.engine.plan import Plan
from studies.engine.runner import RunLog, Runner
from studies.store.directory import Store
from studies.store.records import CellRecords, Row


def compute_replications(
    plan: Plan, store: Store, reps: Mapping[str, Array], recheck: Collection[str], on_progress: Callable[[float], None]
) -> RunLog:
    """Compute those of the replications `reps`, by cell key, that the store lacks. The caller holds its lock.

    Only for the keys in `recheck` are stored records of a user's code compared with what that code gives now.
    """
    return _ChosenReplications(plan, store, reps, recheck, on_progress).run()


class _ChosenReplications(Runner):
    def __init__(
        self,
        plan: Plan,
        store: Store,
        reps: Mapping[str, Array],
        recheck: Collection[str],
        on_progress: Callable[[float], None],
    ) -> None:
        super().__init__(plan, store, progress=False)
        self._reps = reps
        self._keys_to_recheck = recheck
        self._on_progress = on_progress

    def run(self) -> RunLog:
        with self._resources:
            self._resources.callback(take_notes, self._underway)
            self._recheck()
            self.log.notes += self.store.set_aside_damaged()
            records = self.store.records(self._reps)
            self._planned = sum(map(len, self._missing(records, math.inf).values()))
            check_names(self.plan, self._complete(records, math.inf))
        return self.log

    def _missing(self, records: Mapping[str, CellRecords], limit: float) -> dict[str, Array]:
        return {key: records[key].lacking(reps) for key, reps in self._reps.items()}

    def _differing(self, stored: Mapping[str, CellRecords], count: int) -> list[str]:
        return super()._differing({key: stored[key] for key in stored.keys() & self._keys_to_recheck}, count)

    def _flush(self, rows: list[Row]) -> None:
        super()._flush(rows)
        self._on_progress(self.log.computed / max(self._planned, 1))
