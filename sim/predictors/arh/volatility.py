"""Models in which the last curve sets the variance of the next. Their fits have a method `variance`."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank, require_variation
from sim.predictors.arh.base import OperatorFit
from sim.predictors.arh.componentwise import Bosq

_LOWEST_SHARE = 0.05  # a variance is forecast to be at least this share of the point's mean square


@dataclass(frozen=True, kw_only=True)
class ARCHEstimator(BuiltIn):
    """The functional ARCH(1), whose squared curves are an ARH(1). It forecasts the mean, and its fit the `variance`.

    Parameters
    ----------
    components : int, default 2
        The number of principal components of the squared curves.

    Notes
    -----
    The paper's estimator is Bosq's on the squares. We weight each curve by the inverse square of the size that the one
    before it suggests, since the squares may lack a variance.

    References
    ----------
    Hörmann, Horváth and Reeder (2013).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.FARCH(points=32).sample(200, rng=0)
    >>> ftslab.ARCHEstimator().fit(curves).variance(curves).shape
    (32,)
    """

    paper = "Hörmann, Horváth and Reeder (2013)"

    components: int = 2

    def __post_init__(self) -> None:
        require_count("components", self.components)

    def check(self, n: int, points: int) -> None:
        require_curves("A functional ARCH(1)", self.components + 5, n)
        require_rank("components", self.components, points)

    def fit(self, data: CurvesLike) -> "ARCHFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        squares = curves.with_values((curves.values - curves.mean) ** 2)
        pca = fpca(squares)
        inputs = np.column_stack([np.ones(len(curves) - 1), pca.leading(self.components)[:-1]])
        previous_sizes = squares.values[:-1] @ curves.weights
        return ARCHFit(curves.mean, pca, _weighted_least_squares(inputs, squares.values[1:], previous_sizes))


@dataclass(frozen=True, eq=False, repr=False)
class ARCHFit:
    """A fitted ARCH(1), whose `coefficients` (1 + k, J) act on a constant and the scores of the last squared curve."""

    mean: Array
    pca: FPCA
    coefficients: Array

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        return self.mean

    def variance(self, history: CurvesLike) -> Array:
        """Return the conditional variance (J,) of the next curve."""
        last_square = (as_curves(history).values[-1] - self.mean) ** 2
        scores = self.pca.project(last_square, len(self.coefficients) - 1)
        variance = np.append(1, scores) @ self.coefficients
        return np.maximum(variance, _LOWEST_SHARE * self.pca.mean)


@dataclass(frozen=True, kw_only=True)
class RandomCoefficientFAR(BuiltIn):
    """The ARH(1) whose operator has a random factor: the mean operator, and the factor's `variation`.

    Parameters
    ----------
    components : int or str, default "log"
        The truncation of the mean operator, as in `Bosq`.

    Notes
    -----
    The review gives no estimator. The mean operator is Bosq's. With its forecasts m_t, the residuals' squared norms are
    regressed on ‖m_t‖². The slope is the square of the variation, which is the factor's standard deviation over its
    mean. The fit's `variance` is variation²·m² plus that of the innovations.

    References
    ----------
    Mourid (2004).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.RandomCoefficientARH(points=32).sample(200, rng=0)
    >>> ftslab.RandomCoefficientFAR().fit(curves).variance(curves).shape
    (32,)
    """

    paper = "Mourid (2004)"

    components: int | str = "log"

    def __post_init__(self) -> None:
        Bosq(components=self.components)  # which checks the setting

    def check(self, n: int, points: int) -> None:
        require_curves("An ARH(1) with a random coefficient", 6, n)
        Bosq(components=self.components).check(n, points)

    def fit(self, data: CurvesLike) -> "RandomCoefficientFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        mean_fit = Bosq(components=self.components).fit(curves)
        centred = curves.values - mean_fit.mean
        scores = (centred[:-1] * curves.weights) @ mean_fit.duals.T
        forecasts = scores @ mean_fit.matrix @ mean_fit.basis.values
        squares = (centred[1:] - forecasts) ** 2
        sizes = forecasts**2 @ curves.weights
        inputs = np.column_stack([np.ones(len(sizes)), sizes])
        _, slope = _weighted_least_squares(inputs, squares @ curves.weights[:, None], sizes)
        squared_variation = max(float(slope[0]), 0.0)
        noise = np.mean(squares - squared_variation * forecasts**2, axis=0)
        noise = np.maximum(noise, _LOWEST_SHARE * squares.mean(axis=0))
        return RandomCoefficientFit(mean_fit, np.sqrt(squared_variation), noise)


@dataclass(frozen=True, eq=False, repr=False)
class RandomCoefficientFit:
    """The mean operator, its factor's coefficient of `variation`, and the innovations' variance `noise` (J,)."""

    mean_fit: OperatorFit
    variation: float
    noise: Array

    @property
    def tuning(self) -> dict[str, float]:
        return self.mean_fit.tuning | {"variation": self.variation}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return self.mean_fit.predict(history, horizon)

    def variance(self, history: CurvesLike) -> Array:
        """Return the conditional variance (J,) of the next curve."""
        centred_forecast = self.predict(history) - self.mean_fit.mean
        return (self.variation * centred_forecast) ** 2 + self.noise


def _weighted_least_squares(inputs: Array, squares: Array, sizes: Array) -> Array:
    """Regress `squares` on `inputs`, taking a row's error to be proportional to its size plus twice the mean size."""
    mean_size = sizes.mean()
    if mean_size == 0:
        mean_size = 1.0
    row_weights = 1 / (sizes + 2 * mean_size)[:, None]
    return np.linalg.lstsq(inputs * row_weights, squares * row_weights)[0]
