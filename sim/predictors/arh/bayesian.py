"""The Bayesian diagonal estimator of Ruiz-Medina and Álvarez-Liébana."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_number
from sim.curves import Array
from sim.linear.moments import Moments
from sim.predictors.arh.componentwise import TruncatedEstimator


@dataclass(frozen=True, kw_only=True)
class BayesianDiagonal(TruncatedEstimator):
    """Equation (14) on the empirical eigenvectors, with one Beta(`prior_a`, `prior_b`) prior for all coefficients.

    The innovations' variances σ_j² are those that the classical estimates leave.
    """

    paper = "Álvarez-Liébana (2017)"

    prior_a: float = 2.0
    prior_b: float = 1.01

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("prior_a", self.prior_a, above=0)
        require_number("prior_b", self.prior_b, above=0)
        if self.prior_a + self.prior_b < 2:
            raise InputError("prior_a and prior_b must add up to at least 2, or the estimate need not exist.")

    def matrix(self, moments: Moments, k: int) -> Array:
        ratio = np.diagonal(moments.lag1)[:k] / moments.variances[:k]  # α/β
        noise = np.maximum(1 - ratio**2, 0) / (moments.n - 1)  # σ²/β
        return np.diag((ratio + 1 - np.sqrt((ratio - 1) ** 2 + 4 * noise * (self.prior_a + self.prior_b - 2))) / 2)
