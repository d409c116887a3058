"""From a plan to its written results, for every command that is a study."""

from studies.commands.sequential.folders import refuse_to_overwrite
from studies.commands.study.deciding import stopping_rules
from studies.engine.execute import execute
from studies.engine.plan import Plan
from studies.report.results import Results
from studies.store.directory import Store


def run_plan(plan: Plan, progress: bool, has_figures: bool = True) -> Results:
    """Compute the replications that the plan's directory lacks, and write its tables, figures and page."""
    store = Store(plan.options.directory(plan.design.study))
    refuse_to_overwrite(store.directory)
    with store.locked():
        log = execute(plan, store, progress, stopping_rules(plan, store.directory))
        results = Results(store, log.notes, plan.study.code)
        results._write(has_figures)
    return results
