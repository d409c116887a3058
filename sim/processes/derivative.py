"""The ARH(1) in which the last curve's derivative acts too."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves.series import Array, Curves, Seed
from sim.linear.var import spectral_radius
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.first_order import FirstOrder
from sim.protocols import Innovations


@dataclass(frozen=True, kw_only=True)
class DerivativeARH(FirstOrder):
    """An ARH(1) in which the last curve's derivative acts too.

    Parameters
    ----------
    kernel : str, default "exponential"
        The kernel of Ψ, named as in `IntegralOperator`. Ψ is scaled to the spectral radius 1.
    innovations : Innovations or str, default "smooth"
        The innovations: `motion`, `bridge`, `squared_bridges`, `smooth`, `student`, or an object with a method `draw`.
    points : int, default 51
        The number J of points of a curve.
    burn_in : int, default 100
        The number of curves that are dropped at the start.
    scale : float, default 0.3
        The factor of the operator.
    effect : float, default 0.8
        The factor of the term in the derivative.

    Notes
    -----
    X_t = scale·Ψ(X_{t−1}) + effect·∫ X′_{t−1}(s) sin(4πs) ds + ε_t, which is (11) of Álvarez-Liébana (2017). The
    constants are ours.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.DerivativeARH().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    paper = "Álvarez-Liébana (2017)"

    scale: float = 0.3
    effect: float = 0.8
    innovations: Innovations | str = "smooth"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("scale", self.scale)
        require_number("effect", self.effect)
        if self.points <= 500:  # a finer grid hardly moves the radius
            require_stationary(spectral_radius(self._operator()[None]))

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves follow $$X_t = a \Psi(X_{t-1}) + b \int_0^1 X_{t-1}'(v) \sin(4 \pi v) \, dv + "
            r"\varepsilon_t,$$ where the derivative is taken by differences.",
            {"scale": "a", "effect": "b"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator = self._operator()

        def step(t: int, previous: Array, innovation: Array) -> Array:
            return operator @ previous + innovation

        return self._run(n, np.random.default_rng(rng), step)

    def conditional_mean(self, history: Curves) -> Array:
        return self._operator() @ history.values[-1]

    def _operator(self) -> Array:
        """Return the matrix (J, J) of x ↦ scale·Ψ(x) + effect·∫ x′(s) sin(4πs) ds."""
        grid = np.linspace(0, 1, self.points)
        functional = np.sin(4 * np.pi * grid) @ np.gradient(np.eye(self.points), grid, axis=0) / self.points
        return self.scale * self._unit_operator() + self.effect * functional
