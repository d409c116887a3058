"""An autoregression with a bounded, nonlinear link."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class NonlinearFAR(FirstOrder):
    """An autoregression with a bounded link, so that any scale is stationary. It amplifies rounding errors.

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
    scale : float, default 1.5
        The factor of the operator.
    frequency : float, default 2.0
        The frequency of the cosine link.

    Notes
    -----
    X_t = scale·Ψ(cos(frequency·X_{t−1})) + ε_t.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.NonlinearFAR().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    first_defaults = FirstOrder.first_defaults | {"scale": 1.5, "frequency": 2.0}

    scale: float = 1.5
    frequency: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("scale", self.scale)
        require_number("frequency", self.frequency)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves follow $$X_t = a \Psi(\cos(b X_{t-1})) + \varepsilon_t,$$ where the cosine is taken "
            "pointwise.",
            {"scale": "a", "frequency": "b"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator = self.scale * self._unit_operator()

        def step(t: int, previous: Array, innovation: Array) -> Array:
            return operator @ np.cos(self.frequency * previous) + innovation

        return self._run(n, np.random.default_rng(rng), step)

    def conditional_mean(self, history: Curves) -> Array:
        return self.scale * self._unit_operator() @ np.cos(self.frequency * history.values[-1])

    def futures(self, history: Curves, count: int, rng: np.random.Generator) -> Array:
        """Draw (count, J) from the true distribution of the next curve.

        Parameters
        ----------
        history : Curves
            The curves up to the origin.
        count : int
            How many to draw.
        rng : Generator or int
            The source of the random numbers, or a seed.
        """
        return self.conditional_mean(history) + self._noise(count, rng)
