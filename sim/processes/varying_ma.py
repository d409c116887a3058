"""The moving average whose coefficient is a function of an earlier value."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula

_BURN_IN = 100  # the values that are dropped at the start, and from which the true forecast recovers the innovation


@dataclass(frozen=True, kw_only=True)
class VaryingMA(BuiltIn):
    """X_t = slope·X_{t−1} + ε_t + f(X_{t−1−delay})·ε_{t−1}, with f(x) = scale·tanh(2x) and standard normal ε.

    That is (29) of Álvarez-Liébana (2017), which is a series of numbers. Each point of a curve is one, and they are
    independent. The function is ours.

    Parameters
    ----------
    scale : float, default 0.8
        The largest size of the coefficient.
    slope : float, default 0.0
        The autoregressive coefficient.
    delay : int, default 1
        The delay of the value on which the coefficient depends.
    points : int, default 5
        The number J of series.

    References
    ----------
    Wang (2008).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.VaryingMA(points=1).sample(50, rng=0)
    Curves(50 curves, 1 points)
    """

    paper = "Wang (2008)"

    scale: float = 0.8
    slope: float = 0.0
    delay: int = 1
    points: int = 5

    def __post_init__(self) -> None:
        require_number("scale", self.scale, -1, 1)
        require_number("slope", self.slope, -1, 1)
        require_count("delay", self.delay, 0)
        require_count("points", self.points)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"Each of the $J$ points of a curve is an independent series $$X_t = b X_{t-1} + \varepsilon_t + a "
            r"\tanh(2 X_{t-1-d}) \varepsilon_{t-1},$$ with independent standard normal $\varepsilon_t$. The "
            f"first ${_BURN_IN} + d$ values are discarded.",
            {"scale": "a", "slope": "b", "delay": "d", "points": "J"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        noise = np.random.default_rng(rng).standard_normal((n + _BURN_IN + self.delay, self.points))
        series = noise.copy()
        for t in range(1 + self.delay, len(series)):
            series[t] += self._mean(series[:t], noise[t - 1])
        return Curves(series[-n:])

    def conditional_mean(self, history: Curves) -> Array:
        values = history.values[-_BURN_IN - self.delay :]
        innovation = np.zeros(self.points)
        for t in range(1 + self.delay, len(values)):
            innovation = values[t] - self._mean(values[:t], innovation)
        return self._mean(values, innovation)

    def _mean(self, past: Array, innovation: Array) -> Array:
        """Return the expected next values (J,), given the `past` ones and the last `innovation`."""
        return self.slope * past[-1] + self.scale * np.tanh(2 * past[-1 - self.delay]) * innovation
