"""The componentwise ARH(1) estimators of Bosq and of Guillas. Equation numbers are Álvarez-Liébana's."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_number
from sim.curves.series import Array
from sim.linear.moments import Moments
from sim.predictors.arh.base import TruncatedEstimator, noise_level


@dataclass(frozen=True, kw_only=True)
class Bosq(TruncatedEstimator):
    """The componentwise ARH(1) estimator. It equals `FAR` with as many components.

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

    Notes
    -----
    The operator is D_n C_n⁻¹ on the k_n leading eigenvectors, which is (3) of Álvarez-Liébana (2017).

    References
    ----------
    Bosq (2000).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Bosq().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.03, 1.08, 1.13]
    """

    paper = "Bosq (2000)"
    first_defaults = TruncatedEstimator.first_defaults

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator (k, k) on the leading eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        return moments.lag1[:k, :k] / moments.variances[:k, None]


@dataclass(frozen=True, kw_only=True)
class Guillas(TruncatedEstimator):
    """The componentwise ARH(1) estimator with a floor under the eigenvalues.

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
    ridge : float, default 1.0
        The factor in u_n = ridge·λ₁/√n, the size of an eigenvalue's sampling error.
    eigenvalue_share : float, default 0.9
        The share β of the k_n-th eigenvalue that the floor may not exceed.
    eigenvalue : float, optional
        The true k_n-th eigenvalue C_k. Without it the sample's stands in, and the estimator equals Bosq's.

    Notes
    -----
    Eigenvalues are raised to min(u_n, β·C_k), (7) of Álvarez-Liébana (2017).

    References
    ----------
    Guillas (2001).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Guillas().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.03, 1.08, 1.13]
    """

    paper = "Guillas (2001)"
    revision = 2
    first_defaults = TruncatedEstimator.first_defaults | {"ridge": 1.0}

    ridge: float = 1.0
    eigenvalue_share: float = 0.9
    eigenvalue: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("ridge", self.ridge, above=0)
        require_number("eigenvalue_share", self.eigenvalue_share, 0, 1)
        require_number("eigenvalue", self.eigenvalue, above=0, rules=[None])

    def notes(self) -> list[str]:
        if self.eigenvalue:
            return []
        return ["Guillas's u_n stays below the k_n-th eigenvalue, so without the true one his estimator equals Bosq's."]

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator (k, k) on the leading eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        eigenvalue = self.eigenvalue or moments.variances[k - 1]
        bound = self.eigenvalue_share * eigenvalue
        floor = min(noise_level(moments, self.ridge), bound)
        return moments.lag1[:k, :k] / np.maximum(moments.variances[:k, None], floor)
