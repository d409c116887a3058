"""The functional ARCH(1)."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves import Array, Curves, Seed
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class FARCH(FirstOrder):
    """Functional ARCH(1): X_t = σ_t ε_t with σ_t² = `base` + `persistence`·Ψ(X²_{t−1}).

    A `persistence` below 1 keeps the variance finite for innovations whose variance is at most 1.
    """

    first_defaults = FirstOrder.first_defaults | {"base": 0.5, "persistence": 0.9}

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
