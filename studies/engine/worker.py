"""What runs in a worker: some replications of the cells that share one data stream."""

import builtins
import sys
import threading
import time
import warnings
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import sim.clock as clock
from sim.compiled import uncompiled
from sim.curves.panel import members_of
from sim.randomness import using_generator
from studies.common.external import working_for
from studies.engine.guard import Guard, Overdue, RunningReplication, TimeLimits
from studies.engine.isolation import ChangeNoticedLate
from studies.engine.kept import KeptReplication, packed, split_offers, with_offers, without_measures
from studies.engine.payload import Payload, opened
from studies.engine.threads import single_threaded
from studies.experiments.base import BrokenExperiment, Draw, Experiment, Record
from studies.experiments.contract import checked, replicated
from studies.experiments.generators import global_states
from studies.experiments.measures import Offers
from studies.store.failures import timed_out
from studies.store.rows import FAILED, SECONDS, WARNED, Row, failure_text, rows_of, warning_text

__all__ = ["SERIES", "Task", "TaskResult", "Trace", "Workers", "run_task"]

SERIES = "series"  # the source of a trace of the simulated curves
_MANY_REPS = 500  # in a task of half a second, each then takes at most a millisecond
_EARLY_CHECK = 20  # unseeded replications after which the global generators are first checked
_ONE_AT_A_TIME = threading.RLock()  # the warnings filter is global, and a Dask worker may have threads


@dataclass(frozen=True)
class Task:
    """Some replications of the cells of one stream.

    Each entry of `units` lists the record keys of cells that are computed together. The replications below
    `traced_reps` leave a `Trace` of their random numbers. If the task `keeps`, it also returns what the measures are
    offered. An `uncompiled` one runs in NumPy alone.
    """

    payload: bytes | Payload
    units: list[list[str]]
    seed: int
    stream: str
    reps: list[int]
    limits: TimeLimits = field(default_factory=TimeLimits)
    run_id: str = ""
    traced_reps: int = 0
    keeps: bool = False
    uncompiled: bool = False


class Trace(NamedTuple):
    """A `checksum` of something that must differ between the replications of a cell.

    The `source` is SERIES for the simulated curves, or the function that would set a global generator.
    """

    key: str
    rep: int
    source: str
    checksum: int


@dataclass
class TaskResult:
    """What a task gives back.

    `reps` are the replications that were asked for, and `completed` counts those done, once for each cell. `seconds`
    are on the wall clock. They include the `set_up_seconds` of importing and compiling, and the `fixed_seconds` that
    a task costs however short it is. `abandoned` was under way when the time ran out. `private_generators` are the
    names of those that were drawn from, by key. `kept` has a key, a replication and its pickle in each entry.
    """

    stream: str
    reps: list[int]
    completed: int = 0
    seconds: float = 0.0
    set_up_seconds: float = 0.0
    fixed_seconds: float = 0.0
    rows: list[Row] = field(default_factory=list)
    abandoned: RunningReplication | None = None
    modules: frozenset[str] = frozenset()
    traces: list[Trace] = field(default_factory=list)
    private_generators: dict[str, set[str]] = field(default_factory=dict)
    kept: list[tuple[str, int, bytes]] = field(default_factory=list)

    @property
    def seconds_per_rep(self) -> float:
        """The time that a further replication of the task would have taken."""
        return max(self.seconds - self.set_up_seconds - self.fixed_seconds, 1e-6) / len(self.reps)


# Takes tasks as it has room for them, and gives results as they come. A dead worker raises BrokenExecutor.
Workers: TypeAlias = Callable[[Iterator[Task]], Generator[TaskResult, None, None]]


def run_task(task: Task) -> TaskResult:
    """Compute the replications of a task, or as many as its deadline allows."""
    with _ONE_AT_A_TIME, working_for(task.run_id), uncompiled(task.uncompiled), Guard(task.limits) as guard:
        started = time.perf_counter()
        earlier_set_up = clock.set_up_seconds()
        with ExitStack() as stack:
            with clock.setting_up():
                payload = opened(task.payload)
                stack.enter_context(single_threaded())
            result = _isolated_result(task, payload, guard)
        result.seconds = time.perf_counter() - started
        result.set_up_seconds = clock.set_up_seconds() - earlier_set_up
    result.modules = _imported(len(sys.modules))
    return result


