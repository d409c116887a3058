"""Tests of studies/commands/applied/diagnose.py."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab
import sim
import studies
from tests.studies.commands.applied.helpers import FRAME, walk, warnings_of


@pytest.fixture(autouse=True)
def _curves(_isolated):
    FRAME.to_csv("days.csv")


def write_zeros():
    (FRAME * 0).to_csv("zeros.csv")
    return "zeros.csv"


def test_diagnose_answers_the_first_questions(cli, no_rendering):
    values = sim.Seasonal(sim.FARMA(ar=[0.6], points=8), amplitude=0.8).sample(200, 0).values.copy()
    values[50] += 12
    pd.DataFrame(values, pd.date_range("2021-01-01", periods=200)).to_csv("weekly.csv")
    output = cli("diagnose weekly.csv")
    found = json.loads(Path("results/diagnose/diagnostics.json").read_text())
    assert (found["season"], found["outliers"]) == (7, ["2021-02-20"])
    assert found["acf"] == pytest.approx(sim.autocorrelation(values).values)
    assert found["white_noise"]["p_value"] < 0.01 < found["stationarity"]["p_value"]
    assert "ftslab diagnose weekly.csv season=7" in output
    assert "data:image/png" in Path("results/diagnose/report.html").read_text()
    adjusted = studies.diagnose("weekly.csv", season=7, since="2021-03-01")
    assert (adjusted.season, adjusted.order, adjusted.outliers) == (None, 1, [])
    assert all(plot(values).axes[0].collections for plot in (studies.rainbow_plot, studies.functional_boxplot))
    assert "the same" in cli(["diagnose", write_zeros()], status=2)


def test_a_rejection_that_long_memory_could_explain_is_said_so():
    process = ftslab.KnownSeries(dynamics="long_memory", strength=1, points=6)
    series = (process.sample(200, seed) for seed in range(50))
    curves = next(curves for curves in series if 0.02 < ftslab.StationarityTest().test(curves).p_value < 0.05)
    assert "p-value of the stationarity test may be too small" in warnings_of(ftslab.diagnose(curves))


def test_a_count_of_trends_in_a_short_series_is_said_to_be_doubtful():
    assert "count of trends" in warnings_of(ftslab.diagnose(walk(), method="common_trends"))


def test_a_level_that_seems_to_wander_in_a_short_stationary_series_is_said_to_be_doubtful():
    process = ftslab.KnownSeries(dynamics="near_unit_root", points=6)
    diagnoses = (ftslab.diagnose(process.sample(30, seed)) for seed in range(20))
    wandering = next(diagnosis for diagnosis in diagnoses if diagnosis.trend == "difference")
    assert "may only seem to wander" in warnings_of(wandering)


@pytest.mark.usefixtures("no_figures")
def test_the_commands_take_the_further_tests():
    louder = ftslab.BasisProcess(scores=[ftslab.ARFIMA(scale=3)], points=6)
    curves = ftslab.Change(ftslab.BasisProcess(scores=[ftslab.ARFIMA()], points=6), louder).sample(200, 1)
    change = ftslab.changepoint(curves, method="trace")
    assert "The total variance changes" in " ".join(change.notes)
    assert change.to_frame()["cusum"].max() == pytest.approx(change.statistic)
    assert abs(change.index - 100) < 20
    walk = ftslab.BasisProcess(scores=[ftslab.ARFIMA(d=1), ftslab.ARFIMA(), ftslab.ARFIMA()], points=6).sample(1000, 1)
    assert "successive tests: 1." in " ".join(ftslab.diagnose(walk, method="common_trends").notes)
    assert ftslab.diagnose(walk, method="kpss").summary().set_index("test").loc["kpss", "p_value"] < 0.05


@pytest.mark.slow
@pytest.mark.usefixtures("no_rendering")
@pytest.mark.parametrize(
    ("dynamics", "trend"), [("stationary", "none"), ("trending", "linear"), ("unit_root", "difference")]
)
@pytest.mark.parametrize("cycle", [None, 10])
def test_diagnose_and_forecast_give_one_answer(dynamics, trend, cycle):
    values = ftslab.KnownSeries(dynamics=dynamics, points=6).sample(120, 1).values
    values = values + (3 * np.sin(2 * np.pi * np.arange(120) / cycle)[:, None] if cycle else 0)
    data = pd.DataFrame(values, pd.date_range("2024-01-01", periods=120))
    diagnosis = ftslab.diagnose(data)
    assert (diagnosis.season, diagnosis.trend) == (cycle, trend)
    assert ftslab.forecast(data).tuning["season"] == (cycle or 1)
    tuning = ftslab.forecast(data, predictor="mean", method="aue", trend="auto").tuning
    assert (tuning["trend_linear"], tuning["trend_difference"]) == (trend == "linear", trend == "difference")
