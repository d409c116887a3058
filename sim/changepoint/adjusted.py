"""Any change-point test on a series less its season and trend."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim.adjustment import Adjustment, check_adjustment, is_adjusted
from sim.changepoint.cusum import ChangeTest
from sim.changepoint.segmentation import BinarySegmentation, SignTest
from sim.curves import CurvesLike, Seed, as_curves
from sim.protocols import ChangePointTest, check_size


@dataclass(frozen=True)
class AdjustedTest:
    """With `trend=linear` the built-in tests take a line out of their null series too. With `trend=difference` the
    test is for a change in the drift."""

    inner: ChangePointTest
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        check_adjustment(self.season, self.trend)

    def check(self, n: int, points: int) -> None:
        check_size(n - (self.trend == "difference"), points, self.inner)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        adjustment = Adjustment.of(curves, self.season or "none", self.trend or "none")
        inner = _detrended(self.inner) if adjustment.trend == "linear" else self.inner
        result = inner.test(adjustment.removed(curves), np.random.default_rng(rng))
        shift = adjustment.trend == "difference" and result.index > 0
        changes = result.changes and tuple(each + shift for each in result.changes)
        return replace(result, index=result.index + shift, changes=changes, tuning=result.tuning | adjustment.tuning)


def _detrended(test: Any) -> Any:
    if hasattr(test, "detrended"):
        return replace(test, detrended=True)
    return replace(test, inner=_detrended(test.inner)) if isinstance(test, SignTest | BinarySegmentation) else test


def adjusted_test(test: ChangePointTest, season: int | str, trend: str) -> ChangePointTest:
    return AdjustedTest(test, season, trend) if is_adjusted(season, trend) else test
