import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sim
import studies

VALUES = np.exp(sim.bands_model(points=9).sample(60, 0).values[:, 1:] / 2)
FRAME = pd.DataFrame(
    VALUES, pd.date_range("2021-01-01", periods=60, name="date"), [f"{hour:02}:00" for hour in range(0, 24, 3)]
)
COLUMNS = ["horizon", "point", "level", "forecast", "pointwise_lower", "pointwise_upper", "lower", "upper"]


@pytest.fixture(autouse=True)
def _curves(_isolated):
    FRAME.to_csv("days.csv")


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


@pytest.mark.parametrize(
    ("transform", "there", "back"), [("log", np.log, np.exp), ("sqrt", np.sqrt, lambda x: np.maximum(x, 0) ** 2)]
)
def test_a_transform_is_undone(transform, there, back):
    direct = studies.forecast(FRAME, transform=transform).to_frame()[COLUMNS[3:]]
    assert direct.to_numpy() == pytest.approx(back(studies.forecast(there(FRAME)).to_frame()[COLUMNS[3:]].to_numpy()))
    assert not Path("results").exists()


@pytest.mark.parametrize("method", ["sieve", "block", "asymptotic"])
def test_changepoint_names_the_date(cli, method, no_rendering):
    (FRAME + 2.5 * (FRAME.index >= "2021-02-01")[:, None]).to_csv("days.csv")
    cli(f"changepoint days.csv method={method} centering=split")
    found = json.loads(Path("results/changepoint/changepoint.json").read_text())
    assert (found["index"], found["label"]) == (31, "2021-02-01")
    assert found["p_value"] < 0.01 < found["critical_value"] < found["statistic"]


def test_a_change_that_hides_itself_is_pointed_out():
    shifted = VALUES + 100 * (np.arange(60) >= 30)[:, None]
    found = studies.changepoint(shifted, method="asymptotic", bandwidth=30)
    assert found.p_value > 0.05
    assert "centering=split" in found.notes[-1]


@pytest.mark.parametrize(
    ("window", "start"),
    [("expanding", lambda origin: 0), ("sliding", lambda origin: origin - 48), (20, lambda origin: origin - 20)],
)
def test_evaluate_forecasts_each_curve_from_its_window(window, start, no_figures):
    results = studies.evaluate(FRAME, predictor="mean", method="aue", levels=0.8, horizon=2, window=window, jobs=1)
    errors = [
        np.mean((VALUES[origin + 1] - VALUES[start(origin) : origin].mean(axis=0)) ** 2) for origin in range(48, 59)
    ]
    assert results.to_frame()["mse"].tolist() == pytest.approx(errors)


def test_evaluate_names_the_best_and_leaves_out_what_a_short_series_cannot_support(cli, no_figures):
    FRAME.head(30).to_csv("days.csv")
    output = cli("evaluate days.csv boot=20 jobs=1")
    assert "Lowest interval score: level=0.8" in output
    assert "method=conformal is left out" in output
    assert "method=aue is left out" not in output  # although boot is no key of it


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


def test_answers_show_in_a_notebook():
    for answer in (studies.forecast(VALUES), studies.changepoint(VALUES)):
        assert "60 curves" in answer._repr_html_()
        assert len(answer.summary()) < len(answer.to_frame())
        assert answer.plot().axes[0].lines


def test_far_more_points_than_curves():
    values = sim.FARMA(ar=[0.5], points=3).sample(40, 0).values @ np.random.default_rng(0).normal(size=(3, 5000))
    assert studies.forecast(values, boot=100).to_frame().shape == (10_000, 9)


def test_the_real_files(cli, real_data, no_rendering):
    forecasts = [
        studies.forecast(real_data(name), transform="sqrt", predictor="far").to_frame()[COLUMNS[3:]]
        for name in ("pm10_graz.csv", "pm_10_GR.rda")
    ]
    assert forecasts[0].equals(forecasts[1])
    assert studies.changepoint(real_data("ElNino_ERSST_region_1and2.rda")).label.isdigit()
    output = cli(["forecast", real_data("ersst5_nino_monthly.txt"), "period=12", "column=NINO1+2"])
    assert "71 curves of 12 points, from 1950 to 2020" in output


@pytest.mark.parametrize(
    ("keys", "pair"),
    [
        ({}, "auto adaptive"),
        ({"horizon": 2, "transform": "log", "season": 7, "interval": [3, 9]}, "auto adaptive"),
        ({"predictor": "auto"}, "auto adaptive"),
        ({"method": "adaptive"}, "auto adaptive"),
        ({"predictor": "mean"}, "mean sieve"),
        ({"method": "aue"}, "far aue"),
        ({"boot": 50}, "far sieve"),
        ({"far.components": 2}, "far sieve"),
    ],
)
def test_a_call_that_names_an_older_method_keeps_its_partner(keys, pair):
    assert "Forecast with predictor={} and method={}.".format(*pair.split()) in studies.forecast(FRAME, **keys).notes


