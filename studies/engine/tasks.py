"""Cutting the missing replications into tasks of about half a second, and estimating their time."""

import heapq
import time
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from sim.curves.series import Array
from studies.engine.guard import TimeLimits
from studies.engine.payload import Payload
from studies.engine.plan import Plan
from studies.engine.worker import Task, TaskResult, run_task
from studies.experiments.compiling import avoids_compiling

TRIAL_REPS = 10  # the first replications of a cell, after which its names and its random numbers are checked
_TASK_SECONDS = 0.5
_WORK_PER_FIXED_COST = 10  # a task is made longer where its fixed cost would be more than a tenth of it
_PROBE_SECONDS = 2.0  # the time that `estimate_seconds` may spend on timing replications
_SHORT_SECONDS = 0.2  # a replication this short is timed twice, since its first run is slowed by filling caches


def payload_of(plan: Plan, keys: Iterable[str]) -> Payload:
    """Gather what a worker needs for these cells."""
    experiments = {key: plan.experiments[key] for key in keys}
    with_user_code = frozenset(cell.key for cell in plan.design.cells if cell.code and cell.key in experiments)
    return Payload(experiments, with_user_code, plan.user_code.generators, plan.user_code.imported_late)


class TaskQueue:
    """Makes tasks for the streams in turn, so that all cells advance together and a partial table is whole.

    `limits`, `keeps` and `traced_reps` are passed on to each `Task`. `keys` has the record keys of each stream, and
    `in_flight` the tasks that have not yet come back, by their stream and first replication.
    """

    def __init__(self, plan: Plan, in_process: bool, limits: TimeLimits | None = None) -> None:
        self.plan = plan
        self.limits = limits or TimeLimits()
        self.keeps = False
        self.traced_reps = 0
        self.in_flight: dict[tuple[str, int], Task] = {}
        self.keys: dict[str, list[str]] = {}
        for key, stream in {cell.key: cell.stream for cell in plan.design.cells}.items():
            self.keys.setdefault(stream, []).append(key)
        self._reps_per_task: dict[str, int] = {}
        self._is_uncompiled = _is_better_uncompiled(plan)
        self._payloads: dict[str, bytes | Payload]
        if in_process:
            self._payloads = dict.fromkeys(self.keys, payload_of(plan, plan.experiments))
        else:
            self._payloads = {
                stream: plan.user_code.dumps(payload_of(plan, keys)) for stream, keys in self.keys.items()
            }

    def tasks(self, missing: Mapping[str, Array], deadline: float = np.inf) -> Iterator[Task]:
        """Give the tasks lazily, so that the size of each follows the timings observed so far."""
        self.in_flight.clear()
        streams = {stream: self._stream_tasks(stream, missing) for stream in self.keys}
        turns = [(0.0, stream) for stream in sorted(streams)]  # the stream with the least share handed out is next
        while turns and time.time() < deadline:
            _, stream = heapq.heappop(turns)
            following = next(streams[stream], None)
            if following is not None:
                share, task = following
                heapq.heappush(turns, (share, stream))
                self.in_flight[task.stream, task.reps[0]] = task
                yield task

    def observe(self, result: TaskResult) -> None:
        """Take note of a finished task and of its pace."""
        self.in_flight.pop((result.stream, result.reps[0]), None)
        seconds = max(_TASK_SECONDS, _WORK_PER_FIXED_COST * result.fixed_seconds)
        self._reps_per_task[result.stream] = int(seconds / result.seconds_per_rep)

    def task(self, stream: str, keys: list[str], reps: list[int]) -> Task:
        """Make the task of these replications of some cells of one stream."""
        units: dict[str, list[str]] = {}
        for key in keys:
            units.setdefault(self.plan.units[key], []).append(key)
        return Task(
            self._payloads[stream],
            list(units.values()),
            self.plan.design.seed,
            stream,
            reps,
            self.limits,
            run_id=self.plan.run_id,
            traced_reps=self.traced_reps,
            keeps=self.keeps,
            uncompiled=self._is_uncompiled,
        )

    def _stream_tasks(self, stream: str, missing: Mapping[str, Array]) -> Iterator[tuple[float, Task]]:
        """Give each task with the share of the stream's work that is handed out with it."""
        keys = [key for key in self.keys[stream] if len(missing.get(key, ()))]
        if not keys:
            return
        reps = np.unique(np.concatenate([missing[key] for key in keys]))
        needed = np.column_stack([np.isin(reps, missing[key]) for key in keys])  # shape (replications, cells)
        start = 0
        while start < len(reps):
            affordable = self._reps_per_task.get(stream, 1)
            size = max(1, min(affordable, len(reps) // self.plan.options.workers))
            # All replications of one task must be needed by the same cells.
            alike = (needed[start : start + size] == needed[start]).all(axis=1)
            length = len(alike) if alike.all() else int(alike.argmin())
            stop = start + length
            wanted = [key for key, is_needed in zip(keys, needed[start], strict=True) if is_needed]
            yield stop / len(reps), self.task(stream, wanted, reps[start:stop].tolist())
            start = stop


def _is_better_uncompiled(plan: Plan) -> bool:
    """Say whether to run in NumPy alone. That agrees only to single precision, too little to compare records."""
    if plan.design.shard_count > 1 or any(cell.code for cell in plan.design.cells):
        return False
    units = {plan.units[cell.key]: (plan.experiments[cell.key], cell.reps) for cell in plan.design.cells}
    return avoids_compiling(units.values())


def estimate_seconds(plan: Plan) -> float:
    """Estimate the time of a whole run, without importing and compiling.

    One replication is timed for as many streams as a few seconds allow. The others are taken to cost as much in
    proportion to their number of curves, their cells and their replications.
    """
    queue = TaskQueue(plan, in_process=True)
    reps: dict[str, int] = {}
    for cell in plan.design.cells:
        reps[cell.stream] = max(cell.reps, reps.get(cell.stream, 0))
    sizes = {stream: _size(plan, keys) for stream, keys in queue.keys.items()}

    seconds: dict[str, float] = {}
    started = time.monotonic()
    set_up = 0.0
    for stream in _probing_order(sizes):
        task = queue.task(stream, queue.keys[stream], [0])
        results = [run_task(task)]
        if results[0].seconds_per_rep < _SHORT_SECONDS:
            results.append(run_task(task))
        seconds[stream] = min(result.seconds_per_rep for result in results)
        set_up += sum(result.set_up_seconds for result in results)
        if time.monotonic() - started - set_up > _PROBE_SECONDS:
            break

    seconds_per_size = sum(seconds.values()) / sum(sizes[stream] for stream in seconds)
    per_rep = {stream: seconds.get(stream, seconds_per_size * size) for stream, size in sizes.items()}
    total = sum(per_rep[stream] * reps[stream] for stream in sizes)
    return total / plan.options.workers / plan.design.shard_count


def _size(plan: Plan, keys: list[str]) -> float:
    """Guess the relative cost of a stream's replication: the number of curves, summed over its batches of cells."""
    curves_by_unit: dict[str, float] = {}
    for key in keys:
        n = plan.experiments[key].settings().get("n")
        curves = n if isinstance(n, int) and n > 0 else 1
        curves_by_unit[plan.units[key]] = max(curves, curves_by_unit.get(plan.units[key], 0))
    return sum(curves_by_unit.values())


def _probing_order(sizes: Mapping[str, float]) -> list[str]:
    """Start with a stream of typical size, in case it is the only one timed. The rest are as good as random."""
    streams = sorted(sizes)
    typical = np.mean(list(sizes.values()))
    first = min(streams, key=lambda stream: abs(sizes[stream] - typical))
    return [first, *(stream for stream in streams if stream != first)]
