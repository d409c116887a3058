"""The ARH(1) with a functional covariate."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.curves.covariates import covariates_at
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.first_order import KNOWN_AHEAD, FirstOrder
from sim.processes.innovations import BrownianMotion


@dataclass(frozen=True, kw_only=True)
class ExogenousARH(FirstOrder):
    """An ARH(1) with the functional covariate `z`, which is known for 20 curves beyond the last.

    Parameters
    ----------
    kernel : str, default "exponential"
        The kernel of Ψ, named as in `IntegralOperator`. Ψ is scaled to the spectral radius 1.
    innovations : Innovations or str, default "motion"
        The innovations: `motion`, `bridge`, `squared_bridges`, `smooth`, `student`, or an object with a method `draw`.
    points : int, default 51
        The number J of points of a curve.
    burn_in : int, default 100
        The number of curves that are dropped at the start.
    scale : float, default 0.5
        The factor of the operator.
    effect : float, default 1.0
        The factor of the covariate.

    Notes
    -----
    X_t = scale·Ψ(X_{t−1}) + effect·Z_t + ε_t, (10) of Álvarez-Liébana (2017). Z is a Brownian motion run backwards
    along the curve, with the autocorrelation ½ in time. The constants are ours.

    References
    ----------
    Damon and Guillas (2002).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.ExogenousARH().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    paper = "Damon and Guillas (2002)"

    scale: float = 0.5
    effect: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("effect", self.effect)
        require_number("scale", self.scale)
        require_stationary(abs(self.scale))

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves follow $$X_t = a \Psi(X_{t-1}) + b Z_t + \varepsilon_t,$$ where the observed "
            "covariate is $Z_t(u) = Z_{t-1}(u)/2 + W_t(1 - u)$ for independent standard Brownian motions "
            "$W_t$.",
            {"scale": "a", "effect": "b"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        rng = np.random.default_rng(rng)
        operator = self.scale * self._unit_operator()
        z = BrownianMotion().draw(self.burn_in + n + KNOWN_AHEAD, self.points, rng)[:, ::-1].copy()
        for t in range(1, len(z)):
            z[t] += z[t - 1] / 2

        def step(t: int, previous: Array, innovation: Array) -> Array:
            return operator @ previous + self.effect * z[self.burn_in + t] + innovation

        curves = self._run(n, rng, step)
        return Curves(curves.values, covariates={"z": z[self.burn_in :]})

    def conditional_mean(self, history: Curves) -> Array:
        covariate = covariates_at(history, "z", np.array([len(history)]))[0]
        return self.scale * self._unit_operator() @ history.values[-1] + self.effect * covariate
