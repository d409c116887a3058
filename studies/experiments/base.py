"""What the engine asks of an experiment: one cell's settings, and how to run one replication of it."""

import copy
import inspect
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

import sim.clock as clock
from sim import Adjusted, AdjustedTest, Curves, InputError, Observed, Panel, Process
from sim.calls import memory_of, notes_of
from sim.checks import suggest
from sim.curves.panel import as_series, members_of
from sim.curves.series import Array, read_only
from sim.inference.intervals import Interval
from sim.processes.observed import Observation, grid_points_of
from studies.common.imports import is_built_in, source_of
from studies.experiments.generators import Generators
from studies.experiments.measures import measure_value

T = TypeVar("T")
OF_MEMBER = "="  # joins a record's name to a panel's member; no name of a user's has it
Record: TypeAlias = dict[str, Any]  # named numbers, labels, curves and matrices
_SMALLEST_ADDRESS = 2**24  # a larger number in the name of shared work is taken for an object's `id`


class BrokenExperiment(InputError):
    """A fault of the code and not of one replication, so it ends the run."""


class Portion(NamedTuple):
    """A part of a batch's work that served only some of its `cells`, with its CPU time and its warnings' positions."""

    cells: tuple["Experiment", ...]
    seconds: float
    warnings: range


class Draw:
    """The random streams of one replication, and a memo that all cells with the same data share. The engine makes it.

    Parameters
    ----------
    seed : int
        The seed of the study.
    stream : str
        The data-generating settings, as a hexadecimal digest.
    rep : int
        The replication's number.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.Draw(seed=1, stream="0", rep=0).series(ftslab.bands_model(), 20)
    Curves(20 curves, 101 points)
    """

    def __init__(self, seed: int, stream: str, rep: int) -> None:
        self.rep = rep
        self.shared_seconds = 0.0
        self._name = f"{seed} {stream} {rep}"
        self._entropy = [seed, int(stream, 16)]
        self._memo: dict[Hashable, Any] = {}
        self._shared_warnings: dict[Hashable, list[Any]] = {}
        self._drawn: list[Curves | Panel] = []
        # The engine sets these anew for each batch of cells.
        self._generators: Generators | None = None
        self._caught: list[Any] = []
        self._portions: list[Portion] = []

    def data_rng(self) -> np.random.Generator:
        """A new generator at the start of the data's stream."""
        return self._rng(0, self.rep)

    def method_rng(self) -> np.random.Generator:
        """A new generator at the start of the methods' stream."""
        return self._rng(1, self.rep)

    def predictor_rng(self, *place: int) -> np.random.Generator:
        """A new generator at the start of the stream for predictors that ask for `rng`.

        Parameters
        ----------
        *place : int
            Numbers that select a stream of its own, such as an origin.
        """
        return self._rng(3, self.rep, *place)

    def study_rng(self) -> np.random.Generator:
        """The same stream in every replication."""
        return self._rng(2, 0)

    def series(self, process: Process, n: int) -> Any:
        """The replication's n curves, which all its methods share, as `Curves` or a `Panel`.

        Parameters
        ----------
        process : Process
            What draws them.
        n : int
            The number of curves.
        """
        if isinstance(process, Observed):
            return self.once(("series", id(process), n), lambda: self._observation(process, n).reconstructed(0, n))

        def sample() -> Curves | Panel:
            curves = as_series(process.sample(n, self.data_rng()))
            if len(curves) != n:
                raise InputError(f"sample must return {n} curves, not {len(curves)}")
            self._drawn.append(curves)
            return curves

        return self.once(("series", id(process), n), sample)

    def _observation(self, process: Observed, n: int) -> Observation:
        """Return what is observed of the replication's n curves, which all its methods share."""
        return self.once(("observation", id(process), n), lambda: process.observe(n, self.data_rng()))

    def once(self, name: Hashable, compute: Callable[[], T]) -> T:
        """Work that all methods share, read-only. Its time counts for none of them.

        Parameters
        ----------
        name : Hashable
            What tells this work from others.
        compute : callable
            Does the work, if no cell has yet.
        """
        if name not in self._memo:
            started = clock.cpu_seconds()
            before = self.shared_seconds
            first_warning = len(self._caught)
            with clock.shared_work():
                self._memo[name] = read_only(self._with_own_seeds(name, compute))
            self.shared_seconds = before + clock.cpu_seconds() - started
            self._shared_warnings[name] = self._caught[first_warning:]
        elif self._shared_warnings[name]:  # they concern every cell that uses the work
            self._caught += [warning for warning in self._shared_warnings[name] if warning not in self._caught]
        shared = self._memo[name]
        return copy.copy(shared) if isinstance(shared, Curves) else shared  # type: ignore[return-value]

    @contextmanager
    def working_on(self, *cells: "Experiment") -> Iterator[None]:
        """Enclose work in `replicate` that serves only some cells of the batch. These blocks do not nest.

        Its warnings and its time then count for those cells alone. All other work counts for the whole batch.

        Parameters
        ----------
        *cells : Experiment
            The cells of the batch that need this work.
        """
        started = clock.charged_seconds()
        first_warning = len(self._caught)
        yield
        seconds = clock.charged_seconds() - started
        self._portions.append(Portion(cells, seconds, range(first_warning, len(self._caught))))

    def _seed_generators(self) -> None:
        """Seed the generators that a user's code may draw from in place of `rng`, alike for every cell."""
        if self._generators:
            self._generators.seed(self._name)

    def _with_own_seeds(self, name: Hashable, compute: Callable[[], T]) -> T:
        """Do shared work under seeds of its own, so that it does not matter which cell asks for it first."""
        if self._generators is None:
            return compute()
        self._generators.note_use()
        with self._generators.preserved():
            self._generators.seed(f"{self._name} {_reproducible_name(name)}")
            result = compute()
            self._generators.note_use()
        return result

    def _rng(self, purpose: int, *place: int) -> np.random.Generator:
        """Start the stream that these numbers select. Different numbers give independent streams."""
        return np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=(purpose, *place)))


