"""The ARH(1) whose operator depends smoothly on covariates."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.covariates import covariates_at
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank
from sim.fpca.counts import RULES, count_components
from sim.linear.ridge import ridge_solve

_RIDGE = 0.5  # the penalty counts as this many curves, and stabilises the operator where few covariates are near


@dataclass(frozen=True, kw_only=True)
class ConditionalFAR(BuiltIn):
    """An ARH(1) whose covariance operators are kernel means over the curves with similar covariates.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.
    bandwidth_factor : float, default 0.7
        The bandwidth is this times n^(−1/(4 + d)), for d covariates of variance one.

    Notes
    -----
    The Gaussian kernel and the bandwidth are ours. A covariate that is a curve enters by its mean.

    References
    ----------
    Cugliari (2013).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.ConditionalARH(points=32).sample(60, rng=0)
    >>> ftslab.ConditionalFAR().fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Cugliari (2013)"
    uses_covariates: ClassVar[bool] = True

    components: int | str = "variance"
    variance: float = 0.85
    bandwidth_factor: float = 0.7

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=RULES)
        require_number("variance", self.variance, 0, 1)
        require_number("bandwidth_factor", self.bandwidth_factor, above=0)

    def check(self, n: int, points: int) -> None:
        require_curves("A conditional ARH(1)", 6, n)
        require_rank("components", self.components, min(n - 1, points))

    def fit(self, data: CurvesLike) -> "ConditionalFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        if not curves.covariates:
            raise InputError("The conditional ARH(1) predictor needs a covariate, but these curves have none.")
        pca = fpca(curves)
        require_rank("components", self.components, pca.rank)
        names = tuple(curves.covariates)
        covariates = _covariate_means(curves, names, np.arange(1, len(curves)))
        bandwidth = self.bandwidth_factor * len(covariates) ** (-1 / (4 + len(names)))
        # A constant covariate gets an infinite bandwidth, so that it has no effect on the weights.
        spreads = np.where(np.ptp(covariates, axis=0) > 0, covariates.std(axis=0), np.inf)
        count = count_components(pca, self.components, self.variance)
        return ConditionalFit(pca, count, names, covariates, bandwidth * spreads)


@dataclass(frozen=True, eq=False, repr=False)
class ConditionalFit:
    """The sample from which `ConditionalFAR` estimates an operator for each value of the covariates.

    `seen` (n − 1, d) are the covariates of the curves from the second on, and `widths` (d,) their bandwidths.
    """

    pca: FPCA
    n_components: int
    names: tuple[str, ...]
    seen: Array
    widths: Array

    @property
    def parameters(self) -> int:
        return 3 * self.n_components

    @property
    def tuning(self) -> dict[str, float]:
        return {"components": self.n_components}

    def operator(self, condition: Array) -> Array:
        """Estimate the matrix (k, k) on the scores for a target whose covariates are `condition`."""
        squared_distances = np.sum(((self.seen - condition) / self.widths) ** 2, axis=1)
        weights = np.exp((squared_distances.min() - squared_distances) / 2)  # the nearest curve has the weight one
        scores = self.pca.leading(self.n_components)
        weighted = scores[:-1].T * weights
        penalties = _RIDGE * self.pca.eigenvalues[: self.n_components]
        return ridge_solve(weighted @ scores[:-1], weighted @ scores[1:], penalties)

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves = as_curves(history)
        scores = self.pca.project(curves.values[-1], self.n_components)
        for condition in _covariate_means(curves, self.names, len(curves) + np.arange(horizon)):
            scores = scores @ self.operator(condition)
        return self.pca.mean + scores @ self.pca.functions[: self.n_components]


def _covariate_means(curves: Curves, names: tuple[str, ...], positions: Array) -> Array:
    """Return the covariates (positions, d) of some curves, each averaged to one number."""
    return np.column_stack([covariates_at(curves, name, positions).mean(axis=1) for name in names])
