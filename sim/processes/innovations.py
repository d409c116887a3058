"""Independent random curves on J equally spaced points of [0, 1]."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_choice, require_number
from sim.component import BuiltIn
from sim.curves.series import Array
from sim.model_formula import ModelFormula
from sim.protocols import Innovations


@dataclass(frozen=True)
class BrownianMotion(BuiltIn):
    """Innovations that are standard Brownian motions.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.BrownianMotion().draw(5, 101, np.random.default_rng(0)).shape
    (5, 101)
    """

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The innovations $\varepsilon_t$ are independent standard Brownian motions.",
        )

    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array:
        paths = np.zeros((count, points))
        np.cumsum(rng.standard_normal((count, points - 1)), axis=1, out=paths[:, 1:])
        return paths / np.sqrt(points - 1)


@dataclass(frozen=True)
class BrownianBridge(BuiltIn):
    """Innovations that are Brownian motions tied to zero at both ends.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.BrownianBridge().draw(5, 101, np.random.default_rng(0)).shape
    (5, 101)
    """

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The innovations $\varepsilon_t$ are independent standard Brownian bridges.",
        )

    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array:
        paths = BrownianMotion().draw(count, points, rng)
        return paths - paths[:, -1:] * np.linspace(0, 1, points)


@dataclass(frozen=True)
class SquaredBridges(BuiltIn):
    """Skewed innovations: the sum of two squared independent bridges, with the mean 2t(1 − t).

    References
    ----------
    Paparoditis, Wegner and Wendler (2024).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.SquaredBridges().draw(5, 101, np.random.default_rng(0)).shape
    (5, 101)
    """

    paper = "Paparoditis, Wegner and Wendler (2024)"

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The innovations are $\varepsilon_t = B_t^2 + \tilde{B}_t^2$, for independent standard Brownian "
            r"bridges $B_t$ and $\tilde{B}_t$. They are not centred.",
        )

    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array:
        first = BrownianBridge().draw(count, points, rng)
        second = BrownianBridge().draw(count, points, rng)
        return first**2 + second**2


@dataclass(frozen=True)
class StudentMotion(BuiltIn):
    """Heavy-tailed innovations: Brownian motions times a random scale, with Student margins and the variance t.

    Parameters
    ----------
    df : float, default 3.0
        The degrees of freedom, above 2.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.StudentMotion().draw(5, 101, np.random.default_rng(0)).shape
    (5, 101)
    """

    first_defaults = {"df": 3.0}

    df: float = 3.0

    def __post_init__(self) -> None:
        require_number("df", self.df, above=2)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The innovations are $\varepsilon_t = \sqrt{(\nu - 2)/Q_t} \, W_t$, for standard Brownian motions "
            r"$W_t$ and $\chi^2$ variables $Q_t$ with $\nu$ degrees of freedom, all independent.",
            {"df": r"\nu"},
        )

    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array:
        paths = BrownianMotion().draw(count, points, rng)
        return paths * np.sqrt((self.df - 2) / rng.chisquare(self.df, (count, 1)))


@dataclass(frozen=True)
class SmoothCurves(BuiltIn):
    """Differentiable innovations Σ_j Z_j·cos(jπt)·(1 + j)^−1.5, for j = 0 to 7 and standard normal Z_j."""

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The innovations are $\varepsilon_t(u) = \sum_{j=0}^{7} (1 + j)^{-3/2} z_{t,j} \cos(j \pi u)$, "
            "for independent standard normal $z_{t,j}$.",
        )

    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array:
        j = np.arange(8)
        coefficients = rng.standard_normal((count, len(j))) * (1.0 + j) ** -1.5
        return coefficients @ np.cos(np.pi * np.outer(j, np.linspace(0, 1, points)))


_NAMED: dict[str, Innovations] = {
    "motion": BrownianMotion(),
    "bridge": BrownianBridge(),
    "squared_bridges": SquaredBridges(),
    "smooth": SmoothCurves(),
    "student": StudentMotion(),
}


def as_innovations(innovations: Innovations | str) -> Innovations:
    """Return the innovations of this name, or a user's object that follows the protocol `Innovations`."""
    if hasattr(innovations, "draw"):
        return innovations
    require_choice("innovations", innovations, _NAMED)
    return _NAMED[innovations]