def _isolated_result(task: Task, payload: Payload, guard: Guard) -> TaskResult:
    """Start again until no replication can have seen another's changes. Each object causes that at most once."""
    while True:
        try:
            return _TaskRun(task, payload, guard).run()
        except ChangeNoticedLate:
            payload.isolation.drop_all()
        except BaseException:
            payload.isolation.drop_all()
            raise


class _Attempt(NamedTuple):
    """One call of `replicate` on a `batch`: its checked `records` and their `offers`, or else its `failure`."""

    batch: list[Experiment]
    records: list[Record]
    offers: list[dict[str, Offers]]
    failure: str | None
    seconds: float


class _TaskRun:
    """One pass through the replications of a task."""

    def __init__(self, task: Task, payload: Payload, guard: Guard) -> None:
        self.task = task
        self.payload = payload
        self.guard = guard
        self.result = TaskResult(task.stream, task.reps)
        self._generators = {key: payload.generators(keys) for keys in task.units for key in keys}
        self._in_use: list[list[Experiment]] = []

    def run(self) -> TaskResult:
        """Compute the replications. It raises `ChangeNoticedLate` if they must be computed again."""
        with ExitStack() as stack:
            for keys in self.task.units:
                if generators := self._generators[keys[0]]:
                    stack.enter_context(generators.preserved())  # in the driver, they are the user's too
            try:
                first, *others = self.task.reps
                with _imports_as_set_up():
                    self._replicate(first)
                if self._may_skip_seeding():
                    self._replicate_unseeded(others[:_EARLY_CHECK])
                    self._replicate_unseeded(others[_EARLY_CHECK:])
                else:
                    for rep in others:
                        self._replicate(rep)
            except Overdue:  # max_time has ended a replication, and the finished ones are checked as usual
                self.payload.isolation.after_use(list(self._generators))
        checking = time.perf_counter()
        self.payload.isolation.at_end_of_task(list(self._generators))
        self.result.fixed_seconds = time.perf_counter() - checking
        return self.result

    def _may_skip_seeding(self) -> bool:
        """Say whether to skip seeding, which adds a third to the cheapest replications. As a rule they use `rng`."""
        has_private = any(generators and generators.private for generators in self._generators.values())
        is_cheap = len(self.task.reps) >= _MANY_REPS and self.task.reps[0] >= self.task.traced_reps
        return is_cheap and not has_private and not self.payload.draws_from_globals

    def _replicate_unseeded(self, reps: Sequence[int]) -> None:
        """Leave the global generators as they are. If any is drawn from after all, the task starts again."""
        self._generators = dict.fromkeys(self._generators)
        before = global_states()
        with suppress(Overdue):  # the deadline has then passed, so no later replication starts
            for rep in reps:
                self._replicate(rep)
        if global_states() != before:
            self.payload.draws_from_globals = True
            raise ChangeNoticedLate

    def _replicate(self, rep: int) -> None:
        """Compute one replication of all cells, unless the deadline has passed."""
        if time.time() >= self.task.limits.deadline:
            return
        draw = Draw(self.task.seed, self.task.stream, rep)
        for keys in self.task.units:
            self._run_unit(keys, draw)
            self.result.completed += len(keys)
        self._in_use.clear()

    def _run_unit(self, keys: Sequence[str], draw: Draw) -> None:
        """Compute one replication of the cells of one unit, and add their rows to the result."""
        attempt = self._attempt(keys, draw)
        if attempt.failure and len(keys) > 1:  # find out which cells fail, and save the others
            self.payload.isolation.after_use(keys)
            for key in keys:
                self._run_unit([key], draw)
            return
        for position, key in enumerate(keys):
            self._add_rows(key, position, attempt, draw)
        self.payload.isolation.after_use(keys)

    def _attempt(self, keys: Sequence[str], draw: Draw) -> _Attempt:
        """Call the experiment once on a batch of cells, under the guard, and catch its warnings and its error."""
        batch = self.payload.isolation.experiments(keys)
        self._in_use.append(batch)  # shared work may go by the `id` of a copy, which no later copy must get
        if self.task.keeps and batch[0].measurable:
            batch = [with_offers(cell) for cell in batch]
        generators = self._generators[keys[0]]
        draw._generators = generators
        is_traced = generators is not None and draw.rep < self.task.traced_reps
        if generators:
            generators.is_observing = is_traced
            draw._seed_generators()

        records: list[Record] = []
        offers: list[dict[str, Offers]] = []
        failure = None
        draw._portions = []
        with warnings.catch_warnings(record=True) as draw._caught, using_generator(draw.predictor_rng):
            warnings.simplefilter("always")
            clock.start_turn()
            started = clock.charged_seconds()
            try:
                try:
                    self.guard.start(keys, draw.rep)
                    records = replicated(batch, draw)
                finally:
                    self.guard.stop()
                if self.task.keeps:
                    offers = [split_offers(record)[1] for record in records]
                    records = [split_offers(record)[0] for record in records]
                records = [checked(record, cell) for record, cell in zip(records, batch, strict=True)]
            except Overdue:
                self.guard.stop()  # the interruption may have hit the call above
                if not self.task.limits.timeout:
                    self.result.abandoned = RunningReplication(keys[0], draw.rep)
                    raise
                failure = timed_out(self.task.limits.timeout)
            except (MemoryError, BrokenExperiment):  # a fault of the machine or the code, and not of this replication
                raise
            except (Exception, SystemExit) as error:
                failure = failure_text(error)
            seconds = clock.charged_seconds() - started
        if is_traced:
            self._trace(keys[0], draw)
        return _Attempt(batch, records, offers, failure, seconds)

    def _add_rows(self, key: str, position: int, attempt: _Attempt, draw: Draw) -> None:
        """Add the rows of the cell at this position of the batch, and what keep=true stores of it."""
        cell = attempt.batch[position]
        seconds = attempt.seconds
        caught = draw._caught
        if len(attempt.batch) > 1:
            seconds, caught = _share_of(cell, seconds, draw)
        warning = (len(caught), warning_text(caught[0])) if caught else None

        rows = self.result.rows
        rows.append((key, draw.rep, SECONDS, None, seconds, None))
        if warning:
            rows.append((key, draw.rep, WARNED, None, *warning))
        if attempt.failure:
            rows.append((key, draw.rep, FAILED, None, 1, attempt.failure))
            return
        rows += rows_of(key, draw.rep, attempt.records[position], cell.arrays)
        if attempt.offers and attempt.offers[position]:
            outcomes = without_measures(attempt.records[position], cell)
            replication = KeptReplication(outcomes, seconds, warning, attempt.offers[position])
            self.result.kept.append((key, draw.rep, packed(replication, cell)))

    def _trace(self, key: str, draw: Draw) -> None:
        """Record the checksums by which replications that share their random numbers are found."""
        checksums = global_states()
        if draw._drawn:
            members = members_of(draw._drawn[0]).values()
            checksums[SERIES] = zlib.crc32(b"".join(curves.values.tobytes() for curves in members))
        self.result.traces += [Trace(key, draw.rep, source, checksum) for source, checksum in checksums.items()]
        if generators := draw._generators:
            generators.note_use()
            self.result.private_generators.setdefault(key, set()).update(generators.used)


