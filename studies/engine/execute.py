"""A plan's run in its directory, from the lock to run.json."""

import sys
import time
from collections.abc import Sequence

from studies.config.citations import cited
from studies.engine.log import RunLog
from studies.engine.plan import Plan
from studies.engine.runner import Runner
from studies.engine.stopping import StoppingRule
from studies.store.directory import Store
from studies.store.provenance import RunFile, environment


def execute(plan: Plan, store: Store, progress: bool, rules: Sequence[StoppingRule] = ()) -> RunLog:
    """Run a plan. The caller holds the store's lock. An interrupted run keeps its timing too."""
    if progress and plan.opening_note:
        print(plan.opening_note, file=sys.stderr, flush=True)
    runner = Runner(plan, store, progress, rules)
    started = time.monotonic()
    try:
        return runner.run()
    finally:
        if runner.log.has_begun:
            record_run(plan, store, runner.log, time.monotonic() - started)


def record_run(plan: Plan, store: Store, log: RunLog, seconds: float) -> None:
    """Add a run's settings, versions and timing to run.json."""
    file = RunFile.read(store.directory)
    file.config = plan.settings()
    file.papers = cited(plan.study.entries())
    if log.computed:
        file.environments.append(environment(log.modules) | _r_versions(plan))
        timing = {
            "readings": list(plan.design.conventions),
            "replications": log.computed,
            "wall_seconds": round(seconds, 2),
            "worker_seconds": round(log.worker_seconds, 2),
            "backend": plan.options.backend,
            "jobs": None if plan.options.scheduler else plan.options.workers,
        }
        file.timings.append(timing)
    file.write(store.directory, log.design)


def _r_versions(plan: Plan) -> dict[str, str]:
    """Return the versions of R and of the R packages that the run uses."""
    versions = {}
    for external in plan.user_code.external.values():
        for name, version in external.versions.items():
            shown_name = name if name == "R" else f"R:{name}"
            versions[shown_name] = version
    return versions
