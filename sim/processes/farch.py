"""The functional ARCH(1)."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class FARCH(FirstOrder):
    """The functional ARCH(1).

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
    base : float, default 0.5
        The constant of the variance.
    persistence : float, default 0.9
        The factor of Ψ. It must be below 1, which keeps the variance finite for innovations whose variance is at most
        1.

    Notes
    -----
    X_t = σ_t ε_t with σ_t² = base + persistence·Ψ(X²_{t−1}).

    References
    ----------
    Hörmann, Horváth and Reeder (2013).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.FARCH().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    paper = "Hörmann, Horváth and Reeder (2013)"
    first_defaults = FirstOrder.first_defaults | {"base": 0.5, "persistence": 0.9}

    base: float = 0.5
    persistence: float = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("base", self.base, above=0)
        require_number("persistence", self.persistence, 0, 1)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves follow the functional ARCH(1) model $$X_t = \sigma_t \varepsilon_t, \qquad \sigma_t^2 "
            r"= a + b \Psi(X_{t-1}^2),$$ where products are taken pointwise.",
            {"base": "a", "persistence": "b"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator = self.persistence * self._unit_operator()

        def step(t: int, previous: Array, innovation: Array) -> Array:
            return innovation * np.sqrt(self.base + operator @ previous**2)

        return self._run(n, np.random.default_rng(rng), step)

    def conditional_mean(self, history: Curves) -> Array:
        return np.zeros(self.points)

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
        return self._noise(count, rng) * np.sqrt(self._squared_volatility(history))

    def conditional_variance(self, history: Curves) -> Array:
        """The variance (J,) of the next curve.

        Parameters
        ----------
        history : Curves
            The curves up to the origin.
        """
        return self._squared_volatility(history) * self._noise_variance

    def _squared_volatility(self, history: Curves) -> Array:
        """Return σ² = base + persistence·Ψ(X²) for the next curve, where X is the last one."""
        return self.base + self.persistence * self._unit_operator() @ history.values[-1] ** 2
