"""Prediction regions as balls around the forecast (Zhu and Politis, section 7)."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_choice, require_number
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.results.errors import BootstrapErrors

NORMS = ("l1", "l2", "sup", "coordinate", "component")


@dataclass(frozen=True, eq=False)
class Region:
    """All curves within a distance of a forecast, as `prediction_region` returns them.

    Parameters
    ----------
    center : ndarray, shape (J,)
        The forecast.
    radius : float
        The largest distance from the forecast.
    norm : str
        The name of the norm in which the distance is measured.
    curves : Curves
        The series, which supplies the grid and the principal components.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> region = ftslab.prediction_region(curves, ftslab.SieveBootstrap().errors(curves, ftslab.Mean(), rng=1))
    >>> bool(region.contains(curves.mean))
    True
    """

    center: Array
    radius: float
    norm: str
    curves: Curves

    def __repr__(self) -> str:
        return f"Region(radius {self.radius:.4g} in the {self.norm} norm, {len(self.center)} points)"

    def contains(self, candidates: Array) -> Array:
        """Whether each curve lies in the region.

        Parameters
        ----------
        candidates : ndarray, shape (..., J)
            The curves.
        """
        return measure(candidates - self.center, self.norm, self.curves) <= self.radius


def prediction_region(data: CurvesLike, sample: BootstrapErrors, level: float = 0.95, norm: str = "l2") -> Region:
    """A ball around a forecast that is to hold the next curve.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    sample : BootstrapErrors
        Any bootstrap's prediction errors.
    level : float, default 0.95
        The nominal coverage.
    norm : str, default "l2"
        The norm: `l1`, `l2`, `sup`, `coordinate` (the first interior point) or `component` (the first score).

    Returns
    -------
    Region

    Notes
    -----
    The radius is the `level` quantile of the errors' norms, as in section 7 of the paper.

    References
    ----------
    Zhu and Politis (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> sample = ftslab.ResidualBootstrap().errors(curves, ftslab.KernelPredictor(), rng=1)
    >>> round(ftslab.prediction_region(curves, sample, level=0.9, norm="sup").radius, 1)
    1.8
    """
    require_number("level", level, 0, 1)
    curves = as_curves(data)
    radius = float(np.quantile(measure(sample.errors, norm, curves), level))
    return Region(sample.forecast, radius, norm, curves)


def measure(functions: Array, norm: str, curves: Curves) -> Array:
    """Compute one of the five norms or seminorms along the last axis.

    `coordinate` is the size at the first interior grid point, since a bridge is zero at the very first.
    `component` is the size of the score on the first principal component of `curves`.
    """
    require_choice("norm", norm, NORMS)
    if norm == "l1":
        return np.abs(functions) @ curves.weights
    if norm == "l2":
        return curves.norm(functions)
    if norm == "sup":
        return np.abs(functions).max(axis=-1)
    if norm == "coordinate":
        return np.abs(functions[..., min(1, curves.points - 1)])
    return np.abs(functions @ (fpca(curves).functions[0] * curves.weights))