def _share_of(cell: Experiment, seconds: float, draw: Draw) -> tuple[float, list[Any]]:
    """Return the time and the warnings of a batch, less those of the work that served only other cells."""
    of_others = [portion for portion in draw._portions if all(served is not cell for served in portion.cells)]
    excluded = {position for portion in of_others for position in portion.warnings}
    caught = [warning for position, warning in enumerate(draw._caught) if position not in excluded]
    return max(seconds - sum(portion.seconds for portion in of_others), 0.0), caught


@contextmanager
def _imports_as_set_up() -> Iterator[None]:
    """Count the time of import statements as setting up. It slows them, so only a task's first replication does."""
    plain_import = builtins.__import__
    thread = threading.get_ident()

    def timed_import(name: str, *arguments: Any, **keywords: Any) -> Any:
        if clock.is_setting_up() or threading.get_ident() != thread:
            return plain_import(name, *arguments, **keywords)
        with clock.setting_up():
            return plain_import(name, *arguments, **keywords)

    builtins.__import__ = timed_import  # type: ignore[assignment]
    try:
        yield
    finally:
        if builtins.__import__ is timed_import:  # a library may have put its own in place meanwhile
            builtins.__import__ = plain_import


@lru_cache(1)
def _imported(modules: int) -> frozenset[str]:
    """List the imported packages. The number of `modules` is the cache's key, so a new import renews the list."""
    return frozenset(name for name in list(sys.modules) if "." not in name)
