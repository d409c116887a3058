"""What runs in a worker: some replications of the cells that share one data stream."""

import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import dataclass
from functools import cache, lru_cache
from types import ModuleType

import numpy as np
from threadpoolctl import ThreadpoolController

from studies.experiments.base import BrokenExperiment, Draw, Experiment, Record
from studies.experiments.contract import checked_records
from studies.store.records import BOOL, FAILED, SECONDS, WARNED, Row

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


@dataclass(frozen=True)
class TaskResult:
    stream: str
    reps: int
    completed: int
    seconds: float
    rows: list[Row]


def run_task(task: Task) -> TaskResult:
    rows: list[Row] = []
    with _ONE_AT_A_TIME, single_threaded():
        started = time.perf_counter()
        experiments = _unpacked(task.payload)
        for rep in task.reps:
            draw = Draw(task.seed, task.stream, rep)
            for keys in task.units:
                rows += _run_unit(keys, [experiments[key] for key in keys], draw)
    completed = len(task.reps) * sum(map(len, task.units))
    return TaskResult(task.stream, len(task.reps), completed, time.perf_counter() - started, rows)


def single_threaded() -> AbstractContextManager[object]:
    """A context in which BLAS has one thread, so that results do not depend on the number of cores."""
    return _controller().limit(limits=1)


def watch_driver(driver: int, directory: str) -> None:
    """Leave Ctrl-C to the driver, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == driver:
            time.sleep(1)
        os._exit(1)

    os.chdir(directory)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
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


def _run_unit(keys: Sequence[str], batch: Sequence[Experiment], draw: Draw) -> list[Row]:
    started, shared = time.perf_counter(), draw.shared_seconds
    records: list[Record] = []
    failure = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            records = checked_records(batch, draw)
        except (
            MemoryError,
            BrokenExperiment,
        ):  # a fault of the machine or the code, which must not be stored as the replication's
            raise
        except (Exception, SystemExit) as error:
            failure = f"{type(error).__name__}: {error}"
    if len(batch) > 1 and (failure or caught):  # find out which cells it concerns
        return [row for key, cell in zip(keys, batch, strict=True) for row in _run_unit([key], [cell], draw)]
    seconds = time.perf_counter() - started - (draw.shared_seconds - shared)
    rows: list[Row] = [(key, draw.rep, SECONDS, None, seconds, None) for key in keys]
    if caught:
        rows.append(
            (keys[0], draw.rep, WARNED, None, len(caught), f"{caught[0].category.__name__}: {caught[0].message}")
        )
    if failure:
        return [*rows, (keys[0], draw.rep, FAILED, None, 1, failure)]
    return rows + [row for key, record in zip(keys, records, strict=True) for row in _rows(key, draw.rep, record)]


def _rows(key: str, rep: int, record: Record) -> Iterator[Row]:
    for name, array in record.items():
        if array.ndim:
            yield from ((key, rep, name, index, value, None) for index, value in enumerate(array.ravel().tolist()))
        else:
            yield key, rep, name, None, float(array), BOOL if array.dtype == bool else None


@cache
def _controller() -> ThreadpoolController:
    # Freeing one large block teaches glibc to reuse memory; else each temporary array costs page faults.
    np.empty(30 << 20, np.uint8)
    return ThreadpoolController()
