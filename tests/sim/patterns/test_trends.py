import numpy as np
import pytest

import sim
from sim import FAR, Adjusted
from sim.linear.longrun import kpss_statistic
from sim.patterns.adjustment import Adjustment, level_beside_season
from tests.sim.helpers import assert_at_least, with_steps

NOISE = sim.FARMA(points=5, burn_in=0)


AR = sim.FARMA(ar=[0.5], points=5, burn_in=20)


def test_thirty_independent_curves_are_seldom_differenced():
    series = (sim.KnownSeries(dynamics="independent").sample(30, seed) for seed in range(100))
    assert_at_least([Adjustment.of(curves, "none", "auto").trend == "none" for curves in series], 0.95)


@pytest.mark.parametrize(("law", "jump", "level"), [("unit_root", 0, "wandering"), ("stationary", 5, "step")])
def test_a_step_is_told_from_a_unit_root(law, jump, level):
    series = (with_steps(sim.KnownSeries(dynamics=law).sample(100, seed), jump, [50]) for seed in range(40))
    assert_at_least([level_beside_season(curves) == level for curves in series], 0.9)


@pytest.mark.parametrize(
    ("process", "trend"), [(AR, "none"), (sim.Trending(AR), "linear"), (sim.UnitRoot(NOISE), "difference")]
)
def test_the_trend_is_told_from_the_data(process, trend):
    found = [Adjusted(FAR(), trend="auto").adjustment(process.sample(200, seed)).trend for seed in range(20)]
    assert found.count(trend) >= 15  # two tests at 5% each, less three standard errors


@pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore:kpss currently returns")
@pytest.mark.parametrize("lags", [0, 3, 7])
def test_the_kpss_statistic_is_that_of_statsmodels(lags):
    from statsmodels.tsa.stattools import kpss

    series = np.random.default_rng(lags).normal(size=50).cumsum()
    assert kpss_statistic(series, lags) == pytest.approx(kpss(series, nlags=lags)[0])
