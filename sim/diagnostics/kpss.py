"""Whether a series is stationary around a straight line."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from sim.changepoint.cusum import ChangeTest
from sim.checks import InputError, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.diagnostics.laws import chi_square_tail
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs
from sim.linear.longrun import recoloured_sum

_MODE_PAIRS = 100
_MEAN = 1 / 15  # of the integrated square of a second-level bridge


@dataclass(frozen=True, kw_only=True)
class KPSSTest(BuiltIn):
    """A test of stationarity around a straight line, against a unit root.

    Parameters
    ----------
    bandwidth : float, optional
        That of the long-run covariance, by default chosen from the data.

    Notes
    -----
    Prewhitening the long-run covariance is our own form.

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
        eigenvalues, _ = leading_eigenpairs(recoloured_sum(scores, self.bandwidth))
        beyond = eigenvalues.sum() * (_MEAN - _modes().sum())
        return ChangeTest(statistic, chi_square_tail(statistic - beyond, np.outer(eigenvalues, _modes()).ravel()), 0)


@cache
def _modes() -> Array:
    """The leading eigenvalues of the second-level bridge: (2πk)⁻², and (2z)⁻² for each positive root of tan z = z."""
    multiples = np.pi * np.arange(1, _MODE_PAIRS + 1)
    roots = multiples + np.pi / 2
    for _ in range(20):
        roots = multiples + np.arctan(roots)
    return 1 / (2 * np.append(multiples, roots)) ** 2
