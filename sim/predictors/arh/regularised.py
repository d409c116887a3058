"""The ARH(1) estimators that regularise the inverse of the covariance. Equation numbers are Álvarez-Liébana's."""

from dataclasses import dataclass

from sim.checks import require_count, require_number
from sim.curves.series import Array
from sim.fpca.components import leading_eigenpairs
from sim.linear.moments import Moments
from sim.predictors.arh.base import MomentEstimator, TruncatedEstimator, noise_level


@dataclass(frozen=True, kw_only=True)
class Resolvent(MomentEstimator):
    """The ARH(1) estimator with a regularised inverse.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    power : int, default 1
        The power p in the regularised inverse.
    ridge : float, default 1.0
        The factor in u_n = ridge·λ₁/√n, the size of an eigenvalue's sampling error.

    Notes
    -----
    Equation (6): C_n⁻¹ becomes C_n^p (C_n + u_n)^−(p+1).

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Resolvent().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.54, 0.58, 0.61]
    """

    paper = "Álvarez-Liébana (2017)"
    first_defaults = {"center": True, "power": 1, "ridge": 1.0}

    power: int = 1
    ridge: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("power", self.power, 0)
        require_number("ridge", self.ridge, above=0)

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator on all eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        shifted = moments.variances + noise_level(moments, self.ridge)
        regularised_inverse = (moments.variances / shifted) ** self.power / shifted
        return regularised_inverse[:, None] * moments.lag1


@dataclass(frozen=True, kw_only=True)
class PredictiveFactors(TruncatedEstimator):
    """The best predictor of rank k_n.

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

    Notes
    -----
    It is Σ_l ⟨x, b_l⟩ D_n b_l with b_l = C^−½ x_l, where C = C_n + u_n and the x_l are the leading eigenvectors of C^−½
    D_n* D_n C^−½. Equation (24) of Álvarez-Liébana (2017) adds u_n·x_l to b_l instead, which mixes units and does not
    tend to the operator.

    References
    ----------
    Kargin and Onatski (2008).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.PredictiveFactors().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.64, 0.69, 0.72]
    """

    paper = "Kargin and Onatski (2008)"
    first_defaults = TruncatedEstimator.first_defaults | {"ridge": 1.0}

    ridge: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("ridge", self.ridge, above=0)

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator of rank k on all eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        shifted = moments.variances + noise_level(moments, self.ridge)
        inverse_root = shifted[:, None] ** -0.5  # C^−½
        whitened = inverse_root * moments.lag1
        _, eigenvectors = leading_eigenpairs(whitened @ whitened.T)
        factors = inverse_root * eigenvectors[:, :k]  # the b_l
        return factors @ (factors.T @ moments.lag1)
