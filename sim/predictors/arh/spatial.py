"""The autoregression on a lattice."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count
from sim.curves.series import Array, Curves
from sim.predictors.arh.state import StateRegression


@dataclass(frozen=True, kw_only=True)
class SpatialFAR(StateRegression):
    """An autoregression on a site's three earlier neighbours in a lattice, which the curves fill row by row.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of the state's components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.95
        The share of the variance that the rule `variance` asks for.
    width : int, default 10
        The number of sites in a row of the lattice.

    Notes
    -----
    Equation (13), by its moment equations. Beyond the left edge, a neighbour counts as the mean.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.SpatialFAR().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.17, 0.16, 0.19]
    """

    paper = "Álvarez-Liébana (2017)"

    width: int = 10
    variance: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("width", self.width, 2)

    @property
    def reach(self) -> int:
        """How far back the earliest neighbour lies."""
        return self.width + 1

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        """The three earlier neighbours of each target.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        centred : ndarray, shape (n, J)
            The curves less their mean.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        has_left_neighbour = ((curves.offset + targets) % self.width > 0)[:, None]
        above = centred[targets - self.width]
        left = np.where(has_left_neighbour, centred[targets - 1], 0)
        above_left = np.where(has_left_neighbour, centred[targets - self.reach], 0)
        return np.hstack([above, left, above_left])
