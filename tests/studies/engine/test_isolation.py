"""No replication and no cell sees another's changes to the keys, and what does not change is not copied."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pytest

import ftslab

LARGE = 20_000


class Holder:
    def __init__(self, size):
        self.values = np.zeros(size)


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, LARGE])
@pytest.mark.parametrize("chance", [1.0, 0.05])
def test_every_replication_of_every_cell_starts_from_the_given_object(run, size, chance):
    def step(rng, holder=None, variant=0):
        seen = holder.values[0]
        if rng.random() < chance:
            holder.values += 1
        return {"seen": seen}

    holder = Holder(size)
    frame = run(step, holder=holder, variant=[0, 1], reps=100).to_frame()
    assert frame["seen"].tolist() == [0] * 200
    assert not holder.values.any()


def test_a_change_that_a_later_replication_undoes_is_not_seen(run):
    def toggle(rng, state=None):
        seen = state["on"]
        state["on"] = rng.random() < 0.1
        return {"seen": seen}

    assert not run(toggle, state=[{"on": False}], reps=200).to_frame()["seen"].any()


@pytest.mark.slow
def test_a_frame_and_a_callable_object_are_isolated_too(run):
    class Counter:
        calls = 0

        def __call__(self, result):
            self.calls += 1
            return self.calls

    def grow(table=None):
        table.loc[len(table)] = 1.0
        return {"rows": len(table)}

    results = run(grow, table=[pd.DataFrame({"a": [0.0]})], measures={"calls": Counter()}, reps=30)
    assert results.summary()["estimate"].tolist() == [2, 1]


def test_a_large_model_is_not_copied_for_each_replication_even_if_its_owner_changes(run):
    copies = []

    class Model(Holder):
        def __deepcopy__(self, memo):
            copies.append(1)
            return Model(len(self.values))

    class Forecaster:
        def __init__(self):
            self.model = Model(LARGE)
            self.calls = 0

    def use(forecaster=None):
        forecaster.calls += 1
        return {"calls": forecaster.calls}

    assert run(use, forecaster=Forecaster(), reps=200).summary()["estimate"][0] == 1
    assert len(copies) == 1


@pytest.mark.parametrize("is_changed", [False, True])
def test_a_cached_property_is_computed_once_unless_its_value_is_changed(run, is_changed):
    computed = []

    @dataclass(frozen=True)
    class Design(ftslab.Experiment):
        @cached_property
        def matrix(self):
            computed.append(1)
            return np.zeros(3)

        def run(self, draw):
            seen = self.matrix[0]
            self.matrix[0] += is_changed
            return {"seen": seen}

    assert not run(Design, reps=30).to_frame()["seen"].any()
    assert is_changed or len(computed) == 1


def test_a_process_that_remembers_its_last_draw_does_so_in_every_cell(run):
    class Shifted:
        def sample(self, n, rng):
            self.shift = rng.normal()
            return np.full((n, 2), self.shift)

    def error(curves, process, variant=0):
        return {"error": abs(curves.values[0, 0] - process.shift), "shift": process.shift}

    frame = run(error, process=Shifted(), n=3, variant=[0, 1], reps=5).to_frame()
    assert frame["error"].tolist() == [0] * 10
    assert frame.groupby("rep")["shift"].nunique().tolist() == [1] * 5
