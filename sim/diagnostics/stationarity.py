"""Whether a series keeps its level."""

import math
from dataclasses import dataclass

import numpy as np

from sim.changepoint.cusum import ChangeTest
from sim.checks import InputError, require_count, require_curves, require_flag, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.diagnostics.laws import bridge_integral_tail
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs, require_rank

_EIGENVALUES = 15


@dataclass(frozen=True, kw_only=True)
class StationarityTest(BuiltIn):
    """A test of stationarity.

    Parameters
    ----------
    components : int, optional
        The eigenvalues λ_i that are used. By default up to 15, or one for the pivotal form.
    bandwidth : float, optional
        Of the flat-top kernel for the long-run covariance. By default √n.
    pivotal : bool, default False
        Whether to divide each component by its λ_i.

    Notes
    -----
    The statistic n⁻² Σ_k ‖Σ_{t≤k} (X_t − X̄)‖² is held against Σ λ_i ∫B_i² for independent bridges.

    References
    ----------
    Horváth, Kokoszka and Rice (2014).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.StationarityTest().test(curves, rng=1).p_value, 2)
    0.05
    """

    paper = "Horváth, Kokoszka and Rice (2014)"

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
        scores = fpca(curves).scores
        n = len(curves)
        eigenvalues, vectors = leading_eigenpairs(_flat_top_sum(scores, self.bandwidth or math.sqrt(n)))
        if not len(eigenvalues):
            raise InputError("The long-run covariance is not positive, as for curves that alternate. Lower bandwidth.")
        require_rank("components", self.components, len(eigenvalues))
        eigenvalues = eigenvalues[: self.components or (1 if self.pivotal else _EIGENVALUES)]
        sums = np.cumsum(scores, axis=0) / n
        if self.pivotal:
            sums = sums @ vectors[:, : len(eigenvalues)] / np.sqrt(eigenvalues)
            eigenvalues = np.ones(len(eigenvalues))
        statistic = float(np.sum(sums**2))
        return ChangeTest(
            statistic, bridge_integral_tail(statistic, eigenvalues), 0, tuning={"components": len(eigenvalues)}
        )


def _flat_top_sum(scores: Array, bandwidth: float) -> Array:
    smoothed = scores / 2
    for lag in range(1, min(math.ceil(bandwidth), len(scores))):
        smoothed[lag:] += min(1, 2 - 2 * lag / bandwidth) * scores[:-lag]
    half = scores.T @ smoothed / len(scores)
    return half + half.T
