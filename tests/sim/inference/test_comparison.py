import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.signal import lfilter

import sim
from sim.inference.intervals import mean_interval
from tests.sim.helpers import assert_rate


def losses(seed, rows, slope=0.0, methods=10):
    return lfilter([1], [1, -slope], np.random.default_rng(seed).normal(size=(rows + 30, methods)), axis=0)[30:]


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "slope", "dependent"), [(20, 0, False), (20, 0, True), (17, 0.5, True)])
def test_equal_methods_are_all_kept(rows, slope, dependent):
    assert_rate([len(sim.confidence_set(losses(seed, rows, slope), 0.9, dependent)) == 10 for seed in range(600)], 0.89)


def test_a_method_that_is_worse_by_a_standard_deviation_is_dropped():
    assert_rate([0 not in sim.confidence_set(losses(s, 20) + np.eye(10)[0], dependent=False) for s in range(300)], 0.85)


def test_identical_methods_are_kept_together_and_one_row_excludes_none():
    table = pd.DataFrame(losses(0, 60, methods=3) + np.array([0, 0, 2]), columns=["good", "equal", "bad"])
    table = table.assign(twin=table["good"], shifted=table["good"] + 1e-3, bad_twin=table["bad"])
    assert sim.confidence_set(table) == ["good", "equal", "twin"]
    assert sim.confidence_set(table[:1]) == list(table)


@given(seed=st.integers(0, 99), unit=st.sampled_from([1e-9, 1.0, 1e9]), order=st.permutations(range(5)))
def test_a_set_depends_on_neither_the_unit_nor_the_order_nor_a_common_loss(seed, unit, order):
    table = pd.DataFrame(losses(seed, 40, methods=5) + np.arange(5) / 2)
    other = unit * table[order].add(losses(seed + 1, 40)[:, 0], axis=0)
    assert set(sim.confidence_set(other)) == set(sim.confidence_set(table))


def test_independent_losses_get_the_paired_t_test():
    first, second = losses(0, 15, methods=2).T
    assert sim.diebold_mariano(first, second, dependent=False) == pytest.approx(tuple(stats.ttest_rel(first, second)))


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "slope", "horizon"), [(17, 0.5, 1), (36, 0.5, 1), (36, 0, 5)])
def test_few_dependent_origins_keep_the_level(rows, slope, horizon):
    series = [np.convolve(losses(s, rows + horizon - 1, slope, 1)[:, 0], np.ones(horizon), "valid") for s in range(800)]
    assert_rate([mean_interval(values, True, horizon).holds(0) for values in series], 0.95)
    assert_rate([sim.diebold_mariano(values, 0 * values, horizon).p_value > 0.05 for values in series], 0.94)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sim.confidence_set(np.ones(5)), "a column for each method"),
        (lambda: sim.confidence_set([[1, 2], [np.nan, 1]]), "missing or infinite value in row 2"),
        (lambda: sim.confidence_set(np.ones((5, 2)), level=90), "level=90"),
        (lambda: sim.diebold_mariano([1, 2, 3], [1, 2]), "of the same targets"),
        (lambda: sim.diebold_mariano([1, 2, 3], [1, 2, 4], horizon=3), "at least 4 losses"),
    ],
)
def test_bad_losses_are_refused(call, cause):
    with pytest.raises(sim.InputError, match=cause):
        call()
