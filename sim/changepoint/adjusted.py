"""Any change-point test on a series less its season and trend."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim.calls import check_size
from sim.changepoint.cusum import ChangeTest, simulated_p_value
from sim.changepoint.results import checked_test
from sim.changepoint.segmentation import BinarySegmentation
from sim.changepoint.signs import SignTest
from sim.component import BuiltIn
from sim.curves.series import CurvesLike, Seed, as_curves
from sim.patterns.adjustment import Adjustment, check_adjustment, is_adjusted
from sim.protocols import ChangePointTest


@dataclass(frozen=True)
class AdjustedTest(BuiltIn):
    """Any test on a series less its season and trend.

    Parameters
    ----------
    inner : ChangePointTest
        The test of what is left.
    season : int or str, default "none"
        A number of curves, `none`, or `auto` for the season that the curves show.
    trend : str, default "none"
        `none`, `linear`, `difference`, or `auto` for the one that there is evidence of.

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
        check_size(n - (self.trend == "difference"), points, self.inner)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        adjustment = Adjustment.of(curves, self.season, self.trend)
        inner = _detrended(self.inner) if adjustment.trend == "linear" else self.inner
        result = checked_test(inner.test(adjustment.removed(curves), np.random.default_rng(rng)), needs_p_value=False)
        if adjustment.season.length > 1 and _is_cusum(inner):
            result = _with_larger_null(result, math.sqrt(len(curves) / (len(curves) - adjustment.season.length + 1)))
        shift = adjustment.trend == "difference" and result.index > 0
        changes = result.changes and tuple(change + shift for change in result.changes)
        return replace(result, index=result.index + shift, changes=changes, tuning=result.tuning | adjustment.tuning)


def _is_cusum(test: Any) -> bool:
    return _is_cusum(test.inner) if isinstance(test, SignTest) else hasattr(test, "detrended")


def _with_larger_null(result: ChangeTest, factor: float) -> ChangeTest:
    """Seasonal means take up noise, from which the null is built, but leave the sums over whole cycles as they are."""
    null = factor * result.null
    return replace(result, null=null, p_value=simulated_p_value(result.statistic, null))


def _detrended(test: Any) -> Any:
    if hasattr(test, "detrended"):
        return replace(test, detrended=True)
    return replace(test, inner=_detrended(test.inner)) if isinstance(test, SignTest | BinarySegmentation) else test


def adjusted_test(test: ChangePointTest, season: int | str, trend: str) -> ChangePointTest:
    return AdjustedTest(test, season, trend) if is_adjusted(season, trend) else test