@dataclass(frozen=True, eq=False)
class Outcome:
    """A criterion as one value for each replication. Their mean is the estimate, and their spread gives its error.

    Parameters
    ----------
    values : ndarray, shape (reps,)
        The values.
    kind : str, default "score"
        A `rate` of 0/1 outcomes, another `probability`, or a `score`. It sets the rule of the interval and of a
        verdict.
    interval : callable, optional
        For a statistic that is no mean: gives its 95% interval, from whether the replications depend on each other and
        from their horizon.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.Outcome(np.array([0, 1, 1, 1]), kind="rate")
    Outcome(rate 0.75 over 4 replications)
    """

    values: Array
    kind: str = "score"
    interval: Callable[[bool, int], Interval] | None = None

    def __repr__(self) -> str:
        return f"Outcome({self.kind} {np.mean(self.values):.4g} over {len(self.values)} replications)"


@dataclass(frozen=True)
class OnRequest:
    """A criterion that is given only where it is asked for, and the one record that it needs."""

    record: str
    outcome: Callable[[Array, Mapping[str, Any]], Outcome] = lambda values, reported: Outcome(values)


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """One cell of a study. Subclass it as a frozen dataclass and write `run`; all else has a default.

    Parameters
    ----------
    measures : dict of callable, optional
        Further criteria, by name. The engine fills it from the key `measures`.

    Attributes
    ----------
    criteria : tuple of str
        The names of the criteria that `summarise` gives. If it is empty, they are known after the first replication.
    aggregates : tuple of str
        The criteria that no single replication has, such as a root mean square. They have no `.sd` and no quantiles.
    arrays : tuple of str
        The records that only figures use. They may have any shape, and are not summarised.
    stream : tuple of str
        The fields that generate the data. Cells that agree in them get the same random numbers, and so are paired.
    batched : tuple of str
        Cells that differ only in these fields are computed in one call of `replicate`.
    reported : tuple of str
        The fields that act on the summary alone, such as the level of a test. A change needs no new replications.
    labels : tuple of str
        Further fields that `summarise` and the figures are given.
    figures : tuple of str
        The built-in figures that the records allow, besides `published` and `sweep`.
    measurable : tuple of str
        The names that the experiment passes to `measured`. A measure may also ask for the field `process`.
    along : str or None
        The axis over which `summarise_along` works.
    ranked_by : str or None
        The criterion by which the report names the best cell.
    tasks : tuple of str
        The axes that make different problems, such as the horizon. A best cell is named for each combination of them.
    method_groups : tuple of str
        Where the name of a `method` is looked up: `method` for bands, and `method/changepoint` for tests.
    uses_dates : bool or None
        Whether the experiment itself, apart from its components, reads the dates of its `data`. If it does, they enter
        the keys of its records. None means yes for a user's experiment, and no for a built-in one.
    revision : int
        Raise it with a change that moves the results. The stored records are then computed again.
    first_defaults : dict
        For a built-in experiment, the settings that keys take for granted, and leave out. A new setting goes here with
        the value that gives the old behaviour.

    Notes
    -----
    The fields are the keys. Those named `process`, `predictor`, `method` and `data` are components.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True, kw_only=True)
    ... class Size(ftslab.Experiment):
    ...     process: ftslab.Process
    ...     def run(self, draw):
    ...         return {"square": np.mean(draw.series(self.process, 20).values ** 2)}
    >>> ftslab.run(Size, process="independent", reps=5, jobs=1).summary()["criterion"].tolist()
    ['square']
    """

    criteria: ClassVar[tuple[str, ...]] = ()
    aggregates: ClassVar[tuple[str, ...]] = ()
    arrays: ClassVar[tuple[str, ...]] = ()
    stream: ClassVar[tuple[str, ...]] = ("process", "n", "data")
    batched: ClassVar[tuple[str, ...]] = ()
    reported: ClassVar[tuple[str, ...]] = ()
    labels: ClassVar[tuple[str, ...]] = ()
    figures: ClassVar[tuple[str, ...]] = ()
    measurable: ClassVar[tuple[str, ...]] = ()
    along: ClassVar[str | None] = None
    ranked_by: ClassVar[str | None] = None
    tasks: ClassVar[tuple[str, ...]] = ()
    uses_dates: ClassVar[bool | None] = None
    revision: ClassVar[int] = 1
    first_defaults: ClassVar[dict[str, Any]] = {}
    method_groups: ClassVar[tuple[str, ...]] = ("method",)
    _on_request: ClassVar[Mapping[str, OnRequest]] = {}

    measures: Mapping[str, Callable[..., Any]] = field(default_factory=dict, repr=False)

    def run(self, draw: Draw) -> Record:
        """One replication's named numbers.

        Parameters
        ----------
        draw : Draw
            The replication's random streams and shared work.
        """
        raise BrokenExperiment(f"{source_of(type(self))} needs a method run(self, draw).")

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        """One record for each cell of `batch`. A cell's record must not depend on the others.

        Parameters
        ----------
        batch : sequence of Experiment
            The cells that differ only in the fields `batched`.
        draw : Draw
            The replication's random streams and shared work.
        """
        if len(batch) == 1:
            return [batch[0].run(draw)]
        records = []
        for cell in batch:
            draw._seed_generators()
            with draw.working_on(cell):
                records.append(cell.run(draw))
        return records

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        """The criteria of a cell, as outcomes by name.

        Parameters
        ----------
        records : dict of ndarray
            The values of the successful replications.
        reported : dict
            The cell's fields that are listed in `reported` and `labels`.
        """
        return {name: as_outcome(values) for name, values in records.items()}

    @staticmethod
    def summarise_along(levels: Sequence[str], records: Sequence[Mapping[str, Array]]) -> dict[str, Outcome]:
        """Criteria of a row of cells that differ in the axis `along`.

        Parameters
        ----------
        levels : sequence of str
            The cells' values on that axis.
        records : sequence of dict
            Each cell's values, over the replications that all have.
        """
        return {}

    @staticmethod
    def inflation(values: Array) -> float:
        """The factor on a standard error where successive replications depend on each other.

        With one of your own, intervals and p-values allow for that too.

        Parameters
        ----------
        values : ndarray, shape (reps,)
            One criterion, in the order of the replications.
        """
        return 1.0

    def memory(self) -> float:
        """Roughly the bytes that one replication needs."""
        settings = {name: setting for name, setting in self.settings().items() if setting is not None}
        process = settings.get("process")
        predictor = settings.get("predictor")
        method = settings.get("method")
        if "data" in settings:
            return data_memory(settings["data"].curves, predictor, method)
        if not process:
            return 0.0
        return working_memory(settings.get("n", 0), points_of(process), process, predictor, method)

    def replications(self) -> int | None:
        """The number of replications, where the experiment decides it and not the key `reps`."""
        return None

    def notes(self) -> list[str]:
        """What a reader of the results must know."""
        return [note for setting in self.settings().values() for note in notes_of(setting)]

    def settings(self) -> dict[str, Any]:
        """All that determines a record, apart from the code."""
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "measures"}

    def code(self) -> Any:
        """The class or function that computes a record."""
        return type(self)

    def revisions(self) -> list[str]:
        """Revisions that its results depend on, beside those that its own class and its components declare."""
        settings = self.settings()
        is_unadjusted = all(settings.get(name) in (None, "none") for name in ("season", "trend"))
        if is_unadjusted or not is_built_in(self.code()):
            return []
        # A built-in experiment removes a season or a trend by wrapping its test or its predictor in one of these.
        is_test = hasattr(settings.get("method"), "test")
        return revisions_of(AdjustedTest if is_test else Adjusted)

    def may_be_missing(self, name: str) -> bool:
        """Whether a replication still counts if this outcome is NaN, None or infinite.

        By default it does for a measure, and for every outcome unless the class has a `summarise` of its own, where a
        comparison with NaN would pass for False. Otherwise the replication is counted as failed.

        Parameters
        ----------
        name : str
            The name of the outcome in the record.
        """
        return name in self.measures or type(self).summarise is Experiment.summarise

    def may_have_further_criteria(self) -> bool:
        """Whether its records may hold more criteria than those in `criteria`, known only once it has run."""
        return False

    def offered(self) -> tuple[str, ...]:
        """The names that a measure may ask for."""
        if "process" in self.measurable or not hasattr(self, "process"):
            return self.measurable
        return (*self.measurable, "process")

    def measured(self, **offered: Any) -> Record:
        """The values of the user's measures, each given what it asks for by name.

        Parameters
        ----------
        **offered
            All that the names in `measurable` stand for.
        """
        if self.measures and "process" not in offered and hasattr(self, "process"):
            offered["process"] = self.process
        return {name: value_of_measure(name, measure, offered) for name, measure in self.measures.items()}


