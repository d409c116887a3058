"""Studies that draw the same data are computed in one run, so that they share each replication's work.

Each study keeps its own directory, with the records, the design and the run.json that `ftslab run` would give it.
"""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from studies.commands.study.deciding import stopping_rules
from studies.engine.execute import execute, record_run
from studies.engine.keys import CellKeys
from studies.engine.log import RunLog
from studies.engine.plan import Plan
from studies.engine.runner import Runner
from studies.store.design import Design
from studies.store.directory import Store
from studies.store.records import CellRecords
from studies.store.rows import SECONDS


def groups_sharing_data(plans: Sequence[Plan]) -> list[list[Plan]]:
    """Put each plan in the first group with which it can share work, or else in a new one."""
    groups: list[list[Plan]] = []
    open_groups: list[list[Plan]] = []  # those that a further plan may join
    for plan in plans:
        if _needs_its_own_run(plan):
            groups.append([plan])
            continue
        suitable = [group for group in open_groups if _can_join(plan, group)]
        if suitable:
            suitable[0].append(plan)
        else:
            new_group = [plan]
            groups.append(new_group)
            open_groups.append(new_group)
    return groups


def _can_join(plan: Plan, group: Sequence[Plan]) -> bool:
    """Say whether a plan shares a stream with a group, but no record key, since a record belongs to one store."""
    cells = [cell for member in group for cell in member.design.cells]
    streams = {cell.stream for cell in cells}
    keys = {cell.key for cell in cells}
    has_common_stream = any(cell.stream in streams for cell in plan.design.cells)
    return has_common_stream and keys.isdisjoint(plan.experiments)


def _needs_its_own_run(plan: Plan) -> bool:
    """Whether the run may do more than add records.

    A stopping rule reads the study's own tables. Kept replications, the checks of a user's code, and failures that get
    another try all work on further files in the study's own directory.
    """
    options = plan.options
    if options.precision or options.stop or options.keep or any(cell.code for cell in plan.design.cells):
        return True
    stored = Store(options.directory(plan.design.study)).records(plan.experiments)
    return any(records.failures for records in stored.values())


def execute_together(plans: Sequence[Plan], stores: Sequence[Store], progress: bool) -> list[str]:
    """Compute what the stores lack, and return the run's notes. The caller holds the stores' locks."""
    if len(plans) == 1:
        rules = stopping_rules(plans[0], stores[0].directory)
        return execute(plans[0], stores[0], progress, rules).notes
    store = _JointStore(plans, stores)
    runner = Runner(_joint_plan(plans), store, progress)
    started = time.monotonic()
    try:
        return runner.run().notes
    finally:
        if runner.log.has_begun:
            store.record_runs(runner.log, time.monotonic() - started)


def _joint_plan(plans: Sequence[Plan]) -> Plan:
    """Make one plan with the cells of all. The name of each part then begins with that of its study."""
    parts = []
    cells = []
    experiments = {}
    units: dict[str, str] = {}
    keys: dict[str, CellKeys] = {}
    processes: dict[str, Any] = {}
    # The last study goes first, since a paper's study of power computes all that its table of sizes needs.
    for plan in reversed(plans):
        parts += [replace(part, name=_joint_name(plan, part.name)) for part in plan.design.parts]
        cells += [replace(cell, part=_joint_name(plan, cell.part)) for cell in plan.design.cells]
        # Cells of different studies may have the same settings but for their size, and are still computed apart.
        units |= {key: _joint_name(plan, unit) for key, unit in plan.units.items()}
        keys |= plan.keys
        for cell in plan.design.cells:
            experiments[cell.key] = _with_common_process(plan.experiments[cell.key], cell.stream, processes)
    title = ", ".join(plan.design.study for plan in plans)
    design = replace(plans[0].design, study=title, parts=parts, cells=cells)
    return replace(plans[0], design=design, experiments=experiments, units=units, keys=keys)


def _joint_name(plan: Plan, name: str) -> str:
    return f"{plan.design.study}/{name}"


def _with_common_process(experiment: Any, stream: str, processes: dict[str, Any]) -> Any:
    """Give an experiment the first process of its stream in `processes`, if that equals its own.

    A replication shares a series only between cells whose process is the same object.
    """
    process = experiment.settings().get("process")
    if process is None:
        return experiment
    common = processes.setdefault(stream, process)
    if common is process or common != process:
        return experiment
    return replace(experiment, process=common)


class _JointStore(Store):
    """The stores of several studies, which the runner sees as one. Each record goes to the study that has its key."""

    def __init__(self, plans: Sequence[Plan], stores: Sequence[Store]) -> None:
        super().__init__(stores[0].directory)
        self._members = list(zip(plans, stores, strict=True))
        self._computed: Counter[str] = Counter()  # replications of cells, by study
        self._seconds = {plan.design.study: 0.0 for plan in plans}

    def append(self, table: pa.Table) -> None:
        for plan, store in self._members:
            rows = table.filter(pc.is_in(table["key"], pa.array(list(plan.experiments))))
            if len(rows):
                store.append(rows)
                seconds = rows.filter(pc.equal(rows["name"], SECONDS))["value"]
                self._computed[plan.design.study] += len(seconds)
                self._seconds[plan.design.study] += pc.sum(seconds, min_count=0).as_py()

    def records(self, keys: Iterable[str]) -> dict[str, CellRecords]:
        wanted = list(keys)
        records: dict[str, CellRecords] = {}
        for plan, store in self._members:
            records |= store.records(key for key in wanted if key in plan.experiments)
        return records

    def set_aside_damaged(self) -> list[str]:
        return [note for _, store in self._members for note in store.set_aside_damaged()]

    def write_design(self, design: Design) -> None:
        for plan, store in self._members:
            store.write_design(_design_of(plan, design))

    def record_runs(self, log: RunLog, wall_seconds: float) -> None:
        """Write each study's run.json. The run's time is divided in proportion to the seconds of their records."""
        total = sum(self._seconds.values())
        for plan, store in self._members:
            share = self._seconds[plan.design.study] / total if total else 0.0
            log_of_study = replace(
                log,
                design=_design_of(plan, log.design),
                computed=self._computed[plan.design.study],
                worker_seconds=share * log.worker_seconds,
            )
            record_run(plan, store, log_of_study, share * wall_seconds)


def _design_of(plan: Plan, joint: Design) -> Design:
    """Return the plan's design, with the numbers of replications that the joint run has settled on."""
    reps = {(cell.part, cell.key, cell.id): cell.reps for cell in joint.cells}
    cells = []
    for cell in plan.design.cells:
        joint_part = _joint_name(plan, cell.part)
        cells.append(replace(cell, reps=reps[joint_part, cell.key, cell.id]))
    return replace(plan.design, cells=cells)
