"""The autoregression on a lattice."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count
from sim.curves import Array, Curves
from sim.predictors.arh.state import StateRegression


@dataclass(frozen=True, kw_only=True)
class SpatialFAR(StateRegression):
    """(13): the curves fill a lattice of this `width` row by row, and the state is a site's three earlier neighbours.

    The regression solves the moment equations. Beyond the left edge, a neighbour counts as the mean.
    """

    paper = "Álvarez-Liébana (2017)"

    width: int = 10
    variance: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("width", self.width, 2)

    @property
    def reach(self) -> int:
        return self.width + 1

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        inside = ((curves.offset + targets) % self.width > 0)[:, None]
        return np.hstack(
            [centred[targets - self.width], centred[targets - 1] * inside, centred[targets - self.reach] * inside]
        )
