"""The ARH(1) whose operator has a random factor."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves import Array, Curves, Seed
from sim.processes.farma import require_stationary
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class RandomCoefficientARH(FirstOrder):
    """X_t = (`scale` + `spread`·U_t)·Ψ(X_{t−1}) + ε_t for independent standard normal U_t (Mourid)."""

    paper = "Álvarez-Liébana (2017)"

    scale: float = 0.6
    spread: float = 0.4

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("scale", self.scale)
        require_number("spread", self.spread)
        require_stationary(float(np.hypot(self.scale, self.spread)))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        generator, operator = np.random.default_rng(rng), self._unit_operator()
        return self._run(
            n, generator, lambda _, x, e: generator.normal(self.scale, abs(self.spread)) * operator @ x + e
        )

    def conditional_mean(self, history: Curves) -> Array:
        return self.scale * self._unit_operator() @ history.values[-1]
