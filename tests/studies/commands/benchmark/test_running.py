"""The benchmark: its leaderboard, what it resumes, and what it says of methods and tasks that did not run."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sim
import studies
from studies.data.downloads import DOWNLOADS, local_files

SOURCES = dict(DOWNLOADS)  # before their addresses are made unreachable
SMALL = {"task": ["far1", "unit_root"], "points": 6, "n": 60, "reps": 6, "jobs": 1, "progress": False}


class Broken:
    def fit(self, curves):
        raise ValueError("no <fit>")


@pytest.mark.slow
def test_the_leaderboard_ranks_against_the_naive_forecast_and_the_truth(no_figures):
    board = studies.benchmark(predictor=["last", "mean", "far"], **SMALL)
    frame = pd.read_csv("results/benchmark/leaderboard.csv").set_index(["task", "predictor"])
    assert frame.xs("last", level=1)[["score_to_naive", "mse_to_naive"]].to_numpy() == pytest.approx(1)
    walk = frame.loc["unit_root"]
    assert (walk.loc["mean", "rank"], walk.loc["mean", "in_confidence_set"]) == (3, False)
    assert walk.loc["mean", "mse_to_true"] > 3 > walk.loc["last", "mse_to_true"]
    assert (frame["mse_to_true"] > 1 - 3 * frame["mse_to_true_se"]).all()
    assert board.summary()["mean_rank"].mean() == 2

    more = studies.benchmark(predictor=["last", "mean", "far", "drift"], **SMALL).to_frame()
    kept = more.set_index(["task", "predictor"]).loc[frame.index, "seconds"]
    assert kept.to_numpy() == pytest.approx(frame["seconds"].to_numpy(), rel=1e-9)  # so none was computed again


@pytest.mark.slow
def test_failing_and_costly_methods_and_absent_data_are_shown(monkeypatch, no_rendering):
    monkeypatch.setattr(
        "studies.commands.benchmark.running.estimated_seconds",
        lambda experiment, *rest: 700.0 * ("Drift" in repr(experiment.predictor)),
    )
    Path("empty").mkdir()
    keys = SMALL | {"task": ["far1", "nino4"], "data": "empty", "reps": 3}
    board = studies.benchmark(predictor=["last", Broken(), "drift"], **keys)
    assert board.to_frame()[["status", "rank"]].values.tolist() == [["ok", 1], ["failed", 2.5], ["too costly", 2.5]]
    page = Path("results/benchmark/leaderboard.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Skipped nino4", "no &lt;fit&gt;", "too costly", "<img"))
    markdown = Path("results/benchmark/leaderboard.md").read_text(encoding="utf-8")
    assert "| method | mean rank | confidence sets |" in markdown
    assert "| method | far1 |" in markdown


@pytest.mark.slow
def test_an_own_predictor_meets_every_rival(no_figures, few_origins):
    board = studies.benchmark(predictor=sim.Drift(), **SMALL | {"task": "far1", "n": 40, "reps": 1, "test_share": 0.03})
    assert {"Drift", "auto", "last"} < set(board.to_frame()["predictor"])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"task": "nino"}, "nino4"),
        ({"data": "absent"}, "directory"),
        ({"level": [0.8, 0.9]}, "one level"),
        (SMALL | {"predictor": "far", "budget": 1e-9}, "Every method would take over"),
    ],
)
def test_bad_keys_are_refused(keys, cause):
    with pytest.raises(sim.InputError, match=cause):
        studies.benchmark(**keys)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["nino4", "fertility", "spain_price", "us_yield", "spy_returns", "france_log_mortality", "victoria_load"]
)
def test_a_named_series_is_prepared_from_its_source(real_data, name, monkeypatch):
    monkeypatch.setitem(DOWNLOADS, name, SOURCES[name])
    source = real_data(f"raw/{SOURCES[name].url.rpartition('/')[2]}")
    with local_files(source.parent):
        data = studies.read_curves(name)
    expected = pd.read_csv(real_data(f"series/{name}.csv"), index_col=0)
    assert data.labels == tuple(map(str, expected.index))
    assert np.allclose(data.curves.values, expected, rtol=1e-5, atol=1e-5)
