"""Users' own components, and what happens when they fail."""

import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import sim
import studies
from sim import InputError

pytestmark = pytest.mark.usefixtures("no_figures")

MODULE = """
import numpy as np
import sim
from lab_constants import WIDTH

class Noise:
    def sample(self, n, rng):
        return rng.normal(size=(n, 5))

class Zero:
    def fit(self, curves):
        return self
    def predict(self, history, horizon):
        return np.zeros(history.points)

class Fixed:
    def __init__(self, factor=1.0):
        self.factor = factor
    def bands(self, curves, predictor, levels, horizon, rng):
        forecast = predictor.fit(curves).predict(curves, horizon)
        half = np.full((len(levels), curves.points), self.factor * WIDTH / 2)
        return sim.Bands(tuple(levels), forecast, forecast - half, forecast + half, forecast - half, forecast + half)

class Coin:
    def test(self, curves, rng):
        chance = rng.random()
        if chance < 0.3:
            raise ZeroDivisionError("unlucky")
        return sim.ChangeTest(1.0, chance, 1)
"""
SMALL = {"n": 30, "b": 0, "level": 0.8, "boot": 20, "jobs": 1}


@pytest.fixture
def lab():
    files = {"own_lab.py": MODULE, "lab_constants.py": "WIDTH = 2\n"}
    for path, name in {
        "process/noise": "Noise",
        "predictor/zero": "Zero",
        "method/fixed": "Fixed",
        "method/coin": "Coin",
    }.items():
        files[f"{path}.yaml"] = f"_target_: own_lab.{name}\n"
    for path, content in files.items():
        Path("lab", path).parent.mkdir(exist_ok=True, parents=True)
        Path("lab", path).write_text(content)
    yield
    for module in ("own_lab", "lab_constants"):
        sys.modules.pop(module, None)
    sys.path[:] = [each for each in sys.path if each != str(Path("lab").resolve())]


@pytest.mark.slow
def test_own_components_work_in_workers_and_an_edit_is_noticed(lab):
    def widths(jobs):
        line = "run compare_bands process=noise predictor=zero method=fixed factor=1,2 --config-dir lab"
        line += f" n=30 reps=4 jobs={jobs}"
        subprocess.run([sys.executable, "-m", "studies", *line.split()], check=True, capture_output=True, timeout=200)
        return (
            studies.open_results("results/compare_bands").summary().query("criterion == 'width'")["estimate"].tolist()
        )

    assert widths(jobs=2) == [2, 4]
    Path("lab/lab_constants.py").write_text("WIDTH = 10\n")
    assert widths(jobs=1) == [10, 20]


def test_failures_are_counted_and_replayed(lab, cli):
    output = cli("run cusum_table1 model=noise method=coin,block alpha=0.1 reps=20 jobs=1 --config-dir lab")
    results = studies.open_results("results/cusum_table1")
    coin = results.summary().query("method == 'coin'").iloc[0]
    assert 0 < coin["failed"] == 20 - coin["reps"] == results.to_frame()["failure"].count()
    assert f"{coin['failed']} failed: ZeroDivisionError: unlucky" in output
    replayed = cli(next(line for line in output.splitlines() if "ftslab replay" in line).split()[1:], status=1)
    assert "Traceback" in replayed
    assert "own_lab.py" in replayed
    good = results.to_frame().query("method == 'coin'").dropna(subset="p_value").iloc[0]
    assert (
        studies.replay(results.directory, f"{good['cell']}/rejection_rate", int(good["rep"]))["p_value"]
        == good["p_value"]
    )


class Unsound:
    def __init__(self, fault):
        self._fault = fault  # under another name, so that no command can make the object again

    def fit(self, curves):
        if self._fault == "warns":
            warnings.warn("shaky", stacklevel=1)
        return self

    def predict(self, history, horizon):
        return history.mean * (np.nan if self._fault == "nan" else 1)


def test_objects_in_and_a_frame_out_with_nan_and_warnings_counted():
    predictors = [sim.FAR(), Unsound("nan"), Unsound("warns")]
    results = studies.run("bands_table1", predictor=predictors, reps=15, **SMALL)
    counts = results.summary().query("criterion == 'interval_score'")[["reps", "failed"]]
    assert counts.to_numpy().tolist() == [[15, 0], [0, 10], [15, 0]]  # the hopeless cell stopped early
    notes = "\n".join(results.notes)
    assert "10 failed: FloatingPointError" in notes
    assert "15 warned: UserWarning: shaky" in notes
    with pytest.raises(InputError, match=r"predictor=\.\.\. again"):
        studies.replay(results.directory, results.summary()["cell"][0], 0)
    first = results.to_frame().iloc[0]
    assert studies.replay(results.directory, first["cell"], 0, predictor=predictors)["mse"] == first["mse"]


@pytest.mark.slow
def test_all_methods_see_the_same_series_so_differences_are_paired():
    results = studies.run("compare_bands", process="farma", method=["sieve", "aue"], n=40, boot=50, reps=12, jobs=1)
    scores = results.to_frame().pivot(index="rep", columns="method", values=["interval_score", "mse"])
    assert scores["mse"]["aue"].tolist() == scores["mse"]["sieve"].tolist()
    differences = scores["interval_score"]["aue"] - scores["interval_score"]["sieve"]
    row = results.comparison().query("method == 'aue' and criterion == 'interval_score'").iloc[0]
    assert (row["difference"], row["se"]) == pytest.approx((differences.mean(), differences.sem()))
    assert row["seconds"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(("key", "value", "text"), [("b", 0, "0"), ("refit", False, "false")])
def test_a_baseline_may_be_zero_or_false(key, value, text):
    keys = {"n": 40, "b": 0.4, "boot": 50, "reps": 2, "jobs": 1, "baseline": value}
    with pytest.raises(InputError, match="several values of an axis"):
        studies.run("bands_table1", **keys)
    results = studies.run("bands_table1", **keys | {key: [0.4 if key == "b" else True, value]})
    assert set(results.comparison()["baseline"]) == {text}


@pytest.mark.parametrize(
    ("path", "content", "key", "cause"),
    [
        ("predictor/bad.yaml", "_target_: own_lab.Missing", "predictor=bad", "cannot be imported"),
        ("predictor/bad.yaml", "factor: 2", "predictor=bad", "_target_"),
        ("predictor/bad.yaml", "a: [", "predictor=bad", "cannot be read"),
        ("predictor/bad.yaml", "_target_: own_lab.Noise", "predictor=bad", "no method `fit`"),
        ("predictor/far.yaml", "_target_: own_lab.Zero", "predictor=far", "name that is taken"),
    ],
)
def test_a_bad_component_file_gets_a_clear_error(lab, cli, path, content, key, cause):
    Path("lab", path).write_text(content)
    assert cause in cli(f"run bands_table1 {key} --config-dir lab", status=2)
