"""Cutting the missing replications into tasks of about half a second."""

import heapq
import time
from collections.abc import Iterator, Mapping

import numpy as np

from sim.curves.series import Array
from studies.engine.guard import Limits
from studies.engine.plan import Plan
from studies.engine.worker import Task, TaskResult, run_task

_TASK_SECONDS = 0.5
_PROBE_SECONDS = 6.0


class TaskQueue:
    """Serves the streams in turn, so that all cells advance together and a partial table is whole."""

    def __init__(self, plan: Plan, in_process: bool, limits: Limits | None = None) -> None:
        self.plan = plan
        self.limits = limits or Limits()
        self.in_flight: dict[tuple[str, int], Task] = {}
        self.keys: dict[str, list[str]] = {}
        for key, stream in {cell.key: cell.stream for cell in plan.design.cells}.items():
            self.keys.setdefault(stream, []).append(key)
        self._seconds_per_rep: dict[str, float] = {}
        experiments = {stream: {key: plan.experiments[key] for key in keys} for stream, keys in self.keys.items()}
        self._payloads = {
            stream: experiment if in_process else plan.user_code.dumps(experiment)
            for stream, experiment in experiments.items()
        }

    def tasks(self, missing: Mapping[str, Array], deadline: float = np.inf) -> Iterator[Task]:
        """Lazily, so that each task's size follows the timings `observed` so far."""
        self.in_flight.clear()
        streams = {stream: self._stream_tasks(stream, missing) for stream in self.keys}
        turns = [(0.0, stream) for stream in sorted(streams)]
        while turns and time.time() < deadline:
            _, stream = heapq.heappop(turns)
            if (following := next(streams[stream], None)) is not None:
                heapq.heappush(turns, (following[0], stream))
                task = following[1]
                self.in_flight[task.stream, task.reps[0]] = task
                yield task

    def observed(self, result: TaskResult) -> None:
        self.in_flight.pop((result.stream, result.reps[0]), None)
        self._seconds_per_rep[result.stream] = result.seconds / len(result.reps)

    def task(self, stream: str, keys: list[str], reps: list[int]) -> Task:
        units: dict[str, list[str]] = {}
        for key in keys:
            units.setdefault(self.plan.units[key], []).append(key)
        return Task(self._payloads[stream], list(units.values()), self.plan.design.seed, stream, reps, self.limits)

    def _stream_tasks(self, stream: str, missing: Mapping[str, Array]) -> Iterator[tuple[float, Task]]:
        """Each task with the share of the stream's work that is handed out with it."""
        keys = [key for key in self.keys[stream] if len(missing.get(key, ()))]
        if not keys:
            return
        reps = np.unique(np.concatenate([missing[key] for key in keys]))
        needed = np.column_stack([np.isin(reps, missing[key]) for key in keys])
        start = 0
        while start < len(reps):
            affordable = int(_TASK_SECONDS / self._seconds_per_rep.get(stream, np.inf))
            size = max(1, min(affordable, len(reps) // self.plan.options.workers))
            alike = (needed[start : start + size] == needed[start]).all(axis=1)
            stop = start + (len(alike) if alike.all() else int(alike.argmin()))
            wanted = [key for key, is_needed in zip(keys, needed[start], strict=True) if is_needed]
            yield stop / len(reps), self.task(stream, wanted, reps[start:stop].tolist())
            start = stop


def estimate_seconds(plan: Plan) -> float:
    """The run time from one timed replication of each stream, or of as many as a few seconds allow."""
    queue = TaskQueue(plan, in_process=True)
    reps = {cell.stream: cell.reps for cell in sorted(plan.design.cells, key=lambda cell: cell.reps)}
    streams = list(queue.keys)
    run_task(queue.task(streams[0], queue.keys[streams[0]], [0]))  # loads the compiled kernels
    started = time.monotonic()
    costs = []
    for stream in sorted(streams):  # the order of digests is as good as random
        costs.append(run_task(queue.task(stream, queue.keys[stream], [0])).seconds * reps[stream])
        if time.monotonic() - started > _PROBE_SECONDS:
            break
    return float(np.mean(costs)) * len(streams) / plan.options.workers / plan.design.shard_count
