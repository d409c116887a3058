"""What runs in a worker: some replications of the cells that share one data stream."""

import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib import import_module
from itertools import takewhile
from types import ModuleType
from typing import TypeAlias

import numpy as np
import psutil
from threadpoolctl import ThreadpoolController

from sim.randomness import lending
from studies.engine.guard import Guard, Limits, Overdue, Underway
from studies.experiments.base import BrokenExperiment, Draw, Experiment, Record
from studies.experiments.contract import checked_records
from studies.store.records import FAILED, SECONDS, WARNED, Row, rows_of

_LEAK_BYTES = 3e9
_ONE_AT_A_TIME = threading.Lock()  # the warnings filter is global, and a Dask worker may have threads


@dataclass(frozen=True)
class Task:
    """`payload` holds the experiments by key, pickled unless the task stays in the driver's process.

    Each entry of `units` lists keys that are computed together.
    """

    payload: bytes | dict[str, Experiment]
    units: list[list[str]]
    seed: int
    stream: str
    reps: list[int]
    limits: Limits = field(default_factory=Limits)


@dataclass(frozen=True)
class TaskResult:
    """`reps` were asked for, and `completed` counts cells too. `abandoned` was under way when the time ran out."""

    stream: str
    reps: list[int]
    completed: int
    seconds: float
    rows: list[Row]
    abandoned: Underway | None = None
    modules: frozenset[str] = frozenset()


# Takes tasks as it has room for them, and gives results as they come. A dead worker raises BrokenExecutor.
Workers: TypeAlias = Callable[[Iterator[Task]], Generator[TaskResult, None, None]]


def run_task(task: Task) -> TaskResult:
    rows: list[Row] = []
    completed = 0
    abandoned = None
    with _ONE_AT_A_TIME, Guard(task.limits) as guard:
        started = time.perf_counter()
        experiments = _unpacked(task.payload)
        with single_threaded():
            try:
                for rep in takewhile(lambda _: time.time() < task.limits.deadline, task.reps):
                    draw = Draw(task.seed, task.stream, rep)
                    for keys in task.units:
                        rows += _run_unit(keys, [experiments[key] for key in keys], draw, guard)
                        completed += len(keys)
            except Overdue:
                abandoned = Underway(keys[0], rep)
    seconds = time.perf_counter() - started
    return TaskResult(task.stream, task.reps, completed, seconds, rows, abandoned, _imported(len(sys.modules)))


def timeout_message(timeout: float | None) -> str:
    return f"TimedOut: the replication took over timeout={timeout:g} seconds"


def single_threaded() -> AbstractContextManager[object]:
    """A context in which BLAS has one thread, so that results do not depend on the number of cores."""
    _load_libraries()
    return _controller(len(sys.modules)).limit(limits=1)


def watch_driver(driver: int, directory: str) -> None:
    """Leave Ctrl-C to the driver, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == driver and psutil.pid_exists(driver):  # on Windows an orphan keeps its parent's number
            time.sleep(1)
        os._exit(1)

    from joblib.externals.loky import process_executor

    # joblib takes a worker that grows by 300 MB to be leaking, and replaces it. A pretrained model is larger.
    vars(process_executor).update(_MAX_MEMORY_LEAK_SIZE=_LEAK_BYTES)
    os.chdir(directory)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _unpacked(payload: bytes | dict[str, Experiment]) -> dict[str, Experiment]:
    """A copy for this task alone, since a user's object may change as it works."""
    if not isinstance(payload, bytes):
        return deepcopy(payload)
    modules, experiments = _loaded(payload)
    sys.modules.update(modules)
    return deepcopy(experiments)


@lru_cache(16)
def _loaded(payload: bytes) -> tuple[dict[str, ModuleType], dict[str, Experiment]]:
    """Kept for later tasks, with all that its data have computed. The tasks of several streams take turns."""
    return pickle.loads(payload)


def _run_unit(keys: Sequence[str], batch: Sequence[Experiment], draw: Draw, guard: Guard) -> list[Row]:
    started = time.perf_counter()
    shared = draw.shared_seconds
    records: list[Record] = []
    failure = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            with guard.watching(keys, draw.rep), lending(draw.predictor_rng):
                records = checked_records(batch, draw)
        except Overdue:
            if not guard.limits.timeout:
                raise
            failure = timeout_message(guard.limits.timeout)
        except (MemoryError, BrokenExperiment):  # a fault of the machine or the code, and not of this replication
            raise
        except (Exception, SystemExit) as error:
            failure = f"{type(error).__name__}: {error}"
    if len(batch) > 1 and (failure or caught):  # find out which cells it concerns
        return [row for key, cell in zip(keys, batch, strict=True) for row in _run_unit([key], [cell], draw, guard)]
    seconds = time.perf_counter() - started - (draw.shared_seconds - shared)
    rows: list[Row] = [(key, draw.rep, SECONDS, None, seconds, None) for key in keys]
    if caught:
        rows.append(
            (keys[0], draw.rep, WARNED, None, len(caught), f"{caught[0].category.__name__}: {caught[0].message}")
        )
    if failure:
        return [*rows, (keys[0], draw.rep, FAILED, None, 1, failure)]
    for key, record in zip(keys, records, strict=True):
        rows += rows_of(key, draw.rep, record, batch[0].arrays)
    return rows


@cache
def _load_libraries() -> None:
    """SciPy has a BLAS of its own, which a limit misses if it is loaded later."""
    import_module("scipy.linalg")
    np.empty(30 << 20, np.uint8)  # freeing one large block teaches glibc to reuse memory, which spares page faults


@lru_cache(1)
def _imported(modules: int) -> frozenset[str]:
    """The packages, looked for anew whenever there are more `modules`."""
    return frozenset(name for name in list(sys.modules) if "." not in name)


@lru_cache(1)
def _controller(modules: int) -> ThreadpoolController:
    """The thread pools are looked for anew whenever more `modules` have been imported."""
    return ThreadpoolController()
