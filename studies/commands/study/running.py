"""From a plan to its written results, for every command that is a study."""

from studies.commands.study.deciding import UntilDecided
from studies.engine.execute import execute
from studies.engine.plan import Plan
from studies.report.results import Results
from studies.store.directory import Store


def run_plan(plan: Plan, progress: bool, has_figures: bool = True) -> Results:
    store = Store(plan.options.directory(plan.design.study))
    rules = [UntilDecided(plan, store.directory)] if plan.options.stop else []
    with store.locked():
        results = Results(store, execute(plan, store, progress, rules).notes, plan.study.code)
        results._write(has_figures)
    return results
