"""The ARH whose state includes the last curve's derivative."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves
from sim.fpca.components import FPCA
from sim.predictors.arh.state import StateRegression


@dataclass(frozen=True, kw_only=True)
class ARHD(StateRegression):
    """The ARH(1) whose state is the last curve with its derivative.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of components of the state, or `variance` for the fewest that explain that share of both the state
        and the curves.
    variance : float, default 0.95
        The share of the variance that the rule `variance` asks for.

    Notes
    -----
    Equation (11). The components are those of the Sobolev norm, and derivatives are taken by differences.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.ARHD().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.73, 0.81, 0.92]
    """

    paper = "Álvarez-Liébana (2017)"
    revision = 2

    variance: float = 0.95

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        if points < 2:
            raise InputError("A derivative needs curves of at least two points.")

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        """The curve before each target, and its derivative.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        centred : ndarray, shape (n, J)
            The curves less their mean.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        last = centred[targets - 1]
        unit_grid = (curves.grid - curves.grid[0]) / np.ptp(curves.grid)
        return np.hstack([last, np.gradient(last, unit_grid, axis=1)])

    def _components_for_variance(self, pca: FPCA) -> int:
        """Count enough components for the curves as well, since on a fine grid the derivatives have most variance."""
        points = len(pca.mean) // 2
        of_the_curves = pca.eigenvalues * (pca.functions[:, :points] ** 2 @ pca.weights[:points])
        needed = int(np.searchsorted(np.cumsum(of_the_curves), self.variance * of_the_curves.sum())) + 1
        return min(max(needed, pca.components_for(self.variance)), max(pca.n // 5, 1), pca.rank)