def value_of_measure(name: str, measure: Callable[..., Any], offered: Mapping[str, Any]) -> Any:
    """Call a measure with what it asks for, and check its value."""
    arguments = {wanted: offered[wanted] for wanted in wanted_by(measure, tuple(offered))}
    return measure_value(name, measure(**arguments))


@lru_cache(256)
def wanted_by(function: Callable[..., Any], offered: tuple[str, ...]) -> list[str]:
    """List the `offered` names that a function asks for. It may have other parameters if they have defaults."""
    parameters = inspect.signature(function).parameters
    for name, parameter in parameters.items():
        if parameter.kind == parameter.VAR_KEYWORD:
            return list(offered)
        if name not in offered and parameter.default is parameter.empty and parameter.kind != parameter.VAR_POSITIONAL:
            remedy = suggest(name, offered) if offered else "This experiment offers nothing."
            raise BrokenExperiment(f"{source_of(function)} asks for {name}, which is not on offer. {remedy}")
    return [name for name in parameters if name in offered]


def _reproducible_name(name: object) -> str:
    """Write the name of shared work without the parts that differ between processes, such as addresses."""
    if isinstance(name, tuple):
        return " ".join(map(_reproducible_name, name))
    if isinstance(name, str | float) or (isinstance(name, int) and name < _SMALLEST_ADDRESS):
        return str(name)
    return type(name).__name__


