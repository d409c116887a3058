"""An autoregression of shapes around a level that wanders."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ON_EVEN_GRID, ModelFormula
from sim.processes.innovations import SmoothCurves


@dataclass(frozen=True, kw_only=True)
class WanderingLevel(BuiltIn):
    """X_t = m_{t−1} + scale·(X_{t−1} − m_{t−1}) + ε_t, where m is a curve's mean and ε is smooth. The model is ours.

    Parameters
    ----------
    scale : float, default 0.7
        The autoregressive coefficient of the shape.
    points : int, default 32
        The number J of points of a curve.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.WanderingLevel().sample(50, rng=0)
    Curves(50 curves, 32 points)
    """

    scale: float = 0.7
    points: int = 32

    def __post_init__(self) -> None:
        require_number("scale", self.scale, -1, 1)
        require_count("points", self.points, 3)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The curves follow $$X_t = m_{t-1} + a (X_{t-1} - m_{t-1}) + \varepsilon_t$$ from $X_0 = 0$, "
            f"where $m_t$ is the mean of $X_t$ over the grid. {ON_EVEN_GRID}",
            {"scale": "a", "points": "J"},
            {"": SmoothCurves()},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        series = SmoothCurves().draw(n, self.points, np.random.default_rng(rng))
        for t in range(1, n):
            series[t] += self._mean(series[t - 1])
        return Curves(series)

    def conditional_mean(self, history: Curves) -> Array:
        return self._mean(history.values[-1])

    def _mean(self, previous: Array) -> Array:
        """Return the expected next curve, given the `previous` one."""
        return previous.mean() + self.scale * (previous - previous.mean())
