"""Whatever is changed, either the key changes or no result does."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import ftslab
import sim
from studies.config.overrides import from_python
from studies.engine.plan import make_plan
from studies.engine.replay import recompute
from studies.store.records import differing

DAYS = pd.date_range("2024-01-01", periods=140)
VALUES = np.random.default_rng(0).normal(size=(140, 4)) * np.where(DAYS.day_of_week >= 5, 5, 1)[:, None]
HEAT = np.random.default_rng(1).normal(size=140)


class ByWeekday:
    def fit(self, curves):
        return self

    def predict(self, history, horizon):
        weekday = 0 if history.times is None else pd.Timestamp(history.times[-1]).day_of_week
        return history.mean + weekday


DATA = {
    "dates": {"times": DAYS},
    "other dates": {"times": DAYS + pd.Timedelta(days=3)},
    "values": {"values": VALUES * (1 + 1e-8 * np.arange(4))},
    "grid": {"grid": [0, 0.1, 0.3, 1]},
    "weights": {"weights": [1, 1, 1, 1]},
    "covariate": {"covariates": {"heat": HEAT}},
    "other covariate": {"covariates": {"heat": -HEAT}},
    "lagged": {"lagged": {"heat": HEAT}},
}
SETTINGS = {
    "level": {"level": 0.9},
    "horizon": {"horizon": 2},
    "window": {"window": 100},
    "season": {"season": 7},
    "trend": {"trend": "linear"},
    "bounds": {"bounds": [-19, 16]},
    "seed": {"seed": 3},
    "share": {"test_share": 0.1},
}
MODELS = [("mean", "adaptive"), ("mean", "conformal"), ("ridge", "conformal"), (ByWeekday(), "conformal")]


@cache
def planned(model, *changes):
    data = {"values": VALUES}
    keys = {"experiment": "each_origin", "level": 0.8, "predictor": MODELS[model][0], "method": MODELS[model][1]}
    for change in changes:
        data |= DATA.get(change, {})
        keys |= SETTINGS.get(change, {})
    plan = make_plan(keys.pop("experiment"), from_python(keys | {"data": ftslab.Curves(**data)}))
    return plan, plan.design.cells[0]


def assert_key_or_no_result_changes(before, after):
    if before[1].key == after[1].key:
        records = [recompute(*each, range(3)) for each in (before, after)]
        assert len(records[0].reps) == 3
        assert not differing(*records, rounding=1e-12)


@pytest.mark.slow
@settings(max_examples=20)
@given(
    st.integers(0, len(MODELS) - 1),
    st.lists(st.sampled_from(["dates", "grid", "trend", "horizon"]), max_size=2, unique=True),
    st.sampled_from([*DATA, *SETTINGS]),
)
def test_any_change_moves_the_key_or_no_result(model, start, change):
    assert_key_or_no_result_changes(planned(model, *start), planned(model, *start, change))


@pytest.mark.parametrize("model", range(len(MODELS)))
@pytest.mark.parametrize("start", [(), ("dates",)])
def test_dates_move_the_key_exactly_where_a_component_reads_them(model, start):
    before, after = planned(model, *start), planned(model, *start, "other dates")
    assert (before[1].key == after[1].key) == (MODELS[model] == ("mean", "conformal"))
    assert before[1].stream == after[1].stream
    assert_key_or_no_result_changes(before, after)


def key_of(function, **keys):
    return make_plan(function, from_python(keys)).design.cells[0].key


def test_the_dates_of_curves_under_another_key_count():
    def compare(reference=None):
        return {"x": 1.0}

    assert key_of(compare, reference=ftslab.Curves(VALUES)) != key_of(
        compare, reference=ftslab.Curves(VALUES, times=DAYS)
    )


def test_integers_too_large_for_a_float_have_their_own_keys():
    def last_digit(number=1):
        return {"x": number % 10}

    assert key_of(last_digit, number=2**60) != key_of(last_digit, number=2**60 + 1)


def test_a_distribution_has_one_key_whatever_the_global_generator_has_drawn():
    def sample(noise=None):
        return {"x": noise.rvs()}

    noise = stats.t(3)
    before = key_of(sample, noise=noise)
    noise.rvs()
    assert key_of(sample, noise=noise) == before != key_of(sample, noise=stats.t(4))


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_a_stream_comes_from_names_and_a_key_from_code():
    def cell(source):
        names = {"__name__": "__main__", "np": np}
        exec(source, names)
        process = sim.FARMA(ar=[sim.IntegralOperator(names["kernel"])], points=5)
        return make_plan("bands_table2", from_python({"process": process, "n": 50, "level": 0.8})).design.cells[0]

    first, second = cell("def kernel(t, s): return t * s"), cell("def kernel(u, v):\n    w = u * v\n    return w")
    assert first.stream == second.stream
    assert first.key != second.key
