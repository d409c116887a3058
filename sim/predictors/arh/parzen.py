"""The predictor that works in the reproducing kernel space of the covariance."""

from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array
from sim.linear.moments import Moments
from sim.predictors.arh.base import TruncatedEstimator


@dataclass(frozen=True, kw_only=True)
class Parzen(TruncatedEstimator):
    """The forecast at t is the inner product of the last curve with D(t, ·) in the covariance's own space.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, or a rule as in `Bosq`.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.

    Notes
    -----
    It is Σ_{j ≤ k_n} ⟨x, φ_j⟩·D_n φ_j / C_j. Unlike Bosq's forecast, it is not projected on the k_n eigenvectors.

    References
    ----------
    Mokhtari and Mourid (2003); Parzen (1961).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Parzen().fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Mokhtari and Mourid (2003)"

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator on all eigenvectors, of which only the first k enter it.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        operator = np.zeros_like(moments.lag1)
        operator[:k] = moments.lag1[:k] / moments.variances[:k, None]
        return operator
