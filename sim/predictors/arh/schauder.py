"""The sieve estimator of an autoregression in a Banach space."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.components import require_variation
from sim.linear.ridge import within_ellipsoid
from sim.linear.schauder import schauder_basis

_FEWEST_TERMS = 2


@dataclass(frozen=True, kw_only=True)
class SchauderSieve(BuiltIn):
    """An operator Σ α_k·e_k* ⊗ e_k in a Schauder basis, by least squares on a sieve.

    Parameters
    ----------
    terms : int, optional
        The number m_n of basis functions. By default 2·n^⅓, as far as the grid resolves it.

    Notes
    -----
    The review gives only an outline. We take the Faber–Schauder basis and the sieve Σ k²α_k² ≤ m_n.

    References
    ----------
    Rachedi (2005).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.SchauderSieve().fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Rachedi (2005)"

    terms: int | None = None

    def __post_init__(self) -> None:
        require_count("terms", self.terms, _FEWEST_TERMS, rules=[None])

    def check(self, n: int, points: int) -> None:
        require_curves("The Schauder sieve", 4, n)
        terms = _FEWEST_TERMS if self.terms is None else self.terms
        if terms > points:
            raise InputError(f"terms={terms} is above the rank of curves of {points} points. Lower terms.")

    def fit(self, data: CurvesLike) -> "SchauderFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        count = self.terms
        if count is None:
            count = min(math.ceil(2 * len(curves) ** (1 / 3)), curves.points)
        functions, functionals = schauder_basis(curves.grid, count)
        coefficients = (curves.values - curves.mean) @ functionals.T
        products = np.sum(coefficients[1:] * coefficients[:-1], axis=0)
        squares = np.sum(coefficients[:-1] ** 2, axis=0)
        return SchauderFit(curves.mean, functions, functionals, within_ellipsoid(products, squares, count))


@dataclass(frozen=True, eq=False, repr=False)
class SchauderFit:
    """A fitted diagonal operator: the `multipliers` α_k, the basis `functions` e_k and their `functionals` e_k*."""

    mean: Array
    functions: Array
    functionals: Array
    multipliers: Array

    @property
    def tuning(self) -> dict[str, float]:
        return {"terms": len(self.multipliers)}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        coefficients = self.functionals @ (as_curves(history).values[-1] - self.mean)
        ahead = coefficients * self.multipliers**horizon
        return self.mean + ahead @ self.functions
