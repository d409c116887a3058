"""Each command puts its answer first, in one screen, and its objects serve a notebook."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import ftslab
from sim.progress import listening, steps
from studies.engine import progress
from studies.engine.recheck import RECHECKED, share_of_a_cell
from studies.report.screen import LINES, screenful

DAYS = pd.date_range("2021-03-01", periods=90)


@pytest.fixture
def daily():
    values = ftslab.bands_model(points=24).sample(len(DAYS), 3).values + 10
    pd.DataFrame(values, index=DAYS.rename("date"), columns=range(24)).to_csv("daily.csv")
    return values


@pytest.mark.parametrize(
    ("line", "opening"),
    [
        ("forecast daily.csv horizon=10", "2021-05-30"),
        ("evaluate daily.csv predictor=far,last,mean method=conformal,aue jobs=1", "Best"),
        ("changepoint daily.csv boot=99", "change"),
        ("diagnose daily.csv", "curves"),
        ("read daily.csv", "90 curves"),
    ],
)
def test_a_command_prints_one_screen_that_ends_with_its_files(no_rendering, cli, daily, line, opening):
    printed = [text for text in cli(f"{line} out=out").splitlines() if "% done" not in text]
    assert len(printed) <= LINES + 4
    assert opening in " ".join(printed[:4])
    assert "out" in printed[-1]
    assert ": None" not in Path("out/report.html").read_text(encoding="utf-8")


def test_a_full_screen_drops_notes_and_rows_but_no_warning():
    notes = [*(f"Note {at}." for at in range(60)), ftslab.Note("Warning: the band is too narrow.", "warning")]
    lines = screenful(["The answer."], "\n".join(["row"] * 100), notes, "page.html").splitlines()
    assert lines[:3] == ["The answer.", "", "! Warning: the band is too narrow."]
    assert len(lines) <= LINES
    shown = sum(line.startswith("Note") for line in lines)
    assert lines[-1] == f"{60 - shown} more notes are in page.html."


def test_the_ranking_orders_the_models_and_keeps_the_hopeless_out_of_the_set(no_rendering):
    walk = np.random.default_rng(0).normal(size=(150, 8)).cumsum(axis=0)
    results = ftslab.evaluate(walk, predictor=["mean", "last"], method="conformal", level=0.8, jobs=1)
    ranking = results.ranking()
    assert ranking["predictor"].tolist() == ["last", "mean"]
    assert ranking["in_confidence_set"].tolist() == [True, False]
    assert str(results).startswith("Best: predictor=last")


def test_a_forecast_has_real_dates_and_the_errors_of_its_own_predictor(no_rendering, daily):
    forecast = ftslab.forecast("daily.csv", horizon=2, predictor="last", method="adaptive", season="none", trend="none")
    assert list(forecast.dates) == list(pd.date_range("2021-05-30", periods=2))
    assert forecast.curves().to_numpy() == pytest.approx(daily[[-1, -1]])
    residuals = forecast.residuals()
    assert residuals.index[-1] == DAYS[-1]
    assert residuals.to_numpy() == pytest.approx(np.diff(daily, axis=0)[-len(residuals) :])


def test_objects_draw_into_given_axes_and_become_frames(no_rendering, daily):
    curves = ftslab.Curves(daily)
    bands = ftslab.AueBands().bands(curves, ftslab.FAR(), levels=[0.8])
    for drawn in (curves, bands, ftslab.forecast(daily, predictor="mean")):
        axes = Figure().subplots()
        drawn.plot(ax=axes)
        assert axes.lines or axes.collections
        assert axes.get_xlabel()
    assert curves.to_frame().to_numpy() == pytest.approx(daily)
    assert bands.to_frame()["forecast"].to_numpy() == pytest.approx(bands.forecast)


def test_a_notebook_shows_the_figure(daily):
    assert "<img" in ftslab.changepoint(daily, boot=49)._repr_html_()


def test_a_loop_inside_another_fills_that_ones_step():
    heard = []
    with listening(heard.append):
        for _ in steps("ab"):
            list(steps("wxyz"))
    assert sorted(set(heard)) == [at / 8 for at in range(8)]
    assert heard == sorted(heard)


def test_long_work_tells_the_time_left_and_short_work_is_silent(no_rendering, cli, daily, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 1e9)
    assert "left" not in cli("forecast daily.csv predictor=far method=adaptive")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "FIRST_LINE_SECONDS", 0)
    assert re.search(r"\d+% done, about .* left", cli("forecast daily.csv predictor=far method=adaptive"))


def test_many_cells_share_the_recheck_but_none_goes_without():
    assert share_of_a_cell(10) == RECHECKED
    assert 2 <= share_of_a_cell(10**6) <= share_of_a_cell(1000) < 10


@pytest.mark.parametrize(
    ("study", "keys", "figure"),
    [
        ("arh_figure1", {}, "kernel"),
        ("regions_density", {"n": 50, "curve": 1, "component": 1}, "sample"),
        ("arh_table1", {"n": [500, 900], "delta1": 1.5}, "bound"),
    ],
)
def test_the_papers_first_figures_are_drawn(no_rendering, study, keys, figure):
    assert figure in ftslab.run(study, reps=2, jobs=1, **keys).figures


def test_the_interval_for_a_peak_of_several_curves_warns_and_that_for_a_total_does_not(no_rendering, recwarn):
    forecast = ftslab.forecast(ftslab.KnownSeries(dynamics="heavy_tailed").sample(30, 0), horizon=6)
    forecast.interval(np.sum)
    assert not recwarn
    with pytest.warns(UserWarning, match="extremes of several curves"):
        forecast.interval(np.max)
