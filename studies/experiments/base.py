"""What the engine asks of an experiment: one cell's settings, and how to run one replication of it."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeAlias, TypeVar

import numpy as np

from sim import Curves, Process, as_curves
from sim.curves import Array

T = TypeVar("T")
Record: TypeAlias = dict[str, Any]  # numbers, and arrays that figures need


class Draw:
    """The random streams of one replication, and a memo shared by all cells with the same data."""

    def __init__(self, seed: int, stream: str, rep: int) -> None:
        self.rep = rep
        self.shared_seconds = 0.0
        self._entropy = [seed, int(stream, 16)]
        self._memo: dict[Hashable, Any] = {}

    def data_rng(self) -> np.random.Generator:
        return self._rng(0, self.rep)

    def method_rng(self) -> np.random.Generator:
        return self._rng(1, self.rep)

    def study_rng(self) -> np.random.Generator:
        """The same stream in every replication."""
        return self._rng(2, 0)

    def once(self, name: Hashable, compute: Callable[[], T]) -> T:
        """Work that all methods share. Its time counts for none of them."""
        if name not in self._memo:
            started, before = time.perf_counter(), self.shared_seconds
            self._memo[name] = compute()
            self.shared_seconds = before + time.perf_counter() - started
        return self._memo[name]

    def _rng(self, purpose: int, rep: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=(purpose, rep)))


@dataclass(frozen=True, eq=False)
class Outcome:
    """One value for each replication; their mean is the estimate.

    `kind` sets the verdict's rule: a `rate` of 0/1 outcomes, another `probability`, or a `score`.
    """

    values: Array
    kind: str = "score"


@dataclass(frozen=True, kw_only=True)
class Experiment(ABC):
    """The fields are a cell's settings. Those named `process`, `predictor`, `method` and `data` are components."""

    criteria: ClassVar[tuple[str, ...]]  # what `summarise` gives, besides the tuning values chosen
    stream: ClassVar[tuple[str, ...]]  # the fields that generate the data
    batched: ClassVar[tuple[str, ...]] = ()  # cells that differ only in these share one computation
    reported: ClassVar[tuple[str, ...]] = ()  # these act on the summary alone, so they need no new records
    labels: ClassVar[tuple[str, ...]] = ()  # summaries and figures need these too
    figures: ClassVar[tuple[str, ...]] = ()  # those that its records allow, besides `published` and `sweep`
    method_group: ClassVar[str] = "method"

    @abstractmethod
    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        """One record for each cell of `batch`. A cell's record must not depend on the others."""

    @staticmethod
    @abstractmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        """The criteria, from the successful replications' records and the fields in `reported` and `labels`."""

    @abstractmethod
    def memory(self) -> float:
        """Roughly the bytes that one replication needs."""

    def replications(self) -> int | None:
        """Their number, where the experiment and not `reps` decides it."""
        return None

    def notes(self) -> list[str]:
        """What a reader of the results must know."""
        return [note for part in vars(self).values() if hasattr(part, "notes") for note in part.notes()]


def simulate(process: Process, n: int, draw: Draw) -> Curves:
    """The replication's series, which all its methods share."""
    return draw.once("series", lambda: as_curves(process.sample(n, draw.data_rng())))


def check_size(n: int, points: int, *components: object) -> None:
    """Let each component refuse a series of this size before any work starts."""
    for component in components:
        if hasattr(component, "check"):
            component.check(n, points)


def points_of(process: object) -> int:
    """A user's process need not say how many points it has; a thousand is then a safe guess."""
    return getattr(process, "points", 1000)


def working_memory(n: int, points: int, method: object = None) -> float:
    return 8.0 * points * (16 * n + 6 * getattr(method, "boot", 0))


def chosen(tuning: Mapping[str, float]) -> Record:
    return {f"chosen_{name}": value for name, value in tuning.items()}


def chosen_outcomes(records: Mapping[str, Array]) -> dict[str, Outcome]:
    return {name: Outcome(values) for name, values in records.items() if name.startswith("chosen_")}
