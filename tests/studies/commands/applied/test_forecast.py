"""Tests of studies/commands/applied/forecast.py."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab
import sim
import studies
from tests.studies.commands.applied.helpers import FRAME, VALUES
from tests.studies.experiments.helpers import Counted

DAYS = pd.date_range("2021-03-01", periods=90)

COLUMNS = ["horizon", "point", "level", "forecast", "pointwise_lower", "pointwise_upper", "lower", "upper"]


@pytest.fixture(autouse=True)
def _curves(_isolated):
    FRAME.to_csv("days.csv")


@pytest.mark.slow
def test_forecast_writes_its_files_and_says_what_it_read(cli):
    output = cli("forecast days.csv horizon=2 levels=[0.5,0.9] m=2 p=1")
    assert "60 curves of 8 points, from 2021-01-01 to 2021-03-01" in output
    assert "m=2, p=1" in output
    frame = pd.read_csv("results/forecast/forecast.csv")
    assert list(frame) == [*COLUMNS, "label"]
    assert list(frame["label"].unique()) == ["2021-03-02", "2021-03-03"]
    assert frame.groupby(["horizon", "level"]).size().to_dict() == {
        (h, level): 8 for h in (1, 2) for level in (0.5, 0.9)
    }
    assert (np.diff(frame[["lower", "pointwise_lower", "forecast", "pointwise_upper", "upper"]]) > 0).all()
    assert frame["forecast"].tail(8).tolist() == pytest.approx(sim.FAR().fit(VALUES).predict(VALUES, 2))
    assert {"report.html", "run.json", "forecast.png", "forecast.pdf"} <= {
        path.name for path in Path("results").rglob("*")
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("transform", "there", "back"), [("log", np.log, np.exp), ("sqrt", np.sqrt, lambda x: np.maximum(x, 0) ** 2)]
)
def test_a_transform_is_undone(transform, there, back):
    direct = studies.forecast(FRAME, transform=transform).to_frame()[COLUMNS[3:]]
    assert direct.to_numpy() == pytest.approx(back(studies.forecast(there(FRAME)).to_frame()[COLUMNS[3:]].to_numpy()))
    assert not Path("results").exists()


def test_far_more_points_than_curves():
    values = sim.FARMA(ar=[0.5], points=3).sample(40, 0).values @ np.random.default_rng(0).normal(size=(3, 5000))
    assert studies.forecast(values, boot=100).to_frame().shape == (10_000, 9)


def test_the_report_says_what_to_trust():
    walk = np.abs(np.cumsum(np.random.default_rng(0).normal(size=(150, 6)), axis=0))
    notes = " ".join(studies.forecast(walk, predictor="mean", method="adaptive").notes)
    for expected in ("loses to a naive one", "goes below zero", "Of the last 30 curves, the 80% band held"):
        assert expected in notes
    assert "That past coverage is approximate" in notes
    assert "The forecast combines" in " ".join(studies.forecast(walk).notes)


def test_the_rest_of_an_unfinished_curve_is_forecast():
    begun = FRAME.copy()
    begun.iloc[-1, 5:] = np.nan
    frame = studies.forecast(begun, levels=0.8, transform="log").to_frame()
    assert set(frame["label"]) == {"2021-03-01"}
    assert frame["lower"][:5].tolist() == pytest.approx(VALUES[-1, :5])
    assert (frame["upper"] - frame["lower"])[5:].min() > 0


@pytest.mark.slow
def test_covariates_come_from_files_and_columns_and_must_reach_the_forecast(cli, no_rendering):
    heat = pd.Series(
        np.random.default_rng(1).normal(size=61).round(2),
        pd.date_range("2021-01-01", periods=61, name="date"),
        name="heat",
    )
    load = FRAME.add(3 * heat[:-1], axis=0)
    load.to_csv("load.csv")
    heat[::-1].to_csv("heat.csv")
    load.reindex(heat.index).assign(heat=heat).to_csv("wide.csv")
    hours = pd.date_range("2021-01-01", periods=61 * 8, freq="3h", name="time")
    series = pd.DataFrame(
        {"load": load.reindex(heat.index).to_numpy().ravel(), "heat": heat.repeat(8).to_numpy()}, hours
    )
    series.to_csv("long.csv")
    series[["heat"]].to_csv("hourly_heat.csv")
    forecasts = [
        studies.forecast(*arguments[:1], **arguments[1]).to_frame()["forecast"].tolist()
        for arguments in [
            ("load.csv", {"covariates": "heat.csv"}),
            ("load.csv", {"covariates": "hourly_heat.csv"}),
            ("wide.csv", {"covariates": "heat"}),
            ("long.csv", {"covariates": ["heat"], "period": "day"}),
            (load, {"covariates": heat}),
            (load, {"covariates": heat.to_numpy()}),
        ]
    ]
    assert all(each == pytest.approx(forecasts[0]) for each in forecasts)
    assert "no value for 2021-03-03" in cli("forecast load.csv covariates=heat.csv horizon=2", status=2)
    assert "neither a file nor a column" in cli("forecast load.csv covariates=cold", status=2)
    heat[5:].to_csv("heat.csv")
    assert "no value for the curve '2021-01-01'" in cli("forecast load.csv covariates=heat.csv", status=2)


@pytest.mark.usefixtures("no_figures")
def test_a_forecast_gives_a_random_predictor_its_seed():
    values = np.random.default_rng(1).normal(size=(30, 4))
    first, again, other = (
        ftslab.forecast(values, predictor=Counted(1.0), method="adaptive", seed=seed).to_frame() for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


@pytest.fixture
def daily():
    values = ftslab.bands_model(points=24).sample(len(DAYS), 3).values + 10
    pd.DataFrame(values, index=DAYS.rename("date"), columns=range(24)).to_csv("daily.csv")
    return values


def test_a_forecast_has_real_dates_and_the_errors_of_its_own_predictor(no_rendering, daily):
    forecast = ftslab.forecast("daily.csv", horizon=2, predictor="last", method="adaptive", season="none", trend="none")
    assert list(forecast.dates) == list(pd.date_range("2021-05-30", periods=2))
    assert forecast.curves().to_numpy() == pytest.approx(daily[[-1, -1]])
    residuals = forecast.residuals()
    assert residuals.index[-1] == DAYS[-1]
    assert residuals.to_numpy() == pytest.approx(np.diff(daily, axis=0)[-len(residuals) :])


@pytest.mark.slow
def test_the_interval_for_a_peak_of_several_curves_warns_and_that_for_a_total_does_not(no_rendering, recwarn):
    forecast = ftslab.forecast(ftslab.KnownSeries(dynamics="heavy_tailed").sample(30, 0), horizon=6)
    forecast.interval(np.sum)
    assert not recwarn
    with pytest.warns(UserWarning, match="extremes of several curves"):
        forecast.interval(np.max)
