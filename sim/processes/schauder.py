"""An autoregression of continuous curves whose operator is diagonal in the Schauder basis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.checks import require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed
from sim.linear.schauder import schauder_basis
from sim.linear.var import steps_to_forget
from sim.model_formula import ON_EVEN_GRID, ModelFormula
from sim.processes.innovations import BrownianMotion


@dataclass(frozen=True, kw_only=True)
class SchauderARB(BuiltIn):
    """An ARB(1) with Brownian innovations, whose operator multiplies the k-th Schauder coefficient by scale/k.

    Parameters
    ----------
    scale : float, default 0.9
        The multiplier of the first coefficient, which is that of the linear function. The constants are ours.
    points : int, default 33
        The number J of points of a curve.

    References
    ----------
    Rachedi (2005).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.SchauderARB().sample(50, rng=0)
    Curves(50 curves, 33 points)
    """

    paper = "Rachedi (2005)"

    scale: float = 0.9
    points: int = 33

    def __post_init__(self) -> None:
        require_number("scale", self.scale, -1, 1)
        require_count("points", self.points, 3)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The curves follow $$X_t = \sum_{k=1}^{J-1} \frac{a}{k} c_k(X_{t-1}) s_k + W_t,$$ where $c_k(x)$ "
            "is the coefficient of $x$ on the Faber–Schauder function $s_k$, of which $s_1(u) = u$ is the "
            f"first, and the $W_t$ are independent standard Brownian motions. {ON_EVEN_GRID} Curves are "
            "discarded until the start is forgotten.",
            {"scale": "a", "points": "J"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        burn_in = steps_to_forget(abs(self.scale), 1)
        series = BrownianMotion().draw(n + burn_in, self.points, np.random.default_rng(rng))
        for t in range(1, len(series)):
            series[t] += series[t - 1] @ self._operator
        return Curves(series[-n:])

    def conditional_mean(self, history: Curves) -> Array:
        return history.values[-1] @ self._operator

    @cached_property
    def _operator(self) -> Array:
        """The matrix (J, J) of the operator, which acts on a curve from the right."""
        functions, functionals = schauder_basis(np.linspace(0, 1, self.points), self.points)
        return functionals[1:].T * (self.scale / np.arange(1, self.points)) @ functions[1:]
