"""Prediction regions as balls around the forecast (Zhu and Politis, section 7)."""

from dataclasses import dataclass

import numpy as np

from sim.bootstrap.errors import BootstrapErrors
from sim.checks import require_choice, require_number
from sim.curves import Array, Curves, CurvesLike, as_curves
from sim.fpca import fpca

NORMS = ("l1", "l2", "sup", "coordinate", "component")


@dataclass(frozen=True, eq=False)
class Region:
    """All curves within `radius` of `center` in the named `norm`; `curves` supply grid and components."""

    center: Array
    radius: float
    norm: str
    curves: Curves

    def __repr__(self) -> str:
        return f"Region(radius {self.radius:.4g} in the {self.norm} norm, {len(self.center)} points)"

    def contains(self, candidates: Array) -> Array:
        """Whether each curve (..., J) lies in the region."""
        return measure(candidates - self.center, self.norm, self.curves) <= self.radius


def prediction_region(data: CurvesLike, sample: BootstrapErrors, level: float = 0.95, norm: str = "l2") -> Region:
    """The ball whose radius is the `level` quantile of the norms of any bootstrap's prediction errors."""
    require_number("level", level, 0, 1)
    curves = as_curves(data)
    return Region(sample.forecast, float(np.quantile(measure(sample.errors, norm, curves), level)), norm, curves)


def measure(functions: Array, norm: str, curves: Curves) -> Array:
    """One of the five (semi-)norms along the last axis.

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
