from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sim
import studies
from tests.studies.commands.applied.helpers import FRAME, VALUES

COLUMNS = ["horizon", "point", "level", "forecast", "pointwise_lower", "pointwise_upper", "lower", "upper"]


@pytest.fixture(autouse=True)
def _curves(_isolated):
    FRAME.to_csv("days.csv")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("forecast days.csv predictor=far,mean", "one value"),
        ("forecast days.csv horizon=200", "horizon=200"),
        ("forecast days.csv bandwidth=1", "no effect"),
        ("forecast days.csv method=region predictor=kernel", "no bands"),
        ("forecast zeros.csv transform=log", "Curve 2021-01-01 is 0 at point 00:00"),
        ("forecast zeros.csv", "the same"),
        ("forecast days.csv out=days.csv", "Choose another out"),
        ("changepoint zeros.csv", "the same"),
        ("changepoint days.csv method=aue", "method=aue is unknown"),
        ("evaluate days.csv m=0", "m=0 must be"),
        ("evaluate days.csv window=59", "window=59"),
        ("evaluate zeros.csv", "the same"),
    ],
)
def test_bad_input(cli, line, cause):
    (FRAME * 0).to_csv("zeros.csv")
    assert cause in cli(line, status=2)


def test_labels_stay_text(cli, no_rendering):
    labels = [f"=<b>$\\frac{{{name}" for name in "abcdefgh"]
    FRAME.set_axis(labels, axis=1).set_axis([f"<i>$\\x${at}" for at in range(60)]).to_csv("odd.csv")
    cli("forecast odd.csv")
    cli("changepoint odd.csv")
    assert pd.read_csv("results/forecast/forecast.csv")["point"][0] == f"'{labels[0]}"
    for command in ("forecast", "changepoint"):
        page = Path(f"results/{command}/report.html").read_text()
        assert "&lt;i&gt;" in page
        assert "<i>" not in page
        assert "<b>" not in page


@pytest.mark.slow
def test_answers_show_in_a_notebook():
    for answer in (studies.forecast(VALUES), studies.changepoint(VALUES)):
        assert "60 curves" in answer._repr_html_()
        assert len(answer.summary()) < len(answer.to_frame())
        assert answer.plot().axes[0].lines


@pytest.mark.slow
def test_the_real_files(cli, real_data, no_rendering):
    forecasts = [
        studies.forecast(real_data(name), transform="sqrt", predictor="far").to_frame()[COLUMNS[3:]]
        for name in ("pm10_graz.csv", "pm_10_GR.rda")
    ]
    assert forecasts[0].equals(forecasts[1])
    assert studies.changepoint(real_data("ElNino_ERSST_region_1and2.rda")).label.isdigit()
    output = cli(["forecast", real_data("ersst5_nino_monthly.txt"), "period=12", "column=NINO1+2"])
    assert "71 curves of 12 points, from 1950 to 2020" in output


def test_seasons_and_trends_are_keys_of_studies_and_of_changepoint(no_figures):
    keys = {"n": 60, "method": "conformal", "points": 6, "reps": 4, "jobs": 1}
    errors = studies.run("compare_bands", process="seasonal", amplitude=8, season=["none", 7], **keys).summary()
    without, adjusted = errors.query("criterion == 'mse'")["estimate"]
    assert adjusted < without
    walk = np.cumsum(np.random.default_rng(0).normal(size=(100, 4)) + 2 * (np.arange(100) >= 60)[:, None], axis=0)
    assert studies.changepoint(walk, trend="difference", method="block").index == 60


def test_a_report_lists_the_papers_behind_its_methods(no_figures):
    curves = sim.bands_model(points=6).sample(50, 0)
    studies.changepoint(curves, out="test")
    studies.run("compare_bands", process="farch", method="aue", n=40, reps=1, jobs=1, out="study")
    test, study = (Path(out, "report.html").read_text(encoding="utf-8") for out in ("test", "study"))
    assert ("Wegner" in test, "Paparoditis and Shang" in test) == (True, False)
    assert ("Dubart Norinho" in study, "Bosq (2000)" in study, "Wegner" in study) == (True, True, False)
