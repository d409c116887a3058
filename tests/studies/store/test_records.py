"""Missing outcomes and named entries, from what a replication returns to the arranged records."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ftslab
from studies.experiments.contract import checked
from studies.store.records import by_key, differing
from studies.store.rows import SECONDS, as_table, rows_of


def arranged(*returned):
    rows = []
    for rep, record in enumerate(returned):
        rows += [("key", rep, SECONDS, None, 0.0, None), *rows_of("key", rep, checked(record, ftslab.Experiment()))]
    return by_key([as_table(rows, {"key": "cell"})], ["key"])["key"]


@pytest.mark.parametrize("absent", [None, np.nan, np.inf, -np.inf, pd.NA, np.float32("nan"), np.ma.masked])
def test_a_missing_value_concerns_its_outcome_alone(absent):
    whole = {"found": True, "date": 3, "late": True, "word": "a", "curve": [1.0, 2.0]}
    records = arranged(whole, dict.fromkeys(whole, absent) | {"found": False})
    assert records.reps.tolist() == [0, 1]
    assert records.values["found"].tolist() == [True, False]
    np.testing.assert_array_equal(records.values["late"], [1, np.nan])
    assert records.rates == {"found", "late"}
    assert records.labels["word"].tolist() == ["a", None]
    assert records.shaped["curve"][1] is None
    assert {name: reps.tolist() for name, reps in records.missing.items()} == {
        name: [1] for name in whole if name != "found"
    }


def test_a_replication_without_any_outcome_fails():
    with pytest.raises(FloatingPointError, match="x is NaN"):
        arranged({"x": np.nan})


@given(st.permutations("abcd"), st.integers(1, 4), st.sampled_from([pd.Series, dict]))
def test_entries_are_matched_by_name_in_any_order_and_may_be_absent(order, count, kind):
    values = {"a": 1.0, "b": 2.0, "c": 3.0, "d": 4.0}
    some = {"coef": kind({name: values[name] for name in order[:count]})}
    records = arranged({"coef": kind(values)}, some)
    assert records.entry_names["coef"] == (tuple("abcd"),)
    expected = [values[name] if name in order[:count] else np.nan for name in "abcd"]
    np.testing.assert_array_equal(records.shaped["coef"][1], expected)
    assert differing(arranged(some, {"coef": kind(values)}), arranged(some)) == []


def test_a_frame_is_matched_along_both_axes():
    frame = pd.DataFrame([[1.0, 2.0], [3.0, 4.0]], ["r", "s"], ["u", "v"])
    records = arranged({"m": frame}, {"m": frame.iloc[::-1, ::-1]})
    np.testing.assert_array_equal(records.shaped["m"][1], frame)


def test_swapped_names_are_a_different_result():
    assert differing(arranged({"v": pd.Series({"a": 1, "b": 2})}), arranged({"v": pd.Series({"b": 1, "a": 2})})) == [0]


def test_one_named_number_stays_a_number():
    assert arranged({"t": pd.Series({"a": 1.5})}, {"t": pd.Series({"b": 2.5})}).values["t"].tolist() == [1.5, 2.5]


def test_a_rate_beside_a_missing_outcome_is_over_all_replications_and_the_run_resumes(no_figures):
    def search(rng):
        found = rng.random() < 0.5
        return {"found": found, "date": rng.integers(100) if found else None}

    ftslab.run(search, reps=100, jobs=1, out="out")
    results = ftslab.run(search, reps=200, jobs=1, out="out")
    summary = results.summary().set_index("criterion")
    assert summary["estimate"]["found"] == summary["reps"]["date"] / 200 == pytest.approx(0.5, abs=0.12)
    assert not Path("out/stale").exists()
