"""The rule of `stop=decided`: go on only with the cells on which an undecided claim still depends."""

from collections.abc import Mapping
from pathlib import Path

from sim.checks import InputError
from studies.engine.plan import Plan
from studies.report.claims import fault_of, study_claims
from studies.report.stored import StoredRun
from studies.store.records import CellRecords


class UntilDecided:
    """A stopping rule for the engine. It judges the claims exactly as the report will."""

    def __init__(self, plan: Plan, directory: Path) -> None:
        self.plan = plan
        self.directory = directory

    def unsettled(self, records: Mapping[str, CellRecords]) -> set[str]:
        """Return the keys of the cells whose further replications could still decide a claim."""
        run = StoredRun(self.plan.design, records, self.directory, self.plan.study.code)
        keys = set()
        for judged in study_claims(run):
            if judged.fault:
                raise InputError(fault_of(judged))
            for cell in run.design.cells:
                if cell.id in judged.verdict.open_cells and judged.reading in (None, cell.reading):
                    keys.add(cell.key)
        if not keys <= records.keys():  # the members of a panel have no records of their own
            return set(records)
        return keys


def stopping_rules(plan: Plan, directory: Path) -> list[UntilDecided]:
    """Return the rule of `stop=decided` if the plan asks for it, as the list of further rules that the engine takes."""
    return [UntilDecided(plan, directory)] if plan.options.stop else []