def test_the_report_says_what_to_trust():
    walk = np.abs(np.cumsum(np.random.default_rng(0).normal(size=(150, 6)), axis=0))
    notes = " ".join(studies.forecast(walk, predictor="mean", method="adaptive").notes)
    for expected in ("loses to a naive one", "goes below zero", "Of the last 30 curves, the 80% band held"):
        assert expected in notes
    assert "The forecast combines" in " ".join(studies.forecast(walk).notes)


def test_the_rest_of_an_unfinished_curve_is_forecast():
    begun = FRAME.copy()
    begun.iloc[-1, 5:] = np.nan
    frame = studies.forecast(begun, levels=0.8, transform="log").to_frame()
    assert set(frame["label"]) == {"2021-03-01"}
    assert frame["lower"][:5].tolist() == pytest.approx(VALUES[-1, :5])
    assert (frame["upper"] - frame["lower"])[5:].min() > 0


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


def test_evaluate_has_skill_and_leaves_out_what_costs_too_much(monkeypatch, no_figures):
    monkeypatch.setattr("studies.commands.applied.costs.BUDGET_SECONDS", 2.0)
    results = studies.evaluate(FRAME, predictor=["auto", "last", "mean"], levels=0.8, jobs=1)
    assert "auto under sieve" in str(results.notes)
    table = (
        results.summary().query("method == 'adaptive'").pivot(index="predictor", columns="criterion", values="estimate")
    )
    assert table["skill"].tolist() == pytest.approx((1 - table["mse"] / table.loc["last", "mse"]).tolist())
    assert table.loc["last", "mae"] == pytest.approx(np.abs(np.diff(VALUES, axis=0))[-12:].mean())


def test_evaluate_keeps_the_default_forecast_at_a_cost_that_others_may_not_have(monkeypatch, no_figures):
    def seconds(experiment, *rest):
        return 1.0 if isinstance(experiment.predictor, sim.LastCurve) else 100.0

    monkeypatch.setattr("studies.commands.applied.costs.estimated_seconds", seconds)
    results = studies.evaluate(FRAME, method="adaptive", levels=0.8, jobs=1)
    assert set(results.summary()["predictor"]) == {"auto", "last"}


def test_seasons_and_trends_are_keys_of_studies_and_of_changepoint(no_figures):
    keys = {"n": 60, "method": "conformal", "points": 6, "reps": 4, "jobs": 1}
    errors = studies.run("compare_bands", process="seasonal", amplitude=8, season=["none", 7], **keys).summary()
    without, adjusted = errors.query("criterion == 'mse'")["estimate"]
    assert adjusted < without
    walk = np.cumsum(np.random.default_rng(0).normal(size=(100, 4)) + 2 * (np.arange(100) >= 60)[:, None], axis=0)
    assert studies.changepoint(walk, trend="difference", method="block").index == 60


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


def write_zeros():
    (FRAME * 0).to_csv("zeros.csv")
    return "zeros.csv"


def test_changepoint_says_when_an_outlier_or_a_trend_decides():
    noise, time = sim.FARMA(points=8).sample(200, 1).values, np.arange(200)[:, None]
    step = noise + 0.7 * (time >= 100)
    found = studies.changepoint(step)
    assert int(found.interval[0]) <= 101 <= int(found.interval[1])
    assert "Warning" not in str(found.notes)
    assert "hangs on the outlying curve 151" in str(studies.changepoint(step - 90 * (time == 150)).notes)
    assert "a steady trend fits" in str(studies.changepoint(noise + 0.01 * time, method="block").notes)
    stairs = studies.changepoint(noise + 3 * (time >= 60) + 3 * (time >= 150), method="block")
    assert (stairs.changes, stairs.label) == (["61", "151"], "61")


def test_a_report_lists_the_papers_behind_its_methods(no_figures):
    curves = sim.bands_model(points=6).sample(50, 0)
    studies.changepoint(curves, out="test")
    studies.run("compare_bands", process="farch", method="aue", n=40, reps=1, jobs=1, out="study")
    test, study = (Path(out, "report.html").read_text(encoding="utf-8") for out in ("test", "study"))
    assert ("Wegner" in test, "Paparoditis and Shang" in test) == (True, False)
    assert ("Dubart Norinho" in study, "Bosq (2000)" in study, "Wegner" in study) == (True, True, False)