def revisions_of(owner: Any) -> list[str]:
    """List the revisions that a class and its bases declare, as they stand in a key. The first is left out."""
    declared = {kind.__name__: vars(kind).get("revision") for kind in getattr(owner, "__mro__", ())}
    return [f"{name} {number}" for name, number in declared.items() if isinstance(number, int) and number > 1]


def as_outcome(values: Array) -> Outcome:
    """Make Boolean values a rate, and any others a score."""
    return Outcome(values.astype(float), "rate" if values.dtype == bool else "score")


def points_of(process: Process) -> int:
    """Return the number of points of a process's curves. A user's need not say, and a thousand is then a safe guess."""
    points = grid_points_of(process)
    return points if isinstance(points, int) else 1000


def working_memory(n: int, points: int, *components: object) -> float:
    """Estimate the bytes of one replication: some sixteen arrays like the series, and what the components state."""
    return 128.0 * n * points + memory_of(n, points, *components)


def data_memory(curves: Curves | Panel, *components: object) -> float:
    """Estimate the bytes of one replication on real curves. Each member of a panel keeps its forward forecasts."""
    return len(members_of(curves)) * working_memory(len(curves), curves.points, *components)


def chosen(tuning: Mapping[str, float]) -> Record:
    """Name the settings that a method chose for itself as they are named in a record."""
    return {f"chosen_{name}": value for name, value in tuning.items()}
