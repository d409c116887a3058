"""The null of a power study, and the errors of point forecasts."""

import shutil
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

import ftslab

LAB = Path(__file__).parents[3] / "examples" / "local_power"
pytestmark = pytest.mark.usefixtures("no_figures")


def study(tmp_path, text, **keys):
    (tmp_path / "study").mkdir(exist_ok=True)
    (tmp_path / "study" / "mine.yaml").write_text(text)
    return ftslab.run("mine", config_dir=tmp_path, out=tmp_path / "out", jobs=1, progress=False, **keys)


def test_the_example_corrects_the_power_of_a_statistic_without_a_p_value(tmp_path):
    results = ftslab.run("local_power", config_dir=LAB, n=400, reps=300, out=tmp_path, jobs=1, progress=False)
    by_criterion = results.summary().groupby("criterion")
    power = by_criterion.get_group("corrected_power")["estimate"].tolist()
    assert power[0] == pytest.approx(0.05)
    assert power[0] < power[1] < 0.9 < power[2]

    variances = 1 / np.arange(1, 4) ** 2
    limit = np.random.default_rng(0).chisquare(1, (100_000, 9)) @ np.outer(variances, variances).ravel()
    critical = by_criterion.get_group("critical_value")
    assert (abs(critical["estimate"] - np.quantile(limit, 0.95)) < 4 * critical["se"]).all()


@pytest.mark.parametrize(
    ("null", "cause"),
    [
        ("", "set null"),
        ("null: {d: 0.3}", "set null"),
        ("null: {dd: 0}", "null has no key dd"),
        ("null: 0", "null must be keys"),
    ],
)
def test_a_null_that_is_none_is_refused(tmp_path, null, cause):
    with pytest.raises(ftslab.InputError, match=cause):
        study(tmp_path, f"experiment: power\nsettings: {{process: arfima, method: spectral}}\n{null}\n")


class Counted:
    """The mean curve, plus a random number if `noise`."""

    lengths: ClassVar[list] = []

    def __init__(self, noise=0.0):
        self.noise = noise

    def fit(self, curves, rng):
        self.lengths.append(len(curves))
        self.forecast = curves.mean + self.noise * rng.normal()
        return self

    def predict(self, history, horizon):
        return self.forecast


_ERRORS = "experiment: forecast_error\nreps: 1\nsettings: {process: basis, n: 20}\n"


def test_one_fit_serves_all_horizons(tmp_path):
    Counted.lengths.clear()
    study(tmp_path, _ERRORS, predictor=Counted(), horizon=[1, 2, 3])
    assert Counted.lengths == [16, 17, 18, 19]


def test_a_random_predictor_gives_a_cell_the_same_errors_beside_others(tmp_path_factory):
    def errors(noise, horizon):
        results = study(tmp_path_factory.mktemp("run"), _ERRORS, predictor=Counted(noise), horizon=horizon)
        return results.to_frame()["mse"].tolist()

    assert errors(1.0, [1, 2])[1:] == errors(1.0, 2) != errors(0.0, 2)


def test_the_errors_on_data_are_those_computed_by_hand(tmp_path):
    values = 10 + np.random.default_rng(1).normal(size=(20, 4))
    np.savetxt(tmp_path / "curves.csv", values, delimiter=",")
    text = "experiment: forecast_error_on_data\nsettings: {predictor: mean}\n"
    found = study(tmp_path, text, data=str(tmp_path / "curves.csv")).summary().set_index("criterion")["estimate"]
    misses = np.abs([values[origin] - values[:origin].mean(axis=0) for origin in range(16, 20)])
    expected = [np.mean(misses**2), misses.mean(), 100 * np.mean(misses / values[16:])]
    assert found[["mse", "mae", "mape"]].tolist() == pytest.approx(expected)


def test_a_table_says_when_the_forecast_is_not_the_predictors_own(tmp_path):
    results = study(tmp_path, "reps: 2\nsettings: {process: basis, n: 40, predictor: mean, method: conformal}\n")
    assert "a part of the sample" in (results.directory / "table.md").read_text()


def run(name, **keys):
    return ftslab.run(name, **{"jobs": 1, "out": "out", "progress": False} | keys)


def test_an_experiments_name_is_a_study_and_data_choose_its_kind():
    values = np.random.default_rng(1).normal(size=(20, 4))
    assert len(run("forecast_error", data=values, predictor="last").to_frame()) == 4
    process = ftslab.BasisProcess(scores=[ftslab.ARFIMA()], points=4)
    assert len(run("forecast_error", process=process, predictor="last", n=20, reps=3).to_frame()) == 3


def test_a_test_with_a_p_value_gets_its_critical_value_on_request():
    keys = {"process": "arfima", "method": "spectral", "null": {"d": 0}, "reps": 300, "criteria": ["critical_value"]}
    found = run("power", **keys).summary().set_index("criterion").loc["critical_value"]
    assert abs(found["estimate"] - 1.645) < 4 * found["se"]


def test_a_store_of_an_earlier_release_is_completed_when_mae_is_asked_for():
    shutil.copytree(Path(__file__).parents[2] / "released" / "stores" / "store_v2", "out")
    keys = {"process": "farch", "n": 40, "points": 5, "boot": 20, "reps": 4}
    assert "mae" not in set(run("compare_bands", **keys).summary()["criterion"])
    completed = run("compare_bands", **keys, criteria=["mae", "mape"]).summary()
    fresh = run("compare_bands", **keys, criteria=["mae", "mape"], out="fresh").summary()
    assert {"mae", "mape"} <= set(completed["criterion"])
    assert completed["estimate"].tolist() == pytest.approx(fresh["estimate"].tolist(), rel=1e-4)


def test_a_forecast_gives_a_random_predictor_its_seed():
    values = np.random.default_rng(1).normal(size=(30, 4))
    first, again, other = (
        ftslab.forecast(values, predictor=Counted(1.0), method="adaptive", seed=seed).to_frame() for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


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
