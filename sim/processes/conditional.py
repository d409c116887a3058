"""The ARH(1) whose operator follows a continuous covariate."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.curves.covariates import covariates_at
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula
from sim.processes.first_order import KNOWN_AHEAD, FirstOrder


@dataclass(frozen=True, kw_only=True)
class ConditionalARH(FirstOrder):
    """An ARH(1) whose operator depends on the covariate `v`, which is known for 20 curves beyond the last.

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
    scale : float, default 0.9
        The largest factor of the operator.

    Notes
    -----
    X_t = scale·cos(πV_t)·Ψ(X_{t−1}) + ε_t, for independent V_t that are uniform on (0, 1). That form is ours.

    References
    ----------
    Cugliari (2013).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.ConditionalARH().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    paper = "Cugliari (2013)"

    scale: float = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("scale", self.scale, -1, 1)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves follow $$X_t = a \cos(\pi V_t) \Psi(X_{t-1}) + \varepsilon_t,$$ where the observed "
            "covariates $V_t$ are independent and uniform on $(0, 1)$.",
            {"scale": "a"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        generator = np.random.default_rng(rng)
        conditions = generator.random(self.burn_in + n + KNOWN_AHEAD)

        def step(t: int, previous: Array, innovation: Array) -> Array:
            return self._mean(conditions[self.burn_in + t], previous) + innovation

        return Curves(self._run(n, generator, step).values, covariates={"v": conditions[self.burn_in :]})

    def conditional_mean(self, history: Curves) -> Array:
        condition = covariates_at(history, "v", np.array([len(history)]))[0, 0]
        return self._mean(condition, history.values[-1])

    def _mean(self, condition: float, previous: Array) -> Array:
        """Return scale·cos(πV)·Ψ(X), for the value V of the covariate and the `previous` curve X."""
        return self.scale * np.cos(np.pi * condition) * self._unit_operator() @ previous
