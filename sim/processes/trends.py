"""Any process with a season, a trend or a unit root."""

from dataclasses import dataclass

import numpy as np

from sim.calls import memory_of
from sim.checks import require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed, as_curves
from sim.model_formula import ModelFormula
from sim.processes.observed import grid_points_of
from sim.protocols import Process


@dataclass(frozen=True)
class _Changed(BuiltIn):
    """The base of the processes that add a season, a trend or a unit root to an `inner` process."""

    inner: Process

    @property
    def points(self) -> int | None:
        """The inner process's number of points, or None if it does not declare one."""
        return grid_points_of(self.inner)

    def memory(self, n: int, points: int) -> float:
        return memory_of(n, points, self.inner)

    def sample(self, n: int, rng: Seed = None) -> Curves:
        curves = as_curves(self.inner.sample(n, np.random.default_rng(rng)))
        return curves.with_values(self._changed(curves.values, np.linspace(0, 1, curves.points)))

    def conditional_mean(self, history: Curves) -> Array:
        """Return the true forecast, if the inner process has one. `history` must begin with the first curve."""
        past, addend = self._inner_past(history)
        return self.inner.conditional_mean(past) + addend  # type: ignore[attr-defined]

    def futures(self, history: Curves, count: int, rng: np.random.Generator) -> Array:
        """Draw (count, J) from the true distribution of the next curve, where the inner process has its own.

        Parameters
        ----------
        history : Curves
            The curves up to the origin.
        count : int
            How many to draw.
        rng : Generator or int
            The source of the random numbers, or a seed.
        """
        past, addend = self._inner_past(history)
        return self.inner.futures(past, count, rng) + addend  # type: ignore[attr-defined]

    def _inner_past(self, history: Curves) -> tuple[Curves, Array]:
        """Recover the inner process's curves, and return them with the curve that is added to its next one."""
        pattern = self._changed(np.zeros((len(history) + 1, history.points)), np.linspace(0, 1, history.points))
        return history.with_values(history.values - pattern[:-1]), pattern[-1]

    def _changed(self, values: Array, grid: Array) -> Array:
        """Add the season, the trend or the unit root to the inner process's `values` (n, J)."""
        raise NotImplementedError


@dataclass(frozen=True)
class Seasonal(_Changed):
    """Any process with a cycle.

    Parameters
    ----------
    inner : Process
        The process that is changed.
    cycle : int, default 7
        The length of the cycle in curves.
    amplitude : float, default 1.0
        The root mean square of the cycle.

    Notes
    -----
    Curve t gains amplitude·√2·sin(2π(t/cycle + u/2)) at the point u of [0, 1].

    Examples
    --------
    >>> import ftslab
    >>> ftslab.Seasonal(ftslab.bands_model(), cycle=7).sample(50, rng=0)
    Curves(50 curves, 101 points)
    """

    cycle: int = 7
    amplitude: float = 1.0

    def __post_init__(self) -> None:
        require_count("cycle", self.cycle, 2)
        require_number("amplitude", self.amplitude)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The curves are $$X_t(u) + a \sqrt{2} \sin\left( 2 \pi \left( \frac{t - 1}{T} + \frac{u}{2} "
            r"\right) \right),$$ where $u$ runs evenly through $[0, 1]$.",
            {"cycle": "T", "amplitude": "a"},
            {"The process $X_t$": self.inner},
        )

    def _changed(self, values: Array, grid: Array) -> Array:
        angles = 2 * np.pi * np.add.outer(np.arange(len(values)) / self.cycle, grid / 2)
        return values + self.amplitude * np.sqrt(2) * np.sin(angles)


@dataclass(frozen=True)
class Trending(_Changed):
    """Any process with a straight trend.

    Parameters
    ----------
    inner : Process
        The process that is changed.
    slope : float, default 0.05
        The mean gain from one curve to the next.

    Notes
    -----
    Curve t gains slope·t·(½ + u) at the point u of [0, 1].

    Examples
    --------
    >>> import ftslab
    >>> ftslab.Trending(ftslab.bands_model(), slope=0.1).sample(50, rng=0)
    Curves(50 curves, 101 points)
    """

    slope: float = 0.05

    def __post_init__(self) -> None:
        require_number("slope", self.slope)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            "The curves are $$X_t(u) + b (t - 1) (1/2 + u),$$ where $u$ runs evenly through $[0, 1]$.",
            {"slope": "b"},
            {"The process $X_t$": self.inner},
        )

    def _changed(self, values: Array, grid: Array) -> Array:
        return values + self.slope * np.outer(np.arange(len(values)), 0.5 + grid)


@dataclass(frozen=True)
class UnitRoot(_Changed):
    """The running sum of any process.

    Parameters
    ----------
    inner : Process
        The process whose curves are the steps.
    drift : float, default 0.0
        A constant that is added to each step.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.UnitRoot(ftslab.bands_model()).sample(50, rng=0)
    Curves(50 curves, 101 points)
    """

    drift: float = 0.0

    def __post_init__(self) -> None:
        require_number("drift", self.drift)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"Curve $t$ is the running sum $$\sum_{s=1}^{t} (X_s + \mu).$$",
            {"drift": r"\mu"},
            {"The process $X_t$": self.inner},
        )

    def _changed(self, values: Array, grid: Array) -> Array:
        return np.cumsum(values + self.drift, axis=0)

    def _inner_past(self, history: Curves) -> tuple[Curves, Array]:
        steps = np.diff(history.values, axis=0, prepend=0) - self.drift
        return history.with_values(steps), history.values[-1] + self.drift
