"""Principal components along an expanding window: a new curve adds rank one to the covariance."""

from functools import cached_property

import numpy as np

from sim.compiled import faster_in
from sim.curves.series import Array, Curves, read_only
from sim.fpca.components import FPCA, decompose

_RESTART = 32  # updates start from a multiple of this length, so that no result depends on what was computed before
_FEWEST_POINTS = 40  # with fewer points, a new decomposition is as fast as an update


def is_updated(curves: Curves) -> bool:
    """Say whether the FPCA of these curves is computed by updating that of the curves before the last."""
    length_at_last_restart = len(curves) // _RESTART * _RESTART
    return curves.expands and _FEWEST_POINTS <= curves.points < length_at_last_restart


class ExpandingFPCA(FPCA):
    """An `FPCA` that computes no more scores than are asked for.

    `_lagged` is Σ y_t y_{t+1}ᵀ on the grid, where y is a curve less the mean.
    """

    _values: Array
    _lagged: Array

    @staticmethod
    def of(curves: Curves) -> "ExpandingFPCA":
        """Return the FPCA of the curves, by an update where that is possible, and else by a new decomposition."""
        return curves.cached("expanding fpca", lambda: _updated(curves) or _restarted(curves))

    @cached_property
    def scores(self) -> Array:  # type: ignore[override]
        return read_only(self.project(self._values))

    @property
    def n(self) -> int:
        return len(self._values)

    def leading(self, count: int) -> Array:
        duals = (self.functions[:count] * self.weights).T
        return self._values @ duals - self.mean @ duals

    def lagged_products(self) -> Array:
        duals = self.functions * self.weights
        return duals @ self._lagged @ duals.T


def _restarted(curves: Curves) -> ExpandingFPCA:
    """Decompose the curves anew, as the start of a run of updates."""
    pca = decompose(curves, center=True)
    centred = curves.values - pca.mean
    return _assembled(curves, pca.mean, pca.eigenvalues, pca.functions, centred[:-1].T @ centred[1:])


def _updated(curves: Curves) -> ExpandingFPCA | None:
    """Add the last curve to the FPCA of those before it. Return None at a restart, or if the rank rises."""
    n = len(curves)
    if n % _RESTART == 0:
        return None
    before = ExpandingFPCA.of(curves.head(n - 1))
    first, previous, latest = curves.values[[0, -2, -1]] - before.mean
    scores = before.functions @ (latest * curves.weights)
    outside_the_span = latest - scores @ before.functions
    if curves.norm(outside_the_span) > 1e-9 * np.sqrt(before.eigenvalues[0]):
        return None
    # C_n = (C_{n−1} + z ⊗ z/n)·(n − 1)/n, where z is the last curve less the mean of those before it.
    eigenvalues, rotation = updated_eigenpairs(before.eigenvalues, scores / np.sqrt(n))
    shift = latest / n  # the change in the mean
    lagged = before._lagged + np.array([previous, shift]).T @ np.array([latest, first - shift])
    return _assembled(curves, before.mean + shift, eigenvalues * (n - 1) / n, rotation @ before.functions, lagged)


def _assembled(curves: Curves, mean: Array, eigenvalues: Array, functions: Array, lagged: Array) -> ExpandingFPCA:
    """Make an `ExpandingFPCA` from its parts, without computing any scores."""
    pca = object.__new__(ExpandingFPCA)  # the dataclass's constructor would want the scores
    vars(pca).update(mean=mean, eigenvalues=eigenvalues, functions=functions, weights=curves.weights)
    vars(pca).update(_values=curves.values, _lagged=lagged)
    return pca


@faster_in("sim.fpca.loops")
def updated_eigenpairs(diagonal: Array, change: Array) -> tuple[Array, Array]:
    """Return the eigenvalues of diag(d) + zzᵀ, largest first like d, and its eigenvectors as rows."""
    values, vectors = np.linalg.eigh(np.diag(diagonal) + np.outer(change, change))
    return values[::-1], vectors.T[::-1]
