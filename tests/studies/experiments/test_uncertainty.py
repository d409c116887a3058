"""Tests of studies/experiments/uncertainty.py."""

import re

import numpy as np
import pandas as pd
import pytest

import ftslab

QUICK = {"jobs": 1, "progress": False}


def draws(rng, shift=0.0):
    value = rng.normal() + shift
    return {"value": value, "rare": value > 9, "common": value > 0}


@pytest.mark.usefixtures("no_rendering")
def test_a_study_gives_intervals_and_p_values():
    criteria = ["value", "value.q99", "rare", "common"]
    results = ftslab.run(draws, shift=[0.0, 3.0], baseline=0.0, reps=10, criteria=criteria, **QUICK)
    summary = results.summary().query("shift == 0").set_index("criterion")
    assert summary.loc["rare", ["ci_lower", "ci_upper"]].tolist() == pytest.approx([0, 1 - 0.025**0.1])
    assert np.isnan(summary.loc["value.q99", "ci_upper"])
    assert "0.000 [0.000, 0.308]" in repr(results)
    assert re.search(r", \?\]", repr(results))
    paired = pd.read_csv(results.directory / "comparison.csv").query("shift == 3").set_index("criterion")
    wins = round(10 * paired.loc["common", "difference"])
    assert paired.loc["common", "p_value"] == pytest.approx(2 * 0.5**wins)
    assert paired.loc["rare", "ci_lower"] < 0 < paired.loc["rare", "ci_upper"]
    assert results.confidence_set("value", over="shift") == ["0"]
    assert results.confidence_set("value", over="shift", best="highest") == ["3"]
    with pytest.raises(ftslab.InputError, match="no axis"):
        results.confidence_set("value")


@pytest.mark.usefixtures("no_rendering")
def test_error_bars_of_rates_stay_within_0_and_1():
    figure = ftslab.run(draws, shift=[-1.5, 1.5], reps=12, criteria=["common"], **QUICK).plot()
    ends = np.concatenate(figure.axes[0].containers[0].lines[2][0].get_segments())[:, 1]
    assert 0 <= ends.min() < 0.1
    assert 0.9 < ends.max() <= 1


@pytest.mark.slow
@pytest.mark.usefixtures("no_rendering")
def test_origins_that_overlap_widen_a_paired_interval_and_a_set():
    values = ftslab.KnownSeries(dynamics="drifting", points=6).sample(120, 0).values
    results = ftslab.evaluate(values, predictor=["last", "mean"], method="aue", level=0.8, horizon=[1, 8], **QUICK)
    rows = results.comparison().query("criterion == 'mse' and predictor == 'mean'")
    near, far = (rows["ci_upper"] - rows["ci_lower"]) / rows["se"]
    assert 4 < near < far
    assert results.confidence_set("mse")["level=0.8/method=aue/horizon=1"] == ["last"]
