"""The ARH(1) whose operator has a random factor."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class RandomCoefficientARH(FirstOrder):
    """An ARH(1) whose operator has a random factor.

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
    scale : float, default 0.6
        The mean of the random factor.
    spread : float, default 0.4
        The standard deviation of the random factor.

    Notes
    -----
    X_t = (scale + spread·U_t)·Ψ(X_{t−1}) + ε_t for independent standard normal U_t, after Mourid. The constants are
    ours.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.RandomCoefficientARH().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    paper = "Álvarez-Liébana (2017)"

    scale: float = 0.6
    spread: float = 0.4

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("scale", self.scale)
        require_number("spread", self.spread)
        require_stationary(float(np.hypot(self.scale, self.spread)))

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves follow $$X_t = (a + b U_t) \Psi(X_{t-1}) + \varepsilon_t,$$ where the $U_t$ are "
            "independent and standard normal.",
            {"scale": "a", "spread": "b"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        generator = np.random.default_rng(rng)
        operator = self._unit_operator()

        def step(t: int, previous: Array, innovation: Array) -> Array:
            factor = generator.normal(self.scale, abs(self.spread))
            return factor * operator @ previous + innovation

        return self._run(n, generator, step)

    def conditional_mean(self, history: Curves) -> Array:
        return self.scale * self._unit_operator() @ history.values[-1]

    def conditional_variance(self, history: Curves) -> Array:
        """The variance (J,) of the next curve.

        Parameters
        ----------
        history : Curves
            The curves up to the origin.
        """
        return (self.spread * self._unit_operator() @ history.values[-1]) ** 2 + self._noise_variance
