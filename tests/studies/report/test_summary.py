"""Missing values, excluded cells, baselines and selections in the frames and the tables."""

from pathlib import Path

import numpy as np
import pytest

import ftslab
from studies.common.notes import of_kind
from tests.studies.report.stores import around, results_of

NOISE = np.random.default_rng(0).normal(size=30)


@pytest.fixture
def with_gaps():
    def values(method):
        date = NOISE + (method == "b")
        date[{"a": slice(0, 5), "b": slice(3, 10), "c": slice(None)}[method]] = np.nan
        return {"found": np.arange(30) < 15, "date": date}

    criteria = ["found", "date", "date.sd"]
    return results_of({"method": ["a", "b", "c"]}, values, criteria=criteria, compared="method", baseline="a")


def test_a_missing_value_is_left_out_of_its_own_outcome_alone(with_gaps):
    found = with_gaps.summary(criterion="found")
    assert found[["estimate", "reps", "missing_reps", "failed"]].values.tolist() == [[0.5, 30, 0, 0]] * 3
    date = with_gaps.summary(criterion="date")
    assert date[["reps", "missing_reps"]].values.tolist() == [[25, 5], [23, 7], [0, 30]]
    assert date["estimate"][0] == pytest.approx(NOISE[5:].mean())
    assert date["se"][0] == pytest.approx(NOISE[5:].std(ddof=1) / 5)
    assert np.isnan(date["estimate"][2])
    assert with_gaps.summary(criterion="date.sd")["estimate"][0] == pytest.approx(NOISE[5:].std(ddof=1))


def test_a_difference_is_over_the_replications_in_which_neither_value_is_missing(with_gaps):
    rows = with_gaps.comparison(method="b").set_index("criterion")
    assert rows.loc["date", ["difference", "se", "reps", "missing_reps"]].tolist() == pytest.approx([1, 0, 20, 10])
    assert rows.loc["date.sd", "difference"] == pytest.approx(0)
    assert rows.loc["found", "reps"] == 30
    assert with_gaps.comparison(method="c", criterion="date")["reps"].tolist() == [0]


def test_missing_values_are_counted_in_every_table_and_in_one_warning(with_gaps):
    assert "[7 missing]" in str(with_gaps)
    assert "[30 missing]" in with_gaps.table().to_markdown().replace("\\", "")
    (warning,) = of_kind(with_gaps.notes, "warning")
    assert warning.startswith("date is missing (NaN, None or infinite) in 42 of the 90 replications of 3 cells.")


@pytest.fixture
def grid():
    def values(m, p):
        return {"loss": NOISE + 10 * len(m) + int(p)}

    baseline = {"compared": "m", "baseline": "1", "further_baselines": {"p": "2"}}
    axes = {"m": ["1", "variance"], "p": ["1", "2", "3"]}
    return results_of(axes, values, without=[("1", "1")], rows=["m"], columns=["p"], **baseline)


def test_a_complete_study_has_no_column_for_missing_values(grid):
    assert "missing_reps" not in [*grid.summary(), *grid.comparison()]


def test_an_excluded_cell_is_blank_in_its_place_and_no_failure(grid):
    frame = grid.table().to_frame()
    assert list(frame.columns) == ["1", "2", "3"]
    assert frame.isna().values.tolist() == [[True, False, False], [False] * 3]
    files = grid._files()
    assert files["table.csv"].splitlines()[2].startswith("1,,")
    assert "| 1 |  | " in files["table.md"]
    assert "1 &  & " in files["table.tex"]
    assert "<td></td>" in grid._page({}).html()
    assert not of_kind(grid.notes, "warning", "partial")


def test_a_baseline_may_name_several_axes(grid):
    rows = grid.comparison()
    assert set(rows["baseline"]) == {"m=1/p=2"}
    assert rows["difference"].tolist() == pytest.approx([0, 1, 69, 70, 71])
    assert "Paired difference from m=1, p=2" in str(grid)


def test_a_cell_without_an_axis_is_compared_with_the_baseline_at_each_value():
    axes = {"method": ["sieve", "aue"], "m": ["1", "2", "n/a"]}
    without = [("sieve", "n/a"), ("aue", "1"), ("aue", "2")]
    means = {"1": 1, "2": 2, "n/a": 5}

    def differences(baseline, method):
        results = results_of(
            axes, lambda method, m: {"x": around(means[m])}, without=without, compared="method", baseline=baseline
        )
        return results.comparison(method=method)[["m", "difference"]].values.ravel().tolist()

    assert differences("sieve", "aue") == pytest.approx([1, 4, 2, 3])
    assert differences("aue", "sieve") == pytest.approx([1, -4, 2, -3])


def test_a_number_selects_on_an_axis_that_also_holds_a_word(grid):
    assert grid.summary()["m"].tolist() == ["1", "1", "variance", "variance", "variance"]
    assert grid.summary(m=1)["p"].tolist() == grid.summary(m=1.0)["p"].tolist() == [2, 3]
    assert grid.summary(m="variance", p=np.array([1, 3]))["p"].tolist() == [1, 3]
    assert len(grid.to_frame(m=1, p=np.int64(2))) == 30
    assert len(grid.comparison(p=range(1, 3))) == 3
    for where, cause in (({"mm": 1}, "Did you mean m"), ({"m": "varience"}, "Did you mean variance")):
        with pytest.raises(ftslab.InputError, match=cause):
            grid.summary(**where)


def shifted(rng, m=1, p=1):
    return {"loss": rng.normal() + m + 10 * p}


def test_report_takes_a_baseline_without_a_new_run(cli, no_figures):
    ftslab.run(shifted, m=[1, 2], p=[1, 2], reps=5, jobs=1, out="out")
    assert not Path("out/comparison.csv").exists()
    assert "Paired difference from m=2, p=1" in cli("report out baseline={m:2,p:1}")
    assert ftslab.open_results("out").comparison()["difference"].tolist() == pytest.approx([-1, 9, 0, 10])
