"""Whether a series is stationary around a straight line."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from sim.checks import InputError, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.diagnostics.chi_square import chi_square_tail
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs
from sim.linear.longrun import recoloured_sum
from sim.linear.low_frequencies import LowFrequencyFit, persistence_caveats
from sim.results.tests import ChangeTest

_MODE_PAIRS = 100  # this many eigenvalues of each of the two kinds enter the limit distribution exactly
_MEAN = 1 / 15  # E∫V² for a second-level Brownian bridge V


@dataclass(frozen=True, kw_only=True)
class KPSSTest(BuiltIn):
    """A test of stationarity around a straight line, against a unit root.

    Parameters
    ----------
    bandwidth : float, optional
        The bandwidth of the Bartlett kernel for the long-run covariance. If it is given, the p-value comes from that
        estimate alone.

    Notes
    -----
    The statistic is n⁻² Σ_k ‖Σ_{t≤k} e_t‖², where e_t are the residuals from a straight line at each point. Its limit
    is Σ λ_i ∫V_i², with independent second-level Brownian bridges V_i and the eigenvalues λ_i of the long-run
    covariance.

    The calibration is ours. By default the p-value is the larger of two. One uses that limit, with a Bartlett estimate
    of bandwidth n^⅕ after an AR(1) is taken out of each score. The other fits the spectrum near frequency zero, and so
    also allows for slow dependence under noise. The result's `caveats` say if the series is too persistent for both.

    References
    ----------
    Kokoszka and Young (2016).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.KPSSTest().test(curves, rng=1).p_value, 2)
    0.99
    """

    paper = "Kokoszka and Young (2016)"
    hypothesis = "stationarity around a line"
    revision = 2

    bandwidth: float | None = None

    def __post_init__(self) -> None:
        require_number("bandwidth", self.bandwidth, above=0, rules=[None])

    def check(self, n: int, points: int) -> None:
        require_curves("The KPSS test", 10, n)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        n = len(curves)
        self.check(n, curves.points)
        time = np.arange(n) - (n - 1) / 2
        centred = curves.values - curves.mean
        residuals = centred - np.outer(time, time @ centred / (time @ time))
        if np.abs(residuals).max() <= 1e-10 * np.abs(centred).max():
            raise InputError("The curves lie on a straight line, so there is no variation to analyse.")
        scores = fpca(curves.with_values(residuals)).scores
        statistic = float(np.sum(np.cumsum(scores, axis=0) ** 2)) / n**2
        p_value = self._kernel_p_value(statistic, scores)
        if self.bandwidth is None:
            p_value = max(p_value, LowFrequencyFit.of(scores, around_a_line=True).squared_sums_p_value(scores))
        caveats = persistence_caveats(p_value, scores, around_a_line=True)
        return ChangeTest(statistic, p_value, 0, caveats=caveats)

    def _kernel_p_value(self, statistic: float, scores: Array) -> float:
        """P(Σ λ_i ∫V_i² > statistic). The modes of V beyond the leading ones enter by their mean."""
        eigenvalues, _ = leading_eigenpairs(recoloured_sum(scores, self.bandwidth))
        mean_of_other_modes = eigenvalues.sum() * (_MEAN - _modes().sum())
        return chi_square_tail(statistic - mean_of_other_modes, np.outer(eigenvalues, _modes()).ravel())


@cache
def _modes() -> Array:
    """The leading eigenvalues of the second-level bridge: (2πk)⁻², and (2z)⁻² for each positive root of tan z = z."""
    multiples = np.pi * np.arange(1, _MODE_PAIRS + 1)
    roots = multiples + np.pi / 2
    for _ in range(20):  # the k-th root is the fixed point of z = kπ + arctan z
        roots = multiples + np.arctan(roots)
    return 1 / (2 * np.append(multiples, roots)) ** 2
