"""Tasks as Dask futures. Workers may join and leave at any time."""

import itertools
import logging
import queue
import signal
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from sim.checks import InputError
from studies.config.options import RunOptions
from studies.engine.worker import Task, TaskResult, Workers, run_task

CONNECT_SECONDS = 10
EMPTY_SECONDS = 600
_POLL_SECONDS = 0.5
_TASKS_PER_THREAD = 2
_IGNORE_CTRL_C = """
import signal, threading
if threading.current_thread() is threading.main_thread():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
"""


@contextmanager
def dask_workers(options: RunOptions) -> Iterator[Workers]:
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError('backend=dask needs the cluster extra: pip install ".[cluster]" in the clone.') from None
    with _quiet(), ExitStack() as stack:
        address = options.scheduler
        if not address:
            with _ctrl_c_ignored():  # the workers inherit that; those that replace them run the preload
                settings = {
                    "dashboard_address": None,
                    "silence_logs": logging.CRITICAL + 1,
                    "preload": [_IGNORE_CTRL_C],
                }
                address = stack.enter_context(LocalCluster(n_workers=options.workers, threads_per_worker=1, **settings))
        try:
            client = stack.enter_context(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {options.scheduler} ({error}).") from None
        yield partial(_results, client)


def _results(client: Any, tasks: Iterator[Task]) -> Generator[TaskResult, None, None]:
    from distributed import KilledWorker

    pending = set[Any]()
    finished = queue.SimpleQueue[Any]()
    threads = 0
    counted = 0.0
    last_staffed = time.monotonic()
    try:
        while True:
            if time.monotonic() - counted > _POLL_SECONDS:
                threads = sum(client.nthreads().values())
                counted = time.monotonic()
                last_staffed = counted if threads else last_staffed
            if counted - last_staffed > EMPTY_SECONDS:
                raise InputError(f"The Dask cluster has had no worker for {EMPTY_SECONDS} s. The same command resumes.")
            for task in itertools.islice(tasks, max(_TASKS_PER_THREAD * max(threads, 1) - len(pending), 0)):
                future = client.submit(partial(run_task, task), pure=False)
                future.add_done_callback(finished.put)
                pending.add(future)
            if not pending:
                return
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            pending.discard(future)
            yield future.result()
    except KilledWorker as error:
        raise BrokenExecutor from error
    except (OSError, CancelledError) as error:
        raise InputError(f"The Dask scheduler was lost ({type(error).__name__}). The same command resumes.") from None
    finally:
        for future in pending:
            future.release()


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for every lost worker; we say it in a sentence."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
