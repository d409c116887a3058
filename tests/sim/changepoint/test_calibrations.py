from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kstest, kstwobign

import sim
from sim import AsymptoticTest, BlockTest, InputError, SieveTest
from sim.changepoint.bridges import bridge_maxima
from tests.reference import changepoint as plain

TESTS = [SieveTest(boot=199), BlockTest(boot=199), AsymptoticTest(boot=199)]


CURVES = sim.cusum_model().sample(90, 0)


def test_statistic_is_equation_4():
    assert sim.cusum(CURVES).statistic == pytest.approx(plain.statistic(CURVES.values, CURVES.weights))


def test_fast_nulls_match_their_plain_versions_on_the_same_draws():
    sieve, rng = SieveTest(boot=50, p=2), np.random.default_rng
    assert sieve.test(CURVES, 1).null == pytest.approx(
        plain.sieve_null(CURVES, sieve.fit(CURVES), 50, rng(1)), rel=1e-5
    )
    assert BlockTest(boot=50, block_length=7).test(CURVES, 1).null == pytest.approx(
        plain.block_null(CURVES, 7, 50, rng(1)), rel=1e-5
    )
    flat = np.array([2, 0.5, 0.4])
    assert bridge_maxima(flat, 40, 30, rng(1)) == pytest.approx(plain.bridge_maxima(flat, 40, 30, rng(1)), rel=1e-5)


def test_the_mean_of_the_smallest_components_stands_in_for_their_draws():
    decaying = np.arange(1.0, 50) ** -2
    fast, slow = (each(decaying, 50, 4000, np.random.default_rng(1)) for each in (bridge_maxima, plain.bridge_maxima))
    assert np.std(fast - slow) < 0.05 * slow.std()
    assert abs(np.mean(fast - slow)) < 0.005 * slow.std()


@pytest.mark.parametrize("decay", [0, 0.5, 2])
def test_the_asymptotic_p_value_is_as_precise_as_independent_draws(decay):
    seeds, boot = 60, 200
    values = np.random.default_rng(0).normal(size=(40, 30)) * np.arange(1, 31) ** (-decay / 2)
    nulls = np.array([AsymptoticTest(boot=boot, bandwidth=1).test(values, seed).null for seed in range(seeds)])
    p_values = (nulls > np.median(nulls)).mean(axis=1)
    assert p_values.std(ddof=1) == pytest.approx(0.5 / np.sqrt(boot), rel=4 / np.sqrt(2 * seeds))


@pytest.mark.slow
@pytest.mark.parametrize("test", [SieveTest(boot=99, max_p=2), BlockTest(boot=99), AsymptoticTest(boot=99)])
def test_size_under_dependence(test):
    """Ignoring the dependence rejects about 40% of the time. The calibrations' own excess is under 0.04 at n = 200."""
    reps, process, rng = 200, sim.FARMA(ar=[0.4], innovations="bridge", points=6, burn_in=20), np.random.default_rng(0)
    size = np.mean([test.test(process.sample(200, rng), rng).p_value <= 0.1 for _ in range(reps)])
    assert size == pytest.approx(0.1, abs=0.04 + 3 * np.sqrt(0.09 / reps))


def test_block_length_is_the_bandwidth_rounded_up():
    assert BlockTest(boot=9).test(CURVES, 0).tuning == {"block_length": np.ceil(sim.plug_in_bandwidth(CURVES))}
    assert BlockTest(boot=9, bandwidth=4.2).test(CURVES, 0).tuning == {"block_length": 5}


def test_critical_value_and_p_value_on_a_known_null():
    result = sim.ChangeTest.from_null(sim.cusum([[0.0], [0.0], [0.0], [4.0]]), np.linspace(0.005, 2.005, 201), {})
    assert (result.statistic, result.p_value) == pytest.approx((1.5, 52 / 202))
    assert result.critical_value(0.1) == pytest.approx(1.805)


def test_partial_sums_are_the_replicates_behind_the_test():
    sieve = SieveTest(boot=20)
    times = np.arange(1, 91)[:, None] / 90
    maxima = [CURVES.norm(sums - times * sums[-1]).max() for sums in sieve.partial_sums(CURVES, 2)]
    assert maxima == pytest.approx(sieve.test(CURVES, 2).null, rel=1e-5)


def test_asymptotic_null_of_one_component_is_kolmogorovs():
    n, values = 1000, np.random.default_rng(0).normal(size=(1000, 1))
    null = AsymptoticTest(bandwidth=1, boot=2000).test(values, 0).null / values.std()
    assert kstest(null + 0.5826 / np.sqrt(n), kstwobign.cdf).pvalue > 0.001  # Siegmund's correction for n points


@pytest.mark.slow
@pytest.mark.parametrize("test", [SieveTest(boot=199, p=1), *TESTS[1:]])
def test_p_values_are_uniform_under_independence(test):
    process, rng = sim.FARMA(innovations="bridge", points=10, burn_in=0), np.random.default_rng(0)
    p_values = [test.test(process.sample(200, rng), rng).p_value for _ in range(300)]
    assert kstest(p_values - rng.uniform(0, 1 / 200, 300), "uniform").pvalue > 0.001


@pytest.mark.parametrize("test", TESTS)
def test_a_large_shift_is_found_at_its_position(test):
    curves = sim.MeanShift(sim.cusum_model(), 0.8, position=0.3).sample(300, 0)
    result = test.test(curves, 0)
    assert result.index == 90
    assert result.p_value <= 0.05
    assert sim.cusum(curves).change == pytest.approx(0.8, abs=4 * 0.6 * np.sqrt(1 / 90 + 1 / 210))


@pytest.mark.parametrize("test", TESTS)
def test_split_centring_keeps_a_huge_shift_out_of_the_null(test):
    shifted = [sim.MeanShift(sim.cusum_model(), jump).sample(100, 0) for jump in (5.0, 50.0)]
    overall = [test.test(curves, 0) for curves in shifted]
    split = [replace(test, centering="split").test(curves, 0) for curves in shifted]
    assert overall[1].critical_value() > 5 * overall[0].critical_value()
    assert split[1].null == pytest.approx(split[0].null, rel=1e-4)
    assert split[0].p_value == 1 / 200


@given(st.sampled_from(TESTS), st.floats(-8, 8), st.integers(0, 50))
def test_a_fixed_curve_and_a_rescaling_leave_the_test_alone(test, exponent, seed):
    scale, fixed = 10.0**exponent, np.random.default_rng(seed).normal(size=50) * 50
    before, after = test.test(CURVES, seed), test.test(scale * (CURVES.values + fixed), seed)
    assert (after.p_value, after.index) == (before.p_value, before.index)
    assert after.statistic == pytest.approx(scale * before.statistic)


@pytest.mark.parametrize("test", TESTS)
def test_constant_or_too_few_curves_are_refused(test):
    with pytest.raises(InputError, match="the same"):
        test.test(np.full((30, 5), 0.1))
    with pytest.raises(InputError, match="needs at least"):
        test.test(CURVES.head(3))


@pytest.mark.parametrize("calibration", [SieveTest, BlockTest, AsymptoticTest])
def test_a_word_does_not_switch_on_detrending(calibration):
    with pytest.raises(InputError, match="detrended=no must be true or false"):
        calibration(detrended="no")
    assert calibration(detrended=1) == calibration(detrended=True)
