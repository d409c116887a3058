"""Innovations with jumps, which make an ARD(1) or a MAD(1) of a `FARMA`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.checks import listed, require_number
from sim.component import BuiltIn
from sim.curves.series import Array
from sim.model_formula import ModelFormula
from sim.processes.innovations import BrownianMotion


@dataclass(frozen=True, kw_only=True)
class JumpingMotion(BuiltIn):
    """Right-continuous innovations: Brownian motions plus jumps, at random places and at fixed ones.

    Under an integral operator the past has no jumps, so a curve has those of its innovation.

    Parameters
    ----------
    rate : float, default 1.0
        The mean of the Poisson number of jumps that a curve has at uniformly distributed places.
    places : sequence of float, optional
        The fixed places in (0, 1) at which every curve jumps.
    size : float, default 2.0
        The mean absolute size of a jump. A jump goes up or down, by a uniform amount between 0.5 and 1.5 times this.

    References
    ----------
    El Hajj (2013); Blanke and Bosq (2014).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.FARMA(ar=[ftslab.IntegralOperator("minimum")], innovations=ftslab.JumpingMotion()).sample(50, rng=0)
    Curves(50 curves, 101 points)
    """

    paper = "Blanke and Bosq (2014)"

    rate: float = 1.0
    places: Sequence[float] = ()
    size: float = 2.0

    def __post_init__(self) -> None:
        require_number("rate", self.rate, -1e-300, 1e4)
        require_number("size", self.size, above=0)
        for place in listed(self.places):
            require_number("each of places", place, 0, 1)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        symbols = {"rate": r"\lambda", "size": r"\mu"}
        places = r"A Poisson number of them, with the mean $\lambda$, lie at uniform places"
        if listed(self.places):
            symbols["places"] = "U"
            places += ", and one more at each of the places $U$"
        return ModelFormula(
            r"The innovations $\varepsilon_t$ are independent standard Brownian motions with jumps. "
            rf"{places}. A jump is up or down with equal probability, and its size is uniform on $(\mu/2, "
            r"3\mu/2)$.",
            symbols,
        )

    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array:
        paths = BrownianMotion().draw(count, points, rng)
        # Each jump has an entry in `curves`, `places` and `sizes`. Those at random places come first.
        fixed = listed(self.places)
        at_random = np.repeat(np.arange(count), rng.poisson(self.rate, count))
        curves = np.append(at_random, np.repeat(np.arange(count), len(fixed)))
        places = np.append(1 - rng.random(len(at_random)), np.tile(fixed, count))
        sizes = self.size * rng.uniform(0.5, 1.5, len(curves)) * rng.choice([-1, 1], len(curves))
        steps = np.zeros((count, points))
        next_grid_points = np.ceil(places * (points - 1) - 1e-9).astype(int)
        np.add.at(steps, (curves, next_grid_points), sizes)
        return paths + steps.cumsum(axis=1)
