"""A switch from one process to another."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle, pairwise

import numpy as np

from sim.calls import memory_of
from sim.checks import InputError, listed, require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Curves, Seed, as_curves
from sim.model_formula import ModelFormula
from sim.processes.observed import grid_points_of
from sim.protocols import Process


@dataclass(frozen=True)
class Change(BuiltIn):
    """A series that switches from one process to another. The stretches of different processes are independent.

    Parameters
    ----------
    before : Process
        The process at the start.
    after : Process or Sequence[Process]
        The next process, or several. If there are more positions than processes, they take turns.
    position : float or Sequence[float], default 0.5
        The share of the series before each switch.

    Examples
    --------
    >>> import ftslab
    >>> calm = ftslab.BasisProcess(scores=[ftslab.ARFIMA()])
    >>> wild = ftslab.BasisProcess(scores=[ftslab.ARFIMA(scale=3)])
    >>> ftslab.Change(calm, wild, [0.25, 0.75]).indices(100)
    [25, 75]
    """

    before: Process
    after: Process | Sequence[Process]
    position: float | Sequence[float] = 0.5

    def __post_init__(self) -> None:
        positions = listed(self.position)
        for position in positions:
            require_number("position", position, 0, 1)
        if not positions or any(first >= second for first, second in pairwise(positions)):
            raise InputError(f"position={self.position} must be a share of the series, or rising ones.")
        if len(self._processes) > len(positions) + 1:
            raise InputError(f"{len(self._processes)} processes need {len(self._processes) - 1} values of position.")
        if not all(hasattr(process, "sample") for process in self._processes):
            raise InputError("before and after must be processes, which have a method `sample`.")
        declared_points = [grid_points_of(process) for process in self._processes]
        sizes = {points for points in declared_points if isinstance(points, int)}
        if len(sizes) > 1:
            in_words = " and ".join(map(str, sorted(sizes)))
            raise InputError(f"before and after must have the same points, not {in_words}.")

    @property
    def points(self) -> int | None:
        """The number of points, or None if the first process does not declare it."""
        return grid_points_of(self.before)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            "A series of $n$ curves is drawn from each of the following processes, independently. The sample "
            r"takes its curves from the first, and passes to the next in turn after curve $\lfloor \tau n "
            r"\rfloor$, for each position $\tau$.",
            {"position": r"\tau"},
            {f"Process {number}": process for number, process in enumerate(self._processes, 1)},
        )

    def memory(self, n: int, points: int) -> float:
        return memory_of(n, points, *self._processes)

    def indices(self, n: int) -> list[int]:
        """The number of curves before each switch.

        Parameters
        ----------
        n : int
            The length of the series.
        """
        indices = [int(position * n + 1e-9) for position in listed(self.position)]
        if any(start >= stop for start, stop in pairwise([0, *indices, n])):
            raise InputError(f"position={self.position} leaves a stretch without any curve; n is {n}.")
        return indices

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        rng = np.random.default_rng(rng)
        stretches = list(pairwise([0, *self.indices(n), n]))
        series = [as_curves(process.sample(n, rng)) for process in self._processes]
        first = series[0]
        if any(other.points != first.points or not np.allclose(other.grid, first.grid) for other in series):
            raise InputError("before and after must give curves on the same grid. Set their points alike.")
        parts = [curves.values[start:stop] for (start, stop), curves in zip(stretches, cycle(series))]
        return first.with_values(np.vstack(parts))

    @property
    def _processes(self) -> list[Process]:
        return [self.before, *listed(self.after)]
