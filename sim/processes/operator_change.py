"""The ARH(1) whose operator changes once."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class OperatorChange(FirstOrder):
    """An ARH(1) whose operator changes once.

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
    before : float, default 0.1
        The factor of Ψ before the change.
    after : float, default 0.7
        The factor of Ψ after the change.
    position : float, default 0.5
        The share of the curves before the change.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.OperatorChange().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    revision = 2

    before: float = 0.1
    after: float = 0.7
    position: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("before", "after"):
            require_number(name, getattr(self, name))
        require_number("position", self.position, 0, 1)
        require_stationary(max(abs(self.before), abs(self.after)))

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves follow $$X_t = a_t \Psi(X_{t-1}) + \varepsilon_t,$$ where $a_t = a$ up to curve "
            r"$\lceil \tau n \rceil$, and $a_t = b$ after it.",
            {"before": "a", "after": "b", "position": r"\tau"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator = self._unit_operator()
        count_before = math.ceil(self.position * n - 1e-9)  # 0.55 × 100 is a little above 55 in floating point

        def step(t: int, previous: Array, innovation: Array) -> Array:
            factor = self.after if t >= count_before else self.before
            return factor * operator @ previous + innovation

        return self._run(n, np.random.default_rng(rng), step)
