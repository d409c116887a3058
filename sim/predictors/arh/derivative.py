"""The ARH whose state includes the last curve's derivative."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError
from sim.curves import Array, Curves
from sim.fpca import FPCA
from sim.predictors.arh.state import StateRegression


@dataclass(frozen=True, kw_only=True)
class ARHD(StateRegression):
    """(11): the state is the last curve with its derivative, so the components are those of the Sobolev norm."""

    paper = "Álvarez-Liébana (2017)"
    revision = 2

    variance: float = 0.95

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        if points < 2:
            raise InputError("A derivative needs curves of at least two points.")

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        last = centred[targets - 1]
        return np.hstack([last, np.gradient(last, (curves.grid - curves.grid[0]) / np.ptp(curves.grid), axis=1)])

    def _components_for_variance(self, pca: FPCA) -> int:
        """Enough for the curves themselves too: where points are close, rough derivatives would take all components."""
        points = len(pca.mean) // 2
        of_the_curves = pca.eigenvalues * (pca.functions[:, :points] ** 2 @ pca.weights[:points])
        needed = int(np.searchsorted(np.cumsum(of_the_curves), self.variance * of_the_curves.sum())) + 1
        return min(max(needed, pca.components_for(self.variance)), max(pca.n // 5, 1), pca.rank)
