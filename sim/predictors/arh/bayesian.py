"""The Bayesian diagonal estimator of Ruiz-Medina and Álvarez-Liébana."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_number
from sim.curves.series import Array
from sim.linear.moments import Moments
from sim.predictors.arh.base import TruncatedEstimator


@dataclass(frozen=True, kw_only=True)
class BayesianDiagonal(TruncatedEstimator):
    """The Bayesian estimator of one AR(1) coefficient for each empirical eigenvector.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.
    prior_a : float, default 2.0
        The first parameter of the Beta prior that all coefficients share.
    prior_b : float, default 1.01
        The second parameter of that Beta prior.

    Notes
    -----
    Equation (14). The innovations' variances are those that the classical estimates leave, which is ours.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.BayesianDiagonal().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.6, 0.62, 0.64]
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
        """The operator (k, k) on the leading eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        ratio = np.diagonal(moments.lag1)[:k] / moments.variances[:k]  # α/β
        noise = np.maximum(1 - ratio**2, 0) / (moments.n - 1)  # σ²/β
        # The smaller root of (ρ − α/β)(ρ − 1) = (σ²/β)(a + b − 2).
        discriminant = (ratio - 1) ** 2 + 4 * noise * (self.prior_a + self.prior_b - 2)
        return np.diag((ratio + 1 - np.sqrt(discriminant)) / 2)
