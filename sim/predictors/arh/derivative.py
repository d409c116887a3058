"""The ARH whose state includes the last curve's derivative."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves
from sim.fpca.components import FPCA
from sim.predictors.arh.state import StateRegression

_CURVES_PER_COMPONENT = 5  # the rule `variance` takes no more than one component for this many curves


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
        # The first half of a state is the curve. These are the variances that each component explains of that half.
        curve_variances = pca.eigenvalues * (pca.functions[:, :points] ** 2 @ pca.weights[:points])
        for_curves = int(np.searchsorted(np.cumsum(curve_variances), self.variance * curve_variances.sum())) + 1
        for_states = pca.components_for(self.variance)
        most = max(pca.n // _CURVES_PER_COMPONENT, 1)
        return min(max(for_curves, for_states), most, pca.rank)
