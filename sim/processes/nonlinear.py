"""An autoregression with a bounded, nonlinear link."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves import Array, Curves, Seed
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class NonlinearFAR(FirstOrder):
    """X_t = `scale`·Ψ(cos(`frequency`·X_{t−1})) + ε_t. The link is bounded, so any scale is stationary."""

    first_defaults = FirstOrder.first_defaults | {"scale": 1.5, "frequency": 2.0}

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
