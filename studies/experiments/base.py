"""What the engine asks of an experiment: one cell's settings, and how to run one replication of it."""

import copy
import inspect
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any, ClassVar, Self, TypeAlias, TypeVar

import numpy as np

from sim import Adjusted, AdjustedTest, Curves, InputError, Observed, Panel, Process
from sim.calls import memory_of, notes_of
from sim.checks import require_shape, suggest
from sim.curves.panel import as_series, members_of
from sim.curves.series import Array, read_only
from sim.inference.intervals import Interval
from sim.processes.observed import Observation
from studies.common.imports import is_own, source_of

T = TypeVar("T")
OF_MEMBER = "="  # joins a record's name to a panel's member; no name of a user's has it
Record: TypeAlias = dict[str, Any]  # named numbers, labels, curves and matrices


class BrokenExperiment(InputError):
    """A fault of the code and not of one replication, so it ends the run."""


class Draw:
    """The random streams of one replication, and a memo that all cells with the same data share. The engine makes it.

    Parameters
    ----------
    seed : int
        The study's.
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
        self._entropy = [seed, int(stream, 16)]
        self._memo: dict[Hashable, Any] = {}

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
            return curves

        return self.once(("series", id(process), n), sample)

    def _observation(self, process: Observed, n: int) -> Observation:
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
            started = time.perf_counter()
            before = self.shared_seconds
            self._memo[name] = read_only(compute())
            self.shared_seconds = before + time.perf_counter() - started
        shared = self._memo[name]
        return copy.copy(shared) if isinstance(shared, Curves) else shared  # type: ignore[return-value]

    def _rng(self, purpose: int, *place: int) -> np.random.Generator:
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

    criteria: ClassVar[tuple[str, ...]] = ()  # what `summarise` gives; if empty, it is known after a replication
    aggregates: ClassVar[tuple[str, ...]] = ()  # criteria that no single replication has, so no `.sd` or quantile
    arrays: ClassVar[tuple[str, ...]] = ()  # records that only figures use, of any shape
    stream: ClassVar[tuple[str, ...]] = ("process", "n", "data")  # the fields that generate the data
    batched: ClassVar[tuple[str, ...]] = ()  # cells that differ only in these share one `replicate`
    reported: ClassVar[tuple[str, ...]] = ()  # these act on the summary alone, so they need no new records
    labels: ClassVar[tuple[str, ...]] = ()  # summaries and figures need these too
    figures: ClassVar[tuple[str, ...]] = ()  # built-in ones that its records allow, besides `published` and `sweep`
    measurable: ClassVar[tuple[str, ...]] = ()  # what it passes to `measured`
    along: ClassVar[str | None] = None  # the axis for `summarise_along`
    ranked_by: ClassVar[str | None] = None  # the report names the cell with the lowest value of this criterion,
    tasks: ClassVar[tuple[str, ...]] = ()  # for each combination of these axes
    revision: ClassVar[int] = 1  # raise it with a change that moves its results
    first_defaults: ClassVar[dict[str, Any]] = {}  # of a built-in experiment, the settings that keys leave out
    method_groups: ClassVar[tuple[str, ...]] = ("method",)  # or `method/changepoint` for tests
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
        return [cell.run(draw) for cell in batch]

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
        components = [settings.get(name) for name in ("process", "predictor", "method")]
        if "data" in settings:
            return data_memory(settings["data"].curves, *components[1:])
        return working_memory(settings.get("n", 0), points_of(components[0]), *components) if components[0] else 0.0

    def replications(self) -> int | None:
        """Their number, where the experiment and not `reps` decides it."""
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
        if all(settings.get(name) in (None, "none") for name in ("season", "trend")) or not is_own(self.code()):
            return []
        return revisions_of(AdjustedTest if hasattr(settings.get("method"), "test") else Adjusted)

    def measured(self, **offered: Any) -> Record:
        """The values of the user's measures, each given what it asks for by name.

        Parameters
        ----------
        **offered
            All that the names in `measurable` stand for.
        """
        record = {}
        for name, measure in self.measures.items():
            value = measure(**{key: offered[key] for key in wanted_by(measure, tuple(offered))})
            number = require_shape(f"the measure {name}", value, ())
            record[name] = number.astype(bool) if np.asarray(value).dtype == bool else number
        return record


@lru_cache(256)
def wanted_by(function: Callable[..., Any], offered: tuple[str, ...]) -> list[str]:
    """Which of the `offered` names a function asks for. It may have other parameters if they have defaults."""
    parameters = inspect.signature(function).parameters
    for name, parameter in parameters.items():
        if parameter.kind == parameter.VAR_KEYWORD:
            return list(offered)
        if name not in offered and parameter.default is parameter.empty and parameter.kind != parameter.VAR_POSITIONAL:
            remedy = suggest(name, offered) if offered else "This experiment offers nothing."
            raise BrokenExperiment(f"{source_of(function)} asks for {name}, which is not on offer. {remedy}")
    return [name for name in parameters if name in offered]


def revisions_of(owner: Any) -> list[str]:
    """Those that a class and its bases declare, as they stand in a key. The first revision is left out."""
    declared = {kind.__name__: vars(kind).get("revision") for kind in getattr(owner, "__mro__", ())}
    return [f"{name} {number}" for name, number in declared.items() if isinstance(number, int) and number > 1]


def as_outcome(values: Array) -> Outcome:
    return Outcome(values.astype(float), "rate" if values.dtype == bool else "score")


def points_of(process: object) -> int:
    """A user's process need not say how many points it has; a thousand is then a safe guess."""
    points = process.grid_points if isinstance(process, Observed) else getattr(process, "points", None)
    return points if isinstance(points, int) else 1000


def working_memory(n: int, points: int, *components: object) -> float:
    return 128.0 * n * points + memory_of(n, points, *components)


def data_memory(curves: Curves | Panel, *components: object) -> float:
    """Each member of a panel keeps its forward forecasts."""
    return len(members_of(curves)) * working_memory(len(curves), curves.points, *components)


def chosen(tuning: Mapping[str, float]) -> Record:
    return {f"chosen_{name}": value for name, value in tuning.items()}
