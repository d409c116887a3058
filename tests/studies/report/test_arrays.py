"""Replications that return curves, matrices and labels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab

LAB = Path(__file__).parents[3] / "examples" / "long_memory"
pytestmark = pytest.mark.usefixtures("no_rendering")


def mixed(rng, sides=2):
    roll = int(rng.integers(sides))
    return {"curve": rng.normal(np.arange(4)), "kernel": np.full((2, 3), 2.0), "roll": roll, "word": "a/b=" * roll}


def run(function, **keys):
    return ftslab.run(function, **{"jobs": 1, "out": "out", "progress": False} | keys)


def estimates(results):
    return results.summary().set_index("cell")["estimate"]


@pytest.mark.slow
def test_a_curve_has_its_mean_its_error_and_its_norm():
    results = run(mixed, reps=200)
    drawn = np.stack(results.to_frame()["curve"])
    curve = results.arrays().query("name == 'curve'")
    assert curve["estimate"].tolist() == pytest.approx(drawn.mean(axis=0))
    assert curve["se"].tolist() == pytest.approx(drawn.std(axis=0, ddof=1) / np.sqrt(200))
    assert (abs(curve["estimate"] - np.arange(4)) < 4 / np.sqrt(200)).all()
    assert estimates(results)["mixed/curve.norm"] == pytest.approx(np.sqrt((drawn**2).mean(axis=1)).mean())
    assert estimates(results)["mixed/kernel.norm"] == 2
    assert {"curve", "kernel"} <= set(results.figures)
    assert len(pd.read_csv("out/arrays.csv")) == 4 + 6
    assert ftslab.open_results("out").to_frame()["kernel"][0].shape == (2, 3)


def test_frequency_tables_have_the_same_rows_in_all_cells():
    results = run(mixed, sides=[1, 3], reps=90, criteria=["roll.counts", "word"])
    found = estimates(results)
    rolls = results.to_frame().query("sides == 3")["roll"]
    assert [found[f"mixed/sides=1/roll.counts[{roll}]"] for roll in range(3)] == [1, 0, 0]
    assert [found[f"mixed/sides=3/roll.counts[{roll}]"] for roll in range(3)] == [
        pytest.approx(np.mean(rolls == roll)) for roll in range(3)
    ]
    assert found["mixed/sides=3/word.counts[a∕b=]"] == found["mixed/sides=3/roll.counts[1]"]
    assert "word.counts[a∕b=]" in repr(results)


def test_a_resumed_run_keeps_such_records():
    first = run(mixed, reps=12)
    again = run(mixed, reps=12)
    assert not Path("out/stale").exists()
    assert estimates(again).equals(estimates(first))


@pytest.mark.parametrize("other", [np.ones(3), np.ones((2, 2)), 1.0, "text"])
def test_a_result_of_changing_shape_is_refused(other):
    def fickle(rng):
        return {"value": np.ones(2) if rng.random() < 0.5 else other}

    with pytest.raises(ftslab.InputError, match=r"changes the shape of value.*2 values"):
        run(fickle, reps=20)


@pytest.mark.slow
def test_the_example_finds_long_memory_harder():
    found = estimates(run("long_memory", config_dir=LAB, n=400, reps=40))
    short, long = (f"long_memory/process.scores.0.d={d}/n=400" for d in (0, 0.3))
    assert found[f"{short}/error.norm"] < found[f"{long}/error.norm"] / 2
    assert found[f"{short}/dimension.counts[2]"] > 0.8 > found[f"{long}/dimension.counts[2]"]


def named(rng, first="a"):
    entries = {first: 1.0 if first == "a" else 2.0} | {"a": 1.0, "b": 2.0}
    if rng.random() < 0.5:
        entries["rare"] = 3.0
    return {"terms": pd.Series(entries), "hit": rng.random() < 0.5 if rng.random() < 0.7 else None}


def test_named_entries_have_one_order_in_all_cells_and_count_their_own_replications():
    results = run(named, first=["a", "b"], reps=30)
    for first in "ab":
        entries = results.arrays(first=first, name="terms")
        assert entries[["row_name", "estimate"]].values.tolist() == [["a", 1], ["b", 2], ["rare", 3]]
        assert entries["reps"][0] == 30 > entries["reps"][2] > 0
    assert results.criterion("hit").kind == "rate"
    assert results.summary(criterion="hit")["missing_reps"].min() > 0


def test_a_curve_that_a_measure_gives_for_a_panel_is_split_by_member():
    def error(forecast, actual):
        return actual - forecast

    keys = {"process": "factor_panel", "predictor": "mean", "n": 20, "reps": 3, "measures": {"error": error}}
    results = run("forecast_error", **keys)
    members = set(results.summary(criterion="mse")["series"])
    assert len(members) > 2
    assert set(results.arrays(name="error")["series"]) == set(results.summary()["series"]) == members
