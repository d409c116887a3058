"""Portmanteau tests of whether curves depend on earlier ones."""

from dataclasses import dataclass

import numpy as np

from sim.calls import check_size, fit_of, lags_of
from sim.checks import require_choice, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.diagnostics.autocorrelation import lagged_covariance
from sim.diagnostics.chi_square import chi_square_tail
from sim.fpca.analysis import fpca, leading_scores
from sim.fpca.components import require_rank
from sim.origins import forecasts_at
from sim.protocols import Predictor
from sim.results.tests import ChangeTest

_MOST_COORDINATES = 25  # in a long series, the null distribution is estimated from products of this many scores
_LONGEST_FOR_GRAM = 1200  # up to this many products, their Gram matrix is decomposed exactly
_SMALL_WEIGHTS = 1000  # in a long series, the products of the other scores enter as so many equal weights


@dataclass(frozen=True, kw_only=True)
class _Portmanteau(BuiltIn):
    """The base of the tests on the autocovariances from `first_lag` to `lags`.

    They are those of the curves or, if a predictor is given as `residuals`, of its one-step residuals.
    """

    valid_under = "independence"

    lags: int = 5
    first_lag: int = 1
    residuals: Predictor | None = None

    def __post_init__(self) -> None:
        require_count("first_lag", self.first_lag)
        require_count("lags", self.lags, self.first_lag)

    def check(self, n: int, points: int) -> None:
        require_curves(f"lags={self.lags}", 2 * self.lags + 4, n, "Lower lags.")
        check_size(n, points, self.residuals)

    def _series(self, data: CurvesLike) -> tuple[Curves, range]:
        """Return the series that is tested, and the lags that enter the statistic."""
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        if self.residuals is not None:
            fit = fit_of(self.residuals, curves)
            forecasts = forecasts_at(fit, curves, range(lags_of(fit), len(curves)), 1)
            curves = curves.with_values(curves.values[lags_of(fit) :] - forecasts)
        return curves, range(self.first_lag, self.lags + 1)


@dataclass(frozen=True, kw_only=True)
class IndependenceTest(_Portmanteau):
    """A portmanteau test of independent curves.

    Parameters
    ----------
    lags : int, default 5
        The last lag H in the statistic.
    first_lag : int, default 1
        The first lag in the statistic.
    residuals : Predictor, optional
        A predictor whose one-step residuals are tested in place of the curves.
    components : int or str, default "variance"
        The number k of scores, or `variance` for the fewest that explain 85%.

    Notes
    -----
    The statistic n Σ_h tr(C_hᵀ C_0⁻¹ C_h C_0⁻¹) is χ² with k² degrees of freedom for each lag.

    References
    ----------
    Gabrys and Kokoszka (2007).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.IndependenceTest().test(curves, rng=1).p_value, 2)
    0.03
    """

    paper = "Gabrys and Kokoszka (2007)"

    components: int | str = "variance"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("components", self.components, rules=["variance"])

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        require_rank("components", self.components, min(n - 1, points))

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        from scipy.special import chdtrc

        curves, lags = self._series(data)
        scores = leading_scores(curves, self.components)
        statistic = _portmanteau_statistic(scores, lags)
        count = scores.shape[1]
        p_value = float(chdtrc(len(lags) * count**2, statistic))
        return ChangeTest(float(statistic), p_value, 0, tuning={"components": count})


@dataclass(frozen=True, kw_only=True)
class WhiteNoiseTest(_Portmanteau):
    """A portmanteau test of uncorrelated curves.

    Parameters
    ----------
    lags : int, default 5
        The last lag H in the statistic.
    first_lag : int, default 1
        The first lag in the statistic.
    residuals : Predictor, optional
        A predictor whose one-step residuals are tested in place of the curves.
    null : str, default "uncorrelated"
        The null hypothesis: `uncorrelated` curves, which allows for changing volatility, or `independent` ones.
    law : str, default "exact"
        The null distribution: the `exact` weighted sum, or with `moments` a scaled χ² of the same mean and variance.

    Notes
    -----
    The statistic n Σ_h ‖G_h‖² is a weighted sum of χ² variables.

    References
    ----------
    Kokoszka, Rice and Shang (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.WhiteNoiseTest().test(curves, rng=1).p_value, 2)
    0.02
    """

    paper = "Kokoszka, Rice and Shang (2017)"

    null: str = "uncorrelated"
    law: str = "exact"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("null", self.null, ["uncorrelated", "independent"])
        require_choice("law", self.law, ["exact", "moments"])

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves, lags = self._series(data)
        pca = fpca(curves)
        total = pca.eigenvalues.sum()
        scores = pca.scores / np.sqrt(total)
        shares = pca.eigenvalues / total
        statistic = _portmanteau_statistic(scores, lags)
        if self.null == "independent":
            weights = np.outer(shares, shares).ravel()
            df = float(len(lags))
        else:
            weights = _product_spectrum(scores, lags)
            df = 1.0
        if self.law == "moments":
            df = df * weights.sum() ** 2 / (weights @ weights)
            weights = np.array([weights @ weights / weights.sum()])
        return ChangeTest(float(statistic * total**2), chi_square_tail(statistic, weights, df), 0)


def _portmanteau_statistic(scores: Array, lags: range) -> float:
    """Return n Σ_h ‖G_h‖², where G_h is the autocovariance of the centred scores (n, r) at lag h."""
    squared_norms = [np.sum(lagged_covariance(scores, lag) ** 2) for lag in lags]
    return len(scores) * sum(squared_norms)


def _product_spectrum(scores: Array, lags: range) -> Array:
    """The eigenvalues of the second moment of the products X_t ⊗ X_{t+h}, for all lags together."""
    n = len(scores)
    count = len(scores) - lags[-1]
    if count <= _LONGEST_FOR_GRAM:
        inner = scores @ scores.T
        gram = inner[:count, :count] * sum(inner[lag : lag + count, lag : lag + count] for lag in lags)
        return np.linalg.eigvalsh(gram / count).clip(0) * np.mean([(n - lag) / n for lag in lags])
    # Each lag is taken by itself, since for a symmetric distribution the products at different lags are uncorrelated.
    leading = scores[:, :_MOST_COORDINATES]
    squares = np.sum(scores**2, axis=1)
    spectra = []
    for lag in lags:
        products = (leading[:-lag, :, None] * leading[lag:, None]).reshape(n - lag, -1)
        spectrum = np.linalg.eigvalsh(products.T @ products / n).clip(0)
        rest = max(squares[:-lag] @ squares[lag:] / n - spectrum.sum(), 0)
        spectra += [spectrum, np.full(_SMALL_WEIGHTS, rest / _SMALL_WEIGHTS)]
    return np.concatenate(spectra)
