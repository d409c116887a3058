"""The ARH(1) with a functional covariate."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.curves import Array, Curves, Seed
from sim.curves.covariates import covariates_at
from sim.processes.farma import require_stationary
from sim.processes.first_order import FirstOrder
from sim.processes.innovations import BrownianMotion

_KNOWN_AHEAD = 20


@dataclass(frozen=True, kw_only=True)
class ExogenousARH(FirstOrder):
    """(10): X_t = `scale`·Ψ(X_{t−1}) + `effect`·Z_t + ε_t. The covariate `z` is a Brownian motion run backwards
    along the curve, with the autocorrelation 1/2 in time, and is known for 20 curves beyond the last."""

    paper = "Damon and Guillas (2002)"

    scale: float = 0.5
    effect: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("effect", self.effect)
        require_number("scale", self.scale)
        require_stationary(abs(self.scale))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        rng, operator = np.random.default_rng(rng), self.scale * self._unit_operator()
        z = BrownianMotion().draw(self.burn_in + n + _KNOWN_AHEAD, self.points, rng)[:, ::-1].copy()
        for t in range(1, len(z)):
            z[t] += z[t - 1] / 2
        curves = self._run(n, rng, lambda t, x, e: operator @ x + self.effect * z[self.burn_in + t] + e)
        return Curves(curves.values, covariates={"z": z[self.burn_in :]})

    def conditional_mean(self, history: Curves) -> Array:
        covariate = covariates_at(history, "z", np.array([len(history)]))[0]
        return self.scale * self._unit_operator() @ history.values[-1] + self.effect * covariate
