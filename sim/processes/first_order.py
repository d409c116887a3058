"""What the processes share whose next curve is a function of the last one and an innovation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sim.checks import require_count
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, read_only
from sim.linear.var import spectral_radius
from sim.model_formula import AFTER_BURN_IN, GRID_AND_BURN_IN, ON_EVEN_GRID, ModelFormula
from sim.processes.innovations import as_innovations
from sim.processes.operators import IntegralOperator, kernel_in_latex, kernel_symbols
from sim.protocols import Innovations

KNOWN_AHEAD = 20  # a covariate is also drawn for this many future curves, so that they can be forecast


@dataclass(frozen=True, kw_only=True)
class FirstOrder(BuiltIn):
    """The base of the processes in which X_t is a function of X_{t−1} and an innovation ε_t.

    Their operators are multiples of one integral operator Ψ with the kernel `kernel`.
    """

    first_defaults = {"kernel": "exponential", "innovations": "motion", "points": 51, "burn_in": 100}

    kernel: str = "exponential"
    innovations: Innovations | str = "motion"
    points: int = 51
    burn_in: int = 100

    def __post_init__(self) -> None:
        require_count("points", self.points, 3)
        require_count("burn_in", self.burn_in, 0)
        as_innovations(self.innovations)
        IntegralOperator(self.kernel)

    def memory(self, n: int, points: int) -> float:
        return 48.0 * points * (points + self.burn_in)

    def _formula_of(self, recursion: str, symbols: dict[str, str]) -> ModelFormula:
        """Complete the sentences on a subclass's recursion with those on the operator Ψ and the grid."""
        return ModelFormula(
            rf"{recursion} The integral operator $\Psi$ has the kernel {kernel_in_latex(self.kernel)}, "
            f"scaled so that its spectral radius on the grid is 1. {ON_EVEN_GRID} {AFTER_BURN_IN}",
            symbols | kernel_symbols(self.kernel) | GRID_AND_BURN_IN,
            {"": as_innovations(self.innovations)},
        )

    def _unit_operator(self) -> Array:
        """Return the matrix of Ψ, scaled to the spectral radius 1 so that a factor of it is its spectral radius."""
        return _unit_operator(self.kernel, self.points)

    def _noise(self, count: int, rng: np.random.Generator) -> Array:
        return as_innovations(self.innovations).draw(count, self.points, rng)

    @cached_property
    def _noise_variance(self) -> Array:
        """The variance (J,) of the innovations, from a fixed sample. For Gaussian ones it is right to about 1%."""
        return self._noise(20_000, np.random.default_rng(0)).var(axis=0)

    def _run(self, n: int, rng: np.random.Generator, step: Callable[[int, Array, Array], Array]) -> Curves:
        """Simulate n curves, where `step(t, previous, innovation)` makes curve t. The burn-in has t < 0."""
        require_count("n", n)
        series = self._noise(self.burn_in + n, rng)
        previous = np.zeros(self.points)
        for row in range(len(series)):
            previous = step(row - self.burn_in, previous, series[row])
            series[row] = previous  # the curve takes the place of its innovation
        return Curves(series[-n:])


@lru_cache(8)
def _unit_operator(kernel: str, points: int) -> Array:
    matrix = IntegralOperator(kernel).matrix(points)
    return read_only(matrix / spectral_radius(matrix[None]))
