"""A study as the simulator of a sequential design. The engine computes the replications, and its store keeps them.

In an ordinary run, cells with the same data-generating settings share their random numbers by replication number. A
sequential design needs independent values, so here every replication gets a number that no other has, at any setting.
The numbers follow from the results so far, so the same command asks for the same replications again, and resumes.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

import numpy as np

from sim.checks import InputError, suggest
from sim.curves.series import Array
from sim.sequential.space import Point, Range
from studies.commands.sequential.question import Question
from studies.commands.sequential.spaces import setting_at, setting_in_words
from studies.common.criterion import Criterion
from studies.common.external import working_for
from studies.common.labels import in_words, label
from studies.common.notes import as_warning
from studies.config.effects import NoEffect
from studies.engine.plan import Plan, make_plan
from studies.engine.progress import Meter
from studies.engine.runner import compute_replications
from studies.experiments.base import Outcome
from studies.report.stored import StoredRun
from studies.store.design import Cell
from studies.store.directory import Store

_VISITS_TO_SPLIT = 3  # `is_mean` examines so many visits
_TRIAL_POSITIONS = (0.5, 0.1, 0.9, 0.3, 0.7, 0.0, 1.0)  # on the diagonal of the space, where a first plan is sought


@dataclass(frozen=True)
class Visit:
    """The replications of one round at one setting. `failures` holds the message of each one that failed."""

    round: int
    point: Point
    reps: Array
    outcome: Outcome
    failures: list[str]

    @property
    def missing(self) -> int:
        """The number of replications that ran through, but gave no value of the criterion."""
        return len(self.reps) - len(self.failures) - len(self.outcome.values)


class StudySimulator:
    """Runs a study at the points that a design asks for. As a context it holds the lock of the output directory.

    `refusals` has the message for each point whose setting the study refuses, such as too few curves for a method.
    `criteria` has the criterion as it holds at each point, since its target may depend on the setting.
    `check_criterion` is given each of these as soon as it is known, and may refuse it.
    """

    def __init__(
        self, question: Question, progress: bool, check_criterion: Callable[[Criterion], object] | None = None
    ) -> None:
        self.question = question
        self.visits: list[Visit] = []
        self.refusals: dict[Point, str] = {}
        self.criteria: dict[Point, Criterion] = {}
        self._plans: dict[Point, Plan] = {}
        self._engine_notes: list[str] = []
        self._checked_keys: set[str] = set()
        self._round = 0
        self._check_criterion = check_criterion
        self._resources = ExitStack()

        self.plan = self._first_plan()
        self.store = Store(self.plan.options.directory(f"{self.plan.design.study}-{question.name}"))
        if (self.store.directory / "design.json").exists():
            raise InputError(
                f"{self.store.directory} holds the results of a run, whose report {question.name} would replace. "
                "Choose another out."
            )
        self._meter = Meter(f"{question.name} {self.plan.design.study}", progress)

    def __enter__(self) -> Self:
        self._resources.enter_context(self.store.locked())
        self._resources.enter_context(working_for(self.plan.run_id, is_last=True))
        self._resources.enter_context(self._meter)
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    @property
    def reps(self) -> int:
        """The number of replications so far, with those that failed."""
        return sum(len(visit.reps) for visit in self.visits)

    def __call__(self, counts: Mapping[Point, int]) -> dict[Point, Array]:
        """Run one round, and return the criterion's values in its successful replications."""
        self._round += 1
        waiting = [point for point in counts if self._plan_at(point) is not None]
        # Until the criterion has been seen once, a single setting runs ahead, so that a wrong name costs little.
        if waiting and not self.criteria:
            first = waiting.pop(0)
            self._run({first: counts[first]})
        # Settings can share a plan only if the same code of the user's takes part in them.
        counts_by_code: dict[str, dict[Point, int]] = {}
        for point in waiting:
            group = counts_by_code.setdefault(self._cell_at(point).code, {})
            group[point] = counts[point]
        for group in counts_by_code.values():
            self._run(group)
        values = {visit.point: visit.outcome.values for visit in self.visits if visit.round == self._round}
        return {point: np.asarray(values.get(point, []), dtype=float) for point in counts}

    def setting(self, point: Point) -> dict[str, Any]:
        """Return the value of each key of the space at a point."""
        return setting_at(self.question.space, point)

    def lack_of_values(self) -> InputError:
        """Return the error for a first round in which no replication gave a value of the criterion."""
        causes = " ".join(self._losses())
        return InputError(f"No replication gave a value of {self.question.criterion}. {causes}")

    def notes(self) -> list[str]:
        """Return what was lost and why, and the notes of the study and the engine."""
        losses = [as_warning(loss) for loss in self._losses()]
        if any(visit.failures or visit.missing for visit in self.visits):
            losses.append(as_warning("The estimates rest on the other replications, which may not be typical."))
        notes = [*losses, *self.question.notes, *self.plan.design.notes, *self._engine_notes]
        return list(dict.fromkeys(notes))

    def _losses(self) -> Iterator[str]:
        """Give a sentence each on failed replications, on those without a value, and on refused settings."""
        failures = [(message, visit.point) for visit in self.visits for message in visit.failures]
        if failures:
            commonest, _ = Counter(message for message, _ in failures).most_common(1)[0]
            last_point_of = dict(failures)
            place = setting_in_words(self.setting(last_point_of[commonest]))
            yield (
                f"{len(failures):,} of {self.reps:,} replications failed. "
                f"The commonest cause, as at {place}, was: {commonest.rstrip('.')}."
            )
        missing = sum(visit.missing for visit in self.visits)
        if missing:
            yield f"{missing:,} of {self.reps:,} replications gave no value of {self.question.criterion}."
        if self.refusals:
            point, message = next(iter(self.refusals.items()))
            yield (
                f"The study refused {len(self.refusals)} of the settings, so they were not run. "
                f"At {setting_in_words(self.setting(point))}: {message}"
            )

    def _first_plan(self) -> Plan:
        """Return the plan of a setting that the study accepts. If none of a few is accepted, a key must be wrong."""
        dimensions = self.question.space.values()
        points = []
        for position in _TRIAL_POSITIONS:
            points.append(tuple(dimension.value_at(position) for dimension in dimensions))
        self._refuse_real_range_of_integers(self.setting(points[0]))
        for point in points:
            plan = self._plan_at(point)
            if plan is not None:
                self.refusals.clear()
                return plan
        raise InputError(self.refusals[points[0]])

    def _refuse_real_range_of_integers(self, setting: Mapping[str, Any]) -> None:
        """Refuse a real range for a key that takes whole numbers only, which is easily written by mistake.

        The study accepts a whole number for such a key, but not that number plus a half.
        """
        suspects = []
        for key, span in self.question.space.items():
            if isinstance(span, Range) and not span.is_integer and span.high - span.low >= 2:
                suspects.append(key)
        rounded = dict(setting) | {key: math.floor(setting[key]) for key in suspects}
        for key in suspects:
            with_fraction = rounded | {key: rounded[key] + 0.5}
            if self._accepts(rounded) and not self._accepts(with_fraction):
                raise InputError(
                    f"{key} takes whole numbers, but its range is one of real numbers. "
                    f"Write {key}='int(interval(LOW,HIGH))', or in Python give two integers."
                )

    def _accepts(self, setting: Mapping[str, Any]) -> bool:
        """Say whether the study can be planned at a setting."""
        try:
            self._make_plan(setting)
        except InputError:
            return False
        return True

    def _plan_at(self, point: Point) -> Plan | None:
        """Return the plan of the one cell at a point, or None if the study refuses that setting."""
        if point not in self._plans and point not in self.refusals:
            try:
                plan = self._make_plan(self.setting(point))
            except InputError as error:
                self.refusals[point] = str(error)
                return None
            _require_one_simulated_cell(plan, self.question.name)
            self._plans[point] = plan
        return self._plans.get(point)

    def _cell_at(self, point: Point) -> Cell:
        """Return the one cell of a point that has been planned."""
        return self._plans[point].design.cells[0]

    def _make_plan(self, setting: Mapping[str, Any]) -> Plan:
        """Plan the study at one setting of the space, with the user's other keys."""
        question = self.question
        varied = {key: [value] for key, value in setting.items()}
        keys = question.keys | varied | {"criteria": [question.criterion]}
        while True:
            try:
                return make_plan(question.study, keys, question.config_dirs)
            except NoEffect as error:
                # A key may apply at some settings only, as a block length does to one of several methods.
                if not self._plans or error.key not in keys:
                    raise
                del keys[error.key]

    def _run(self, counts: Mapping[Point, int]) -> None:
        """Compute so many new replications at each point, and add a visit for each point."""
        done = self.reps
        next_rep = done
        reps_by_point = {}
        reps_by_key: dict[str, list[int]] = {}
        for point, count in counts.items():
            reps_by_point[point] = np.arange(next_rep, next_rep + count)
            next_rep += count
            # Settings that differ only in how they are summarised, such as alpha, have the same record key.
            record_key = self._cell_at(point).key
            reps_by_key.setdefault(record_key, []).extend(reps_by_point[point])

        log = compute_replications(
            self._joined_plan(list(counts)),
            self.store,
            {key: np.array(reps) for key, reps in reps_by_key.items()},
            recheck=reps_by_key.keys() - self._checked_keys,
            on_progress=lambda computed: self._meter.show((done + computed) / self.question.budget),
        )
        self._checked_keys.update(reps_by_key)
        self._engine_notes += log.notes
        self.store.records(reps_by_key)  # arranging them together is quicker than one key at a time
        self.visits += [self._read_visit(point, reps) for point, reps in reps_by_point.items()]

    def _joined_plan(self, points: list[Point]) -> Plan:
        """Return one plan with the cells of all these points, so that the workers can share them."""
        plans = [self._plans[point] for point in points]
        cells = []
        for point, plan in zip(points, plans, strict=True):
            factors = [f"{key}={label(value)}" for key, value in self.setting(point).items()]
            identifier = "/".join([plan.design.study, *factors])
            cells.append(replace(self._cell_at(point), id=identifier))
        return replace(
            plans[0],
            design=replace(plans[0].design, cells=cells),
            experiments={key: experiment for plan in plans for key, experiment in plan.experiments.items()},
            units={key: unit for plan in plans for key, unit in plan.units.items()},
            keys={key: parts for plan in plans for key, parts in plan.keys.items()},
            run_id=self.plan.run_id,
        )

    def is_mean(self) -> bool:
        """Whether the criterion is a plain mean, so that the size of a batch does not matter to it.

        That is so if the replications of the largest visits have the same values when they are read in two halves.
        """
        by_size = sorted(self.visits, key=lambda visit: len(visit.outcome.values))
        for visit in by_size[-_VISITS_TO_SPLIT:]:
            halves = [self._read_visit(visit.point, half).outcome.values for half in np.array_split(visit.reps, 2)]
            joined = np.concatenate(halves)
            if joined.shape != visit.outcome.values.shape or not np.allclose(joined, visit.outcome.values, atol=0):
                return False
        return True

    def _read_visit(self, point: Point, reps: Array) -> Visit:
        """Read the criterion in these replications alone. Of a panel it is the overall one, whose cell comes first."""
        plan = self._plans[point]
        name = self.question.criterion
        planned_cell = replace(self._cell_at(point), reps=int(reps[-1]) + 1)
        records = self.store.records([planned_cell.key])
        run = StoredRun(replace(plan.design, cells=[planned_cell]), records, self.store.directory, plan.study.code)
        cell = run.design.cells[0]
        failed = records[planned_cell.key].failures
        failures = [failed[rep] for rep in reps if rep in failed]

        outcomes = run.cell_outcomes(cell, [name], reps)
        is_declared = name in plan.experiments[planned_cell.key].criteria
        if outcomes and name not in outcomes and not is_declared:
            raise InputError(f"{plan.design.study} gives no number called {name}. {suggest(name, outcomes)}")
        has_value = name in outcomes and len(outcomes[name].reps) > 0 and np.isfinite(outcomes[name].estimate)
        if not has_value:
            return Visit(self._round, point, reps, Outcome(np.empty(0)), failures)
        self.criteria[point] = _criterion(run, plan, name)
        if self._check_criterion:
            self._check_criterion(self.criteria[point])
        return Visit(self._round, point, reps, outcomes[name].outcome, failures)


