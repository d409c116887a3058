"""A test of whether the mean curve of a series stays the same."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_flag, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.diagnostics.chi_square import bridge_integral_tail
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs, require_rank
from sim.linear.low_frequencies import LowFrequencyFit, persistence_caveats
from sim.results.tests import ChangeTest

_EIGENVALUES = 15  # the most eigenvalues that enter the limit distribution by default


@dataclass(frozen=True, kw_only=True)
class StationarityTest(BuiltIn):
    """A test of stationarity.

    Parameters
    ----------
    components : int, optional
        The number of eigenvalues λ_i that are used. By default up to 15, or one for the pivotal form.
    bandwidth : float, optional
        The bandwidth of the flat-top kernel for the long-run covariance, by default √n. If it is given, the p-value is
        the paper's, and comes from that estimate alone.
    pivotal : bool, default False
        Whether to divide each component by its λ_i.

    Notes
    -----
    The statistic is n⁻² Σ_k ‖Σ_{t≤k} (X_t − X̄)‖². The paper compares it with Σ λ_i ∫B_i², where B_i are independent
    Brownian bridges and λ_i the eigenvalues of the long-run covariance.

    That test rejects far too often where successive curves are negatively correlated. So by default the p-value is the
    larger of the paper's and one of ours, which fits the spectrum near frequency zero. The result's `caveats` say if
    the series is too persistent for both.

    References
    ----------
    Horváth, Kokoszka and Rice (2014).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.StationarityTest().test(curves, rng=1).p_value, 2)
    0.26
    """

    paper = "Horváth, Kokoszka and Rice (2014)"
    revision = 2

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
        bandwidth = math.sqrt(n) if self.bandwidth is None else self.bandwidth
        eigenvalues, vectors = leading_eigenpairs(_flat_top_sum(scores, bandwidth))
        if len(eigenvalues):
            require_rank("components", self.components, len(eigenvalues))
        elif self.pivotal or self.bandwidth is not None:
            raise InputError("The long-run covariance is not positive, as for curves that alternate. Lower bandwidth.")
        count = self.components
        if count is None:
            count = 1 if self.pivotal else _EIGENVALUES
        eigenvalues = eigenvalues[:count]
        if self.pivotal:
            scores = scores @ vectors[:, : len(eigenvalues)] / np.sqrt(eigenvalues)
            eigenvalues = np.ones(len(eigenvalues))
        statistic = float(np.sum(np.cumsum(scores, axis=0) ** 2)) / n**2

        p_values = []
        if len(eigenvalues):
            p_values.append(bridge_integral_tail(statistic, eigenvalues))
        if self.bandwidth is None:
            p_values.append(LowFrequencyFit.of(scores).squared_sums_p_value(scores))
        p_value = max(p_values)
        caveats = persistence_caveats(p_value, scores)
        return ChangeTest(statistic, p_value, 0, tuning={"components": len(eigenvalues)}, caveats=caveats)


def _flat_top_sum(scores: Array, bandwidth: float) -> Array:
    """Estimate the long-run covariance as Σ_l min(1, 2 − 2|l|/h)₊ Γ_l, from the autocovariances Γ_l."""
    smoothed = scores / 2
    for lag in range(1, min(math.ceil(bandwidth), len(scores))):
        smoothed[lag:] += min(1, 2 - 2 * lag / bandwidth) * scores[:-lag]
    half = scores.T @ smoothed / len(scores)
    return half + half.T
