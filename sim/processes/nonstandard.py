"""Processes that break the methods' assumptions of linearity, constant variance or stationarity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sim.checks import InputError, require_count, require_number
from sim.covariates import covariates_at
from sim.curves import Array, Curves, Seed, read_only
from sim.processes.farma import require_stationary
from sim.processes.innovations import Innovations, as_innovations
from sim.processes.operators import IntegralOperator
from sim.var import spectral_radius


@dataclass(frozen=True, kw_only=True)
class FirstOrder:
    """X_t is a function of X_{t−1} and ε_t. Operators are multiples of one with the kernel `kernel`."""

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

    def _unit_operator(self) -> Array:
        """Scaled to spectral radius 1, so that its multiples are easy to read."""
        return _unit_operator(self.kernel, self.points)

    def _noise(self, count: int, rng: np.random.Generator) -> Array:
        return as_innovations(self.innovations).draw(count, self.points, rng)

    def _run(self, n: int, rng: np.random.Generator, step: Callable[[int, Array, Array], Array]) -> Curves:
        """`step(t, previous, innovation)` makes curve t; the first one kept is t = 0."""
        require_count("n", n)
        series = self._noise(self.burn_in + n, rng)
        previous = np.zeros(self.points)
        for row in range(len(series)):
            previous = series[row] = step(row - self.burn_in, previous, series[row])
        return Curves(series[-n:])


@dataclass(frozen=True, kw_only=True)
class FARCH(FirstOrder):
    """Functional ARCH(1): X_t = σ_t ε_t with σ_t² = `base` + `persistence`·Ψ(X²_{t−1}).

    A `persistence` below 1 keeps the variance finite for innovations whose variance is at most 1.
    """

    base: float = 0.5
    persistence: float = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("base", self.base, above=0)
        require_number("persistence", self.persistence, 0, 1)

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator = self.persistence * self._unit_operator()
        return self._run(n, np.random.default_rng(rng), lambda _, x, e: e * np.sqrt(self.base + operator @ x**2))

    def conditional_mean(self, history: Curves) -> Array:
        return np.zeros(self.points)

    def futures(self, history: Curves, count: int, rng: np.random.Generator) -> Array:
        variances = self.base + self.persistence * self._unit_operator() @ history.values[-1] ** 2
        return self._noise(count, rng) * np.sqrt(variances)


@dataclass(frozen=True, kw_only=True)
class NonlinearFAR(FirstOrder):
    """X_t = `scale`·Ψ(cos(`frequency`·X_{t−1})) + ε_t. The link is bounded, so any scale is stationary."""

    scale: float = 1.5
    frequency: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("scale", self.scale)
        require_number("frequency", self.frequency)

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator = self.scale * self._unit_operator()
        return self._run(n, np.random.default_rng(rng), lambda _, x, e: operator @ np.cos(self.frequency * x) + e)

    def conditional_mean(self, history: Curves) -> Array:
        return self.scale * self._unit_operator() @ np.cos(self.frequency * history.values[-1])

    def futures(self, history: Curves, count: int, rng: np.random.Generator) -> Array:
        return self.conditional_mean(history) + self._noise(count, rng)


@dataclass(frozen=True, kw_only=True)
class SwitchingARH(FirstOrder):
    """X_t = `regimes`[I_t]·Ψ(X_{t−1}) + ε_t for independent I_t, equal to 1 with `probability` (Guillas).

    If they are `observed`, the I_t are the covariate `regime`, also for the curve after the last.
    """

    regimes: Sequence[float] = (0.9, -0.5)
    probability: float = 0.5
    observed: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("probability", self.probability, 0, 1)
        if len(_checked_regimes(self.regimes)) != 2:
            raise InputError(f"regimes={self.regimes} must be two numbers.")
        require_stationary(float(np.sqrt(np.square(self.regimes) @ [1 - self.probability, self.probability])))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        generator, operator = np.random.default_rng(rng), self._unit_operator()

        def step(t: int, previous: Array, innovation: Array) -> Array:
            drawn.append(int(generator.random() < self.probability))
            return self.regimes[drawn[-1]] * operator @ previous + innovation

        drawn: list[int] = []
        curves = self._run(n, generator, step)
        if not self.observed:
            return curves
        return Curves(curves.values, covariates={"regime": [*drawn[-n:], int(generator.random() < self.probability)]})

    def conditional_mean(self, history: Curves) -> Array:
        second = covariates_at(history, "regime", np.array([len(history)]))[0, 0] if self.observed else self.probability
        return (self.regimes[0] * (1 - second) + self.regimes[1] * second) * self._unit_operator() @ history.values[-1]


@dataclass(frozen=True, kw_only=True)
class PeriodicARH(FirstOrder):
    """X_t = `regimes`[t mod T]·Ψ(X_{t−1}) + ε_t, where T is the number of regimes (Soltani and Hashemi)."""

    regimes: Sequence[float] = (0.9, 0.5, -0.6)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_stationary(abs(_checked_regimes(self.regimes).prod()) ** (1 / len(self.regimes)))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operators = [factor * self._unit_operator() for factor in self.regimes]
        return self._run(n, np.random.default_rng(rng), lambda t, x, e: operators[t % len(operators)] @ x + e)

    def conditional_mean(self, history: Curves) -> Array:
        return (
            self.regimes[(history.offset + len(history)) % len(self.regimes)]
            * self._unit_operator()
            @ history.values[-1]
        )


@lru_cache(8)
def _unit_operator(kernel: str, points: int) -> Array:
    matrix = IntegralOperator(kernel).matrix(points)
    return read_only(matrix / spectral_radius(matrix[None]))


def _checked_regimes(regimes: Sequence[float]) -> Array:
    if np.ndim(regimes) != 1 or not len(regimes):
        raise InputError(f"regimes={regimes} must be a list such as [0.9,-0.5].")
    for factor in regimes:
        require_number("each of regimes", factor)
    return np.array(regimes)