def _criterion(run: StoredRun, plan: Plan, name: str) -> Criterion:
    """Return the criterion in the plan's cell. Its target names a setting only if the cell has no such setting."""
    cell = run.design.cells[0]
    criterion = run.criterion(cell, name)
    setting = run.declared(run.part_of(cell), name).target_setting
    if criterion.target is not None or setting is None:
        return criterion
    experiment = plan.experiments[plan.design.cells[0].key]
    value = experiment.settings().get(setting)
    if isinstance(value, Real):
        return replace(criterion, target=float(value))
    return replace(criterion, target=setting)


def _require_one_simulated_cell(plan: Plan, command: str) -> None:
    """Refuse a plan with several cells, or with a cell of which no new random replications can be drawn."""
    design = plan.design
    if len(design.parts) > 1:
        names = [part.name for part in design.parts]
        raise InputError(
            f"{command} needs one cell, but {design.study} has the parts {in_words(names)}. "
            f"Choose one, as with part={names[0]}."
        )
    if len(design.cells) > 1:
        cells = [{"reading": cell.reading} | cell.factors for cell in design.cells]
        axes = [axis for axis in cells[0] if len({cell[axis] for cell in cells}) > 1]
        example = " ".join(f"{axis}={cells[0][axis]}" for axis in axes)
        raise InputError(
            f"{command} needs one cell at each setting, but {design.study} still has {len(cells)}, which differ in "
            f"{in_words(axes)}. Choose one, as with {example}."
        )
    if plan.experiments[design.cells[0].key].replications() is not None:
        raise InputError(
            f"{command} needs new random replications, but {design.study} has a fixed number of them, as a study of "
            "one real series does. Use run with a list of values."
        )
