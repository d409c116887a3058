"""Tests of studies/commands/applied/changepoint.py."""

import json
from pathlib import Path

import numpy as np
import pytest

import ftslab
import sim
import studies
from tests.studies.commands.applied.helpers import FRAME, VALUES, warnings_of


@pytest.fixture(autouse=True)
def _curves(_isolated):
    FRAME.to_csv("days.csv")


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


def test_a_change_that_slow_volatility_could_explain_is_said_so():
    process = ftslab.KnownSeries(dynamics="volatility_clustering", strength=1, points=6)
    series = (process.sample(200, seed) for seed in range(50))
    curves = next(curves for curves in series if 0.01 < ftslab.TraceTest().test(curves, 0).p_value < 0.03)
    assert "the p-value may be too small" in warnings_of(ftslab.changepoint(curves, method="trace"))


def test_a_change_in_the_mean_is_doubted_only_if_slow_dependence_could_explain_it():
    values = ftslab.KnownSeries(dynamics="independent", points=6).sample(200, 0).values
    is_late = (np.arange(200) >= 100)[:, None]
    faint, clear = (ftslab.changepoint(values + jump * is_late, method="block") for jump in (0.5, 3))
    assert faint.p_value <= 0.05
    assert "long memory" in warnings_of(faint)
    assert warnings_of(clear) == ""


def test_several_changes_are_doubted_if_long_memory_made_them_but_not_if_they_are_clear():
    process = ftslab.KnownSeries(dynamics="long_memory", variant=1)
    answers = (ftslab.changepoint(process.sample(200, seed), method="block") for seed in range(10))
    assert "long memory" in warnings_of(next(answer for answer in answers if len(answer.changes) > 1))
    stairs = ftslab.KnownSeries(dynamics="independent").sample(120, 0).values + 4 * (np.arange(120) // 40)[:, None]
    assert warnings_of(ftslab.changepoint(stairs, method="block")) == ""


@pytest.mark.usefixtures("no_rendering")
def test_changepoint_finds_changes_that_undo_each_other():
    values = ftslab.KnownSeries(dynamics="independent").sample(120, 0).values + 4 * (np.arange(120) // 20 % 2)[:, None]
    assert ftslab.changepoint(values).changes == ["21", "41", "61", "81", "101"]
    assert len(ftslab.changepoint(values, method="seeded").changes) == 5


def test_alpha_replaces_the_significance_of_a_search_only_if_that_is_not_given():
    def significance(**keys):
        return ftslab.changepoint(VALUES, method="seeded", alpha=0.01, **keys)._context.settings["method.significance"]

    assert significance() == 0.01
    assert significance(significance=0.05) == 0.05


def test_a_users_test_may_have_a_setting_called_centering():
    class Centred:
        centering = "overall"

        def test(self, curves, rng):
            return ftslab.ChangeTest.from_null(ftslab.cusum(curves), np.full(99, 1e6), {})

    assert ftslab.changepoint(VALUES, method=Centred()).p_value == 1
