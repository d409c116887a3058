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
EMPTY_SECONDS = 600  # a run gives up once its cluster has had no worker for this long
_POLL_SECONDS = 0.5
_TASKS_PER_THREAD = 2  # so that a thread finds its next task waiting
_IGNORE_CTRL_C = """
import signal, threading
if threading.current_thread() is threading.main_thread():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
"""
# A local cluster reports a worker's death at once, and does not try the same task on three more. Nor does it give up a
# worker that is restarting when Dask looks for it, which could leave it with none.
_LOCAL_CONFIG = {"distributed.scheduler.allowed-failures": 0, "distributed.deploy.lost-worker-timeout": "1d"}


@contextmanager
def dask_workers(options: RunOptions) -> Iterator[Workers]:
    """Connect to the cluster at `scheduler`, or start a local one."""
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise InputError('backend=dask needs the cluster extra: pip install ".[cluster]" in the clone.') from None
    with _quiet(), ExitStack() as stack:
        if options.scheduler:
            yield partial(_results, stack.enter_context(_client(options.scheduler)))
        else:
            yield _LocalWorkers(options.workers, stack.enter_context(ExitStack()))


class _LocalWorkers:
    """A local cluster that is replaced after a death, so that no task from before it can be taken for the cause."""

    def __init__(self, count: int, resources: ExitStack) -> None:
        self._count = count
        self._resources = resources
        self._client: Any = None

    def __call__(self, tasks: Iterator[Task]) -> Generator[TaskResult, None, None]:
        self._client = self._client or self._started()
        try:
            yield from _results(self._client, tasks)
        except BrokenExecutor:
            self._client = None
            self._resources.close()
            raise

    def _started(self) -> Any:
        """Start the local cluster, and return a client of it."""
        import dask
        from distributed import LocalCluster

        self._resources.enter_context(dask.config.set(_LOCAL_CONFIG))
        with _ctrl_c_ignored():  # the workers inherit that; those that replace them run the preload
            cluster = LocalCluster(
                n_workers=self._count,
                threads_per_worker=1,
                dashboard_address=None,
                silence_logs=logging.CRITICAL + 1,
                preload=[_IGNORE_CTRL_C],
            )
            self._resources.enter_context(cluster)
        return self._resources.enter_context(_client(cluster))


def _client(address: Any) -> Any:
    from distributed import Client

    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}).") from None


def _results(client: Any, tasks: Iterator[Task]) -> Generator[TaskResult, None, None]:
    """Keep the cluster's threads supplied with tasks, and give the results as they arrive."""
    from distributed import KilledWorker

    pending = set[Any]()
    finished = queue.SimpleQueue[Any]()
    threads = 0
    counted = 0.0  # when the threads were last counted
    last_with_workers = time.monotonic()
    try:
        while True:
            if time.monotonic() - counted > _POLL_SECONDS:
                threads = sum(client.nthreads().values())
                counted = time.monotonic()
                if threads:
                    last_with_workers = counted
            if counted - last_with_workers > EMPTY_SECONDS:
                raise InputError(f"The Dask cluster has had no worker for {EMPTY_SECONDS} s. The same command resumes.")
            most_pending = _TASKS_PER_THREAD * max(threads, 1)
            room = max(most_pending - len(pending), 0)
            for task in itertools.islice(tasks, room):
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
    """Silence Dask's log, which has a traceback for every lost worker. The run's notes report such a loss."""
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
    """Ignore Ctrl-C inside the block. Only the main thread may do that, so in any other nothing changes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
