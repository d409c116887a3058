"""Find the replication that caused the death of a worker, if any did."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path

from studies.engine.guard import RunningReplication, take_markers
from studies.engine.worker import Task, TaskResult
from studies.store.failures import timed_out, worker_died
from studies.store.rows import FAILED, SECONDS, Row


def replications_in(tasks: Sequence[Task]) -> list[RunningReplication]:
    """List all replications of these tasks. Any may have been running, if the workers have left no markers."""
    replications = []
    for task in tasks:
        keys = [key for unit in task.units for key in unit]
        replications += [RunningReplication(key, rep) for rep in task.reps for key in keys]
    return replications


def rows_of_suspects(
    suspects: Sequence[RunningReplication], alone: Callable[[str, int], TaskResult], folder: Path, timeout: float | None
) -> Iterator[list[Row]]:
    """Give the rows of each replication that was running when a worker died.

    One death ends all workers. So each is computed again `alone`, and has failed only if it then ends its worker.
    """
    hung_count = sum(suspect.has_hung for suspect in suspects)
    for suspect in suspects:
        has_hung = suspect.has_hung and hung_count == 1
        if not has_hung:
            try:
                yield alone(suspect.key, suspect.rep).rows
                continue
            except BrokenExecutor:
                has_hung = any(marked.has_hung for marked in take_markers(folder))
        if has_hung and not timeout:  # max_time has ended it
            return
        failure = timed_out(timeout) if has_hung else worker_died(timeout)
        yield [
            (suspect.key, suspect.rep, SECONDS, None, float("nan"), None),  # a dead worker reports no CPU time
            (suspect.key, suspect.rep, FAILED, None, 1, failure),
        ]
