"""Whether a series keeps its law: its level, and its autoregressive operator."""

import math
from dataclasses import dataclass

import numpy as np

from sim import var
from sim.changepoint.cusum import ChangeTest
from sim.checks import InputError, require_count, require_curves, require_flag, require_number
from sim.curves import Array, CurvesLike, Seed, as_curves
from sim.diagnostics.laws import bridge_integral_tail
from sim.fpca import fpca, leading_eigenpairs, leading_scores, require_rank

_EIGENVALUES = 15


@dataclass(frozen=True, kw_only=True)
class StationarityTest:
    """Horváth, Kokoszka and Rice: n⁻² Σ_k ‖Σ_{t≤k} (X_t − X̄)‖², against Σ λ_i ∫B_i².

    The λ_i are the leading `components` (by default up to 15) of the long-run covariance, with a flat-top kernel and
    the `bandwidth` √n. The `pivotal` form divides each component, by default the first alone, by its λ_i.
    """

    components: int | None = None
    bandwidth: float | None = None
    pivotal: bool = False

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=[None])
        require_number("bandwidth", self.bandwidth, above=0, rules=[None])
        require_flag("pivotal", self.pivotal)

    def check(self, n: int, points: int) -> None:
        require_curves("The stationarity test", 8, n)
        require_rank("components", self.components, min(n - 1, points))

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        scores, n = fpca(curves).scores, len(curves)
        eigenvalues, vectors = leading_eigenpairs(_flat_top_sum(scores, self.bandwidth or math.sqrt(n)))
        if not len(eigenvalues):
            raise InputError("The long-run covariance is not positive, as for curves that alternate. Lower bandwidth.")
        require_rank("components", self.components, len(eigenvalues))
        eigenvalues = eigenvalues[: self.components or (1 if self.pivotal else _EIGENVALUES)]
        sums = np.cumsum(scores, axis=0) / n
        if self.pivotal:
            sums, eigenvalues = sums @ vectors[:, : len(eigenvalues)] / np.sqrt(eigenvalues), np.ones(len(eigenvalues))
        statistic = float(np.sum(sums**2))
        return ChangeTest(
            statistic, bridge_integral_tail(statistic, eigenvalues), 0, tuning={"components": len(eigenvalues)}
        )


@dataclass(frozen=True, kw_only=True)
class OperatorStabilityTest:
    """After Horváth, Hušková and Kokoszka: one ARH(1) operator throughout, against a change in it.

    The CUSUM is that of the products of `components` scores with the next residual, whitened by their covariance.
    `index` estimates the place of the change.
    """

    components: int | str = "variance"

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["variance"])

    def check(self, n: int, points: int) -> None:
        require_rank("components", self.components, min(n - 1, points))
        count = 1 if isinstance(self.components, str) else self.components
        require_curves(f"The stability test on {count} components", 2 * count**2 + 8, n, "Lower components.")

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        scores = leading_scores(curves, self.components)
        scores = scores[:, : math.isqrt((len(curves) - 8) // 2)]
        residuals = var.fit_var(scores, 1, "least_squares").residuals
        if np.abs(residuals).max() < 1e-8:
            raise InputError(var.COLLINEAR)
        products = (scores[:-1, :, None] * residuals[:, None]).reshape(len(residuals), -1)
        values, vectors = leading_eigenpairs(products.T @ products)
        squares = np.sum(np.cumsum(products @ vectors, axis=0) ** 2 / values, axis=1)
        p_value = bridge_integral_tail(squares.mean(), np.ones(1), len(values))
        return ChangeTest(
            float(squares.mean()), p_value, int(squares[:-1].argmax()) + 2, tuning={"components": scores.shape[1]}
        )


def _flat_top_sum(scores: Array, bandwidth: float) -> Array:
    smoothed = scores / 2
    for lag in range(1, min(math.ceil(bandwidth), len(scores))):
        smoothed[lag:] += min(1, 2 - 2 * lag / bandwidth) * scores[:-lag]
    half = scores.T @ smoothed / len(scores)
    return half + half.T
