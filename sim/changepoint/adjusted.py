"""Any change-point test on a series less its season and trend."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim.calls import check_size
from sim.changepoint.calibrations import CusumTest
from sim.changepoint.results import checked_test
from sim.changepoint.segmentation import BinarySegmentation
from sim.changepoint.signs import SignTest
from sim.component import BuiltIn
from sim.curves.series import CurvesLike, Seed, as_curves
from sim.patterns.adjustment import Adjustment, check_adjustment, is_adjusted, length_after
from sim.protocols import ChangePointTest
from sim.results.tests import ChangeTest, simulated_p_value


@dataclass(frozen=True)
class AdjustedTest(BuiltIn):
    """Any test on a series less its season and trend.

    Parameters
    ----------
    inner : ChangePointTest
        The test that is applied to the stationary part.
    season : int or str, default "none"
        The length of the season in curves, `none`, or `auto` to detect it from the curves.
    trend : str, default "none"
        The kind of trend: `none`, `linear`, `difference`, or `auto` to choose by tests.

    Notes
    -----
    The built-in CUSUM tests allow for the estimated line and seasonal means in their null. With `trend="difference"`
    the test is for a change in the drift.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.AdjustedTest(ftslab.BlockTest(), season=7).test(curves, rng=1).tuning["season"]
    7
    """

    uses_dates = True
    revision = 2

    inner: ChangePointTest
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        check_adjustment(self.season, self.trend)

    def check(self, n: int, points: int) -> None:
        check_size(length_after(self.trend, n), points, self.inner)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        adjustment = Adjustment.of(curves, self.season, self.trend)
        inner = _detrended(self.inner) if adjustment.trend == "linear" else self.inner
        result = checked_test(inner.test(adjustment.removed(curves), np.random.default_rng(rng)), needs_p_value=False)
        if adjustment.season.length > 1 and _is_cusum(inner):
            residual_degrees = len(curves) - adjustment.season.length + 1
            result = _with_larger_null(result, math.sqrt(len(curves) / residual_degrees))
        if adjustment.trend == "difference" and result.index > 0:
            result = _one_curve_later(result)  # differencing has dropped the first curve
        return replace(result, tuning=result.tuning | adjustment.tuning)


def _one_curve_later(result: ChangeTest) -> ChangeTest:
    """Move the estimated change, and all others that were found, one curve later."""
    changes = result.changes
    if changes is not None:
        changes = tuple(change + 1 for change in changes)
    return replace(result, index=result.index + 1, changes=changes)


def _is_cusum(test: Any) -> bool:
    """Say whether this is a built-in CUSUM test, on the curves or on their signs."""
    if isinstance(test, SignTest):
        return _is_cusum(test.inner)
    return isinstance(test, CusumTest)


def _with_larger_null(result: ChangeTest, factor: float) -> ChangeTest:
    """Scale up the simulated statistics, and compute the p-value again.

    Estimated seasonal means absorb some of the noise from which the null distribution is built, but leave the sums over
    whole cycles, and so the statistic, as they are.
    """
    null = factor * result.null
    return replace(result, null=null, p_value=simulated_p_value(result.statistic, null))


def _detrended(test: Any) -> Any:
    """Tell a built-in CUSUM test, also one inside another test, that a line was removed from its curves."""
    if isinstance(test, CusumTest):
        return replace(test, detrended=True)
    if isinstance(test, SignTest | BinarySegmentation):
        return replace(test, inner=_detrended(test.inner))
    return test


def adjusted_test(test: ChangePointTest, season: int | str, trend: str) -> ChangePointTest:
    """Wrap a test so that it removes a season and a trend, if any is asked for."""
    return AdjustedTest(test, season, trend) if is_adjusted(season, trend) else test
