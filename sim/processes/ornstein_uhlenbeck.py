"""The Ornstein–Uhlenbeck process, cut into curves."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula


@dataclass(frozen=True, kw_only=True)
class OrnsteinUhlenbeck(BuiltIn):
    """A path of dξ = −θξ dt + dW, drawn exactly and cut into curves of length one.

    Parameters
    ----------
    theta : float, default 1.0
        The rate θ of mean reversion.
    points : int, default 50
        The number of equal steps in a curve. Its first point lies one step after its start.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.OrnsteinUhlenbeck().sample(50, rng=0)
    Curves(50 curves, 50 points)
    """

    paper = "Álvarez-Liébana (2017)"

    theta: float = 1.0
    points: int = 50

    def __post_init__(self) -> None:
        require_number("theta", self.theta, above=0)
        require_count("points", self.points, 2)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"The curves are pieces of one stationary Ornstein–Uhlenbeck path, $$X_t(u) = \xi(t - 1 + u), "
            r"\qquad d\xi(s) = -\theta \xi(s) \, ds + dW(s),$$ which is drawn exactly at $u = 1/J, 2/J, "
            r"\ldots, 1$.",
            {"theta": r"\theta", "points": "J"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        from scipy.signal import lfilter

        require_count("n", n)
        # On the grid the path is an AR(1). It is drawn with the variance one, and then scaled to 1/(2θ).
        slope = np.exp(-self.theta / self.points)
        steps = np.random.default_rng(rng).standard_normal(n * self.points)
        steps[1:] *= np.sqrt(1 - slope**2)
        path = lfilter([1], [1, -slope], steps) / np.sqrt(2 * self.theta)
        return Curves(path.reshape(n, -1), np.arange(1, self.points + 1) / self.points)

    def conditional_mean(self, history: Curves) -> Array:
        return history.values[-1, -1] * np.exp(-self.theta * np.arange(1, self.points + 1) / self.points)
