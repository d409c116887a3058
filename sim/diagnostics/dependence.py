"""Whether curves depend on earlier ones, and on how many."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sim import var
from sim.changepoint.cusum import ChangeTest
from sim.checks import InputError, require_choice, require_count, require_curves, require_number
from sim.curves import Array, Curves, CurvesLike, Seed, as_curves
from sim.diagnostics.laws import chi_square_quantile, chi_square_tail
from sim.fpca import fpca, leading_scores, require_rank
from sim.protocols import Predictor, check_size, forecast_of, lags_of

_MOST_COORDINATES = 25  # for the law of the products of two curves, where the series is long


@dataclass(frozen=True, eq=False)
class Autocorrelation:
    """`values` (lags,) are ‖G_h‖ / tr G_0 from lag 1. Independent curves stay below `bound`, at its level."""

    values: Array
    bound: float

    def __repr__(self) -> str:
        return f"Autocorrelation({', '.join(f'{each:.3f}' for each in self.values[:5])}, …; bound {self.bound:.3f})"


def autocorrelation(data: CurvesLike, lags: int = 20, level: float = 0.95) -> Autocorrelation:
    """The functional autocorrelation of Kokoszka, Rice and Shang.

    >>> autocorrelation([[1.0], [-1.0]] * 5, lags=2).values.round(2).tolist()
    [0.9, 0.8]
    """
    require_count("lags", lags)
    require_number("level", level, 0, 1)
    pca = fpca(data)
    n, shares = pca.n, pca.eigenvalues / pca.eigenvalues.sum()
    require_curves(f"lags={lags}", lags + 3, n, "Lower lags.")
    values = np.array([np.linalg.norm(_lagged(pca.scores, lag)) for lag in range(1, lags + 1)]) / pca.eigenvalues.sum()
    return Autocorrelation(values, float(np.sqrt(chi_square_quantile(level, np.outer(shares, shares).ravel()) / n)))


@dataclass(frozen=True, kw_only=True)
class _Portmanteau:
    """Autocovariances from `first_lag` to `lags`: of the curves, or of their `residuals` from a predictor."""

    allows_dependence: ClassVar[bool] = False  # under its null, which the audit must know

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
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        if self.residuals is not None:
            fit = self.residuals.fit(curves)
            forecasts = [forecast_of(fit, curves.head(t).looking_ahead(1), 1) for t in range(lags_of(fit), len(curves))]
            curves = curves.with_values(curves.values[lags_of(fit) :] - forecasts)
        return curves, range(self.first_lag, self.lags + 1)


@dataclass(frozen=True, kw_only=True)
class IndependenceTest(_Portmanteau):
    """Gabrys and Kokoszka: n Σ_h tr(C_hᵀ C_0⁻¹ C_h C_0⁻¹) on `components` scores, against χ²."""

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
        statistic, count = len(scores) * sum(np.sum(_lagged(scores, lag) ** 2) for lag in lags), scores.shape[1]
        return ChangeTest(
            float(statistic), float(chdtrc(len(lags) * count**2, statistic)), 0, tuning={"components": count}
        )


@dataclass(frozen=True, kw_only=True)
class WhiteNoiseTest(_Portmanteau):
    """Kokoszka, Rice and Shang: n Σ_h ‖G_h‖², against a weighted sum of χ².

    The `null` is `uncorrelated`, which allows for changing volatility, or `independent`. Its `law` is `exact`, or a
    scaled χ² with the same two `moments`.
    """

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
        scores, shares = pca.scores / np.sqrt(total), pca.eigenvalues / total
        statistic = len(scores) * sum(np.sum(_lagged(scores, lag) ** 2) for lag in lags)
        weights, df = (
            (np.outer(shares, shares).ravel(), float(len(lags)))
            if self.null == "independent"
            else (_product_spectrum(scores, lags), 1.0)
        )
        if self.law == "moments":
            weights, df = np.array([weights @ weights / weights.sum()]), df * weights.sum() ** 2 / (weights @ weights)
        return ChangeTest(float(statistic * total**2), chi_square_tail(statistic, weights, df), 0)


@dataclass(frozen=True, kw_only=True)
class OrderTest:
    """A stage of Kokoszka and Reimherr's test: an ARH(`order`) against one of an order more, on `components` scores.

    The statistic is the Lagrange multiplier's for the last lag, which is χ².
    """

    order: int = 1
    components: int | str = "variance"

    def __post_init__(self) -> None:
        require_count("order", self.order, 0)
        require_count("components", self.components, rules=["variance"])

    def check(self, n: int, points: int) -> None:
        require_rank("components", self.components, min(n - 1, points))
        self._require_length(n, 1 if isinstance(self.components, str) else self.components)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        from scipy.special import chdtrc

        scores = leading_scores(as_curves(data), self.components)
        n, count = scores.shape
        self._require_length(n, count)
        rows = var.windows(scores, self.order + 1)
        between = np.column_stack([np.ones(len(rows)), rows[:, count:-count]])
        ends = (each - between @ np.linalg.lstsq(between, each)[0] for each in (rows[:, :count], rows[:, -count:]))
        (earliest, sizes, _), (latest, errors, _) = (np.linalg.svd(each, full_matrices=False) for each in ends)
        if min(sizes[-1], errors[-1]) < 1e-8:
            raise InputError(var.COLLINEAR)
        statistic = (len(rows) - between.shape[1]) * np.sum((earliest.T @ latest) ** 2)
        return ChangeTest(float(statistic), float(chdtrc(count**2, statistic)), 0, tuning={"components": count})

    def _require_length(self, n: int, count: int) -> None:
        needed = (self.order + 3) * count + self.order + 3
        require_curves(f"A test of order={self.order} on {count} components", needed, n, "Lower either.")


def order_by_tests(
    data: CurvesLike, alpha: float = 0.05, max_order: int = 8, components: int | str = "variance"
) -> int:
    """The first order, from 0 for independence, that `OrderTest` does not reject; or the last that can be tested."""
    require_number("alpha", alpha, 0, 1)
    require_count("max_order", max_order)
    curves = as_curves(data)
    for order in range(max_order):
        try:
            if OrderTest(order=order, components=components).test(curves).p_value > alpha:
                return order
        except InputError:
            if not order:
                raise
            return order
    return max_order


def _lagged(scores: Array, lag: int) -> Array:
    return scores[lag:].T @ scores[:-lag] / len(scores)


def _product_spectrum(scores: Array, lags: range) -> Array:
    """The eigenvalues of the second moment of the products X_t ⊗ X_{t+h}, for all lags together."""
    n, count = len(scores), len(scores) - lags[-1]
    if count <= 1200:
        inner = scores @ scores.T
        gram = inner[:count, :count] * sum(inner[lag : lag + count, lag : lag + count] for lag in lags)
        return np.linalg.eigvalsh(gram / count).clip(0) * np.mean([(n - lag) / n for lag in lags])
    leading, spectra = scores[:, :_MOST_COORDINATES], []  # lag by lag, as their products are uncorrelated if symmetric
    for lag in lags:
        products = (leading[:-lag, :, None] * leading[lag:, None]).reshape(n - lag, -1)
        spectrum, squares = np.linalg.eigvalsh(products.T @ products / n).clip(0), np.sum(scores**2, axis=1)
        spectra += [spectrum, np.full(1000, max(squares[:-lag] @ squares[lag:] / n - spectrum.sum(), 0) / 1000)]
    return np.concatenate(spectra)
