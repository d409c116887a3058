import numpy as np
import pandas as pd
import pytest

import sim
from sim import Adjusted, Curves
from sim.patterns.seasons import Season, _sums_by_phase, calendar_season, find_season, season_of

SMALL = {"points": 17, "burn_in": 20}


AR = sim.FARMA(ar=[0.5], points=5, burn_in=20)


DAYS = np.datetime64("2024-01-01") + np.arange(400)


@pytest.mark.parametrize("gap", [1, 3, 500])
def test_sums_by_phase_are_those_of_a_loop(gap):
    rng = np.random.default_rng(gap)
    ticks = rng.integers(1, gap + 1, 50).cumsum()
    rows = rng.normal(size=(50, 2))
    sums = _sums_by_phase(rows, ticks % 7, ticks, range(2, 10))
    for own, length in zip(sums, [7, *range(2, 10)], strict=True):
        plain = [rows[ticks % length == phase].sum(axis=0) for phase in range(len(own))]
        assert own == pytest.approx(np.array(plain))


@pytest.mark.parametrize("regimes", [[0.6], [0.9, -0.5], [0.9, 0.5, -0.6], [0.8, 0.8, 0.8, 0.8, -0.8]])
def test_the_period_is_found(regimes):
    samples = [sim.PeriodicARH(regimes=regimes, **SMALL).sample(400, seed) for seed in range(10)]
    assert [sim.find_period(curves) for curves in samples].count(len(regimes)) >= 9
    assert len(sim.PeriodicFAR(cycle="auto").fit(samples[0]).weights) == sim.find_period(samples[0])


@pytest.mark.parametrize("cycle", [1, 7, 10])
def test_dates_neither_make_nor_hide_a_season(cycle):
    values = sim.KnownSeries().sample(140, 0).values + 2 * np.sin(2 * np.pi * np.arange(140) / cycle)[:, None]
    assert season_of(sim.Curves(values, times=pd.date_range("2020-01-01", periods=140)), "auto").length == cycle


def test_seasons_follow_the_dates_across_absent_curves_or_else_the_data():
    kept = np.delete(np.arange(70), [10, 11, 30])
    dated = Curves(np.outer(kept % 7, [1, 2]), times=DAYS[kept])
    for predictor in (sim.SeasonalNaive(), Adjusted(sim.Mean(), season="auto")):
        assert predictor.fit(dated).predict(dated, 3) == pytest.approx([2, 4])
    assert calendar_season(Curves(np.eye(30), times=np.busday_offset("2024-01-01", range(30)))) == Season(5)
    assert season_of(Curves(np.eye(30), times=np.arange(1990, 2020)), "auto") == Season(1)
    assert [find_season(sim.Seasonal(AR, cycle).sample(150, 0)) for cycle in (2, 7, 12)] == [2, 7, 12]
    assert {find_season(process.sample(150, seed)) for process in (AR, sim.UnitRoot(AR)) for seed in range(5)} == {1}
