"""A plan's run in its directory, from the lock to run.json."""

import sys
import time

from studies.engine.plan import Plan
from studies.engine.runner import RunLog, Runner
from studies.store.directory import Store
from studies.store.provenance import read_run_file, write_run_file


def execute(plan: Plan, store: Store, progress: bool) -> RunLog:
    """The caller holds the store's lock. An interrupted run keeps its timing too."""
    if progress and plan.forewarning:
        print(plan.forewarning, file=sys.stderr, flush=True)
    runner, started = Runner(plan, store, progress), time.monotonic()
    try:
        return runner.run()
    finally:
        timings = read_run_file(store.directory)["timings"]
        if runner.log.computed:
            timings.append(
                {
                    "readings": list(plan.design.conventions),
                    "replications": runner.log.computed,
                    "wall_seconds": round(time.monotonic() - started, 2),
                    "worker_seconds": round(runner.log.worker_seconds, 2),
                    "backend": plan.options.backend,
                    "jobs": None if plan.options.scheduler else plan.options.workers,
                }
            )
        write_run_file(store.directory, runner.log.design, plan.settings(), timings)
