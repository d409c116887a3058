"""The autoregression on a lattice."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.checks import require_count, require_curves, require_number
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class SpatialARH(FirstOrder):
    """An autoregression on a lattice, which the curves fill row by row.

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
    width : int, default 10
        The number of sites in a row of the lattice.
    above : float, default 0.5
        The factor of Ψ on the site above.
    left : float, default 0.3
        The factor of Ψ on the site to the left.
    diagonal : float, default -0.15
        The factor of Ψ on the site above and to the left.

    Notes
    -----
    This is (13) of Álvarez-Liébana (2017), with R = 0. Neighbours beyond the left edge are zero. The constants are
    ours.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.SpatialARH().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    paper = "Álvarez-Liébana (2017)"

    width: int = 10
    above: float = 0.5
    left: float = 0.3
    diagonal: float = -0.15

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("width", self.width, 2)
        for name in ("above", "left", "diagonal"):
            require_number(name, getattr(self, name))
        require_stationary(abs(self.above) + abs(self.left) + abs(self.diagonal))

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves fill a lattice with $w$ sites in a row, row by row, and follow $$X_{i,j} = \Psi(a "
            r"X_{i-1,j} + b X_{i,j-1} + c X_{i-1,j-1}) + \varepsilon_{i,j},$$ where the neighbours beyond the "
            "left edge are zero.",
            {"width": "w", "above": "a", "left": "b", "diagonal": "c"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator = self._unit_operator()
        past = deque([np.zeros(self.points)] * (self.width + 1), maxlen=self.width + 1)

        def step(t: int, previous: Array, innovation: Array) -> Array:
            past.append(operator @ self._neighbours(t, past) + innovation)
            return past[-1]

        return self._run(n, np.random.default_rng(rng), step)

    def conditional_mean(self, history: Curves) -> Array:
        require_curves(f"width={self.width}", self.width + 1, len(history))
        return self._unit_operator() @ self._neighbours(history.offset + len(history), history.values)

    def _neighbours(self, t: int, past: Any) -> Array:
        """Return the weighted sum of the earlier neighbours of site t."""
        from_above = self.above * past[-self.width]
        if t % self.width == 0:  # the site lies at the left edge
            return from_above
        return from_above + (self.left * past[-1] + self.diagonal * past[-self.width - 1])
