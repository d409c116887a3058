"""Where the tasks run. Both back ends are driven through joblib."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import joblib

from sim.checks import InputError, require_choice
from studies.engine.options import RunOptions
from studies.engine.worker import watch_driver

_CONNECT_SECONDS = 10


@contextmanager
def backend(options: RunOptions) -> Iterator[None]:
    require_choice("backend", options.backend, ["loky", "serial", "dask"])
    with ExitStack() as stack:
        if options.backend == "dask":
            _enter_dask(stack, options)
            stack.enter_context(joblib.parallel_config("dask", n_jobs=-1, wait_for_workers_timeout=600))
        elif options.in_process:
            stack.enter_context(joblib.parallel_config("sequential", n_jobs=1))
        else:
            watching = {"initializer": watch_driver, "initargs": (os.getpid(),)}
            stack.enter_context(
                joblib.parallel_config("loky", n_jobs=options.workers, inner_max_num_threads=1, **watching)
            )
        yield


def _enter_dask(stack: ExitStack, options: RunOptions) -> None:
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError('backend=dask needs the cluster extra: pip install ".[cluster]" in the clone.') from None
    address = options.scheduler or stack.enter_context(
        LocalCluster(
            n_workers=options.workers, threads_per_worker=1, dashboard_address=None, silence_logs=logging.ERROR
        )
    )
    try:
        stack.enter_context(Client(address, timeout=_CONNECT_SECONDS))
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {options.scheduler} ({error}).") from None
