"""The sequential p-value is valid everywhere, and exact where it is small."""

from itertools import product
from math import comb

import numpy as np
import pytest

import sim
from sim.changepoint.calibrations import sequential_test
from sim.changepoint.sequential import exceedances_to_stop, sequential_p_value
from sim.compiled import uncompiled
from sim.results.tests import simulated_p_value


@pytest.mark.parametrize("exact_up_to", [0.1, 0.25, 0.5, 1.0])
def test_under_exchangeability_each_possible_p_value_is_its_own_probability(exact_up_to):
    """All orders of exceedances are counted, so there is no Monte Carlo error."""
    boot = 10
    enough = exceedances_to_stop(boot, exact_up_to)
    nulls = np.array(list(product([0.0, 2.0], repeat=boot)))
    chances = np.array([1 / (boot + 1) / comb(boot, np.count_nonzero(null)) for null in nulls])
    p_values = np.array([sequential_p_value(1.0, null, enough) for null in nulls])
    for p_value in np.unique(p_values):
        assert chances[p_values <= p_value].sum() == pytest.approx(p_value)


def test_it_is_the_usual_p_value_up_to_the_limit_and_above_the_limit_otherwise():
    rng = np.random.default_rng(0)
    for _ in range(2000):
        boot = int(rng.integers(2, 120))
        limit = float(rng.choice([0.01, 0.05, 0.1, 0.3]))
        null = rng.random(boot)
        statistic = 1 - 2 * limit * rng.random()
        usual = simulated_p_value(statistic, null)
        sequential = sequential_p_value(statistic, null, exceedances_to_stop(boot, limit))
        if usual <= limit:
            assert sequential == usual
        else:
            assert sequential > limit


@pytest.mark.slow
@pytest.mark.parametrize("kind", [sim.SieveTest, sim.BlockTest, sim.AsymptoticTest])
@pytest.mark.parametrize("detrended", [False, True])
def test_stopping_early_changes_neither_the_replicates_nor_the_p_value(kind, detrended):
    test = kind(boot=700, detrended=detrended)
    curves = sim.cusum_model(points=8).sample(200, rng=3)
    whole = test.test(curves, rng=1)
    assert whole.p_value > 0.2
    early = sequential_test(test, curves, 1, exact_up_to=0.05)
    complete = sequential_test(test, curves, 1, exact_up_to=0.05, all_replicates=True)
    with uncompiled():
        plain = sequential_test(test, curves, 1, exact_up_to=0.05)
    assert np.array_equal(complete.null, whole.null)
    assert np.array_equal(early.null, whole.null[: len(early.null)])
    assert early.p_value == complete.p_value == plain.p_value != whole.p_value
    assert detrended or len(early.null) < 350
