"""Partial least squares regression of a curve on earlier ones."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from sim.checks import UnsuitableSize, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.components import RANK_TOLERANCE, require_variation
from sim.patterns.seasons import Season
from sim.predictors.compression import in_fewest_columns
from sim.predictors.lagged import LaggedFit, LaggedRegressors, Path, forward_losses


@dataclass(frozen=True, kw_only=True)
class PLS(BuiltIn):
    """Partial least squares regression on the last curves. It ignores covariates.

    Parameters
    ----------
    components : int or str, default "auto"
        The number of components, or `auto`, which chooses it as `Ridge` chooses its penalty.
    lags : int, default 1
        The number of past curves that are regressors.
    max_components : int, default 8
        The largest number of components that `auto` considers.

    References
    ----------
    Hyndman and Shang (2009).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.PLS().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.59, 0.62, 0.65]
    """

    paper = "Hyndman and Shang (2009)"
    revision = 2

    components: int | str = "auto"
    lags: int = 1
    max_components: int = 8

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["auto"])
        require_count("lags", self.lags)
        require_count("max_components", self.max_components)

    def check(self, n: int, points: int) -> None:
        require_curves(f"Partial least squares with lags={self.lags}", self.lags + 8, n, "Lower lags.")
        rank = min(n - self.lags - 1, self.lags * points)
        if not isinstance(self.components, str) and self.components > rank:
            raise UnsuitableSize(
                f"components={self.components} is above the rank of the curves, at most {rank}. Lower components."
            )

    def fit(self, data: CurvesLike) -> LaggedFit:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        design = LaggedRegressors(tuple(range(1, self.lags + 1)), Season(), differences=False)
        count = self.components
        if isinstance(count, str):
            path = partial(_pls_path, weights=curves.weights, most=self.max_components)
            count = int(forward_losses(curves, design, path).argmin()) + 1
        solve = partial(_pls_slopes, weights=curves.weights, count=count)
        return LaggedFit.of(curves, design, solve, {"components": count})


def _pls_slopes(inputs: Array, outputs: Array, weights: Array, count: int) -> Array:
    directions, loadings = simpls(inputs, outputs, weights, count)
    return directions @ loadings


def _pls_path(inputs: Array, outputs: Array, weights: Array, most: int) -> Path:
    """Fit once, and return a function that forecasts with each number of components up to `most`."""
    directions, loadings = simpls(inputs, outputs, weights, most)
    return lambda new: [new @ directions[:, :count] @ loadings[:count] for count in range(1, most + 1)]


def simpls(inputs: Array, outputs: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """Return directions (size, k) whose scores are orthonormal, and their loadings (k, J), by de Jong's SIMPLS.

    `weights` (J,) give the inner product of the outputs.
    """
    responses = in_fewest_columns(outputs * np.sqrt(weights))
    cross = inputs.T @ responses
    negligible = RANK_TOLERANCE**1.5 * np.sum(cross**2)
    directions = np.empty((inputs.shape[1], 0))
    bases = np.empty((inputs.shape[1], 0))
    while directions.shape[1] < count and np.sum(cross**2) > negligible:
        # The next direction is the leading left singular vector of the cross-products.
        _, eigenvectors = np.linalg.eigh(cross.T @ cross)
        direction = cross @ eigenvectors[:, -1]
        direction /= np.linalg.norm(inputs @ direction)
        # The inputs' loading on its score is projected out of the cross-products, so later scores are orthogonal to it.
        base = inputs.T @ (inputs @ direction)
        base -= bases @ (bases.T @ base)
        base /= np.linalg.norm(base)
        directions = np.column_stack([directions, direction])
        bases = np.column_stack([bases, base])
        cross = cross - np.outer(base, base @ cross)
    return directions, (inputs @ directions).T @ outputs
