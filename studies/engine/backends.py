"""Where the tasks run: in this process, in joblib's workers, or on a Dask cluster."""

import os
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial

import psutil

from sim.checks import require_choice
from studies.config.options import RunOptions
from studies.engine.worker import Task, TaskResult, Workers, run_task

_LEAK_BYTES = 3e9  # a worker whose memory has grown by this much is replaced


@contextmanager
def workers(options: RunOptions) -> Iterator[Workers]:
    """Start the workers that the options ask for."""
    require_choice("backend", options.backend, ["loky", "serial", "dask"])
    if options.backend == "dask":
        from studies.engine.cluster import dask_workers

        with dask_workers(options) as results:
            yield results
    elif options.in_process:
        yield lambda tasks: (run_task(task) for task in tasks)
    else:
        import joblib

        # Workers outlive a run. Other `initargs` replace them, as a new working directory requires.
        watching = {"initializer": watch_driver, "initargs": (os.getpid(), os.getcwd())}
        pool = joblib.parallel_config("loky", n_jobs=max(options.workers, 2), inner_max_num_threads=1, **watching)
        with _quiet_cancellation(), pool:
            # joblib would run a single job in this process. So there are two, which get one task at a time.
            in_flight = 2 * options.workers if options.workers > 1 else 1
            yield partial(_joblib_results, in_flight=in_flight)


def watch_driver(driver: int, directory: str) -> None:
    """Prepare a new worker: it leaves Ctrl-C to the driver, the process that started the run, and ends with it."""

    def watch() -> None:
        while os.getppid() == driver and psutil.pid_exists(driver):  # on Windows an orphan keeps its parent's number
            time.sleep(1)
        os._exit(1)

    _allow_large_models()
    os.chdir(directory)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _allow_large_models() -> None:
    """Raise the growth in memory at which loky replaces a worker, since a pretrained model is larger than its 300 MB.

    loky has no public setting for this. Should the constant go, a worker that loads a model is merely replaced.
    """
    from joblib.externals.loky import process_executor

    vars(process_executor).update(_MAX_MEMORY_LEAK_SIZE=_LEAK_BYTES)


@contextmanager
def _quiet_cancellation() -> Iterator[None]:
    """Hide the traceback that loky's thread may print when a run stops, as it looks for a task just cancelled."""
    report = threading.excepthook

    def report_others(raised: threading.ExceptHookArgs) -> None:
        packages = [str(frame.f_globals.get("__package__")) for frame, _ in traceback.walk_tb(raised.exc_traceback)]
        is_from_joblib = bool(packages) and packages[-1].partition(".")[0] == "joblib"
        if not (is_from_joblib and raised.exc_type is KeyError):
            report(raised)

    threading.excepthook = report_others
    try:
        yield
    finally:
        threading.excepthook = report


def _joblib_results(tasks: Iterator[Task], in_flight: int) -> Generator[TaskResult, None, None]:
    """Give the results as they arrive, with at most `in_flight` tasks handed out at a time."""
    import joblib

    parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1, pre_dispatch=in_flight, max_nbytes=None)
    results = parallel(joblib.delayed(run_task)(task) for task in tasks)
    try:
        for result in results:  # noqa: UP028, since `yield from` would close it before the filter below
            yield result
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib's remark that tasks were cancelled
            results.close()
