"""After a worker's death: which replication caused it, if any did."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path

from studies.engine.guard import Underway, take_notes
from studies.engine.worker import Task, TaskResult, timeout_message
from studies.store.records import FAILED, SECONDS, Row

CRASH = "WorkerDied: the replication ended its worker process, by a crash, an exit or for lack of memory"


def replications_in(tasks: Sequence[Task]) -> list[Underway]:
    """All that may have been under way, for workers that left no notes."""
    return [Underway(key, rep) for task in tasks for rep in task.reps for keys in task.units for key in keys]


def inquest(
    suspects: Sequence[Underway], alone: Callable[[str, int], TaskResult], folder: Path, timeout: float | None
) -> Iterator[list[Row]]:
    """The rows of each suspect. One death ends all workers, so only one that kills its worker `alone` has failed."""
    for suspect in suspects:
        started = time.monotonic()
        has_hung = suspect.has_hung and sum(other.has_hung for other in suspects) == 1
        if not has_hung:
            try:
                yield alone(suspect.key, suspect.rep).rows
                continue
            except BrokenExecutor:
                has_hung = any(note.has_hung for note in take_notes(folder))
        if has_hung and not timeout:  # max_time has ended it
            return
        yield [
            (suspect.key, suspect.rep, SECONDS, None, time.monotonic() - started, None),
            (suspect.key, suspect.rep, FAILED, None, 1, timeout_message(timeout) if has_hung else CRASH),
        ]
