"""The tests that are calibrated from the spectrum near zero keep their size beyond AR(1) scores, and their power."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import detrend, lfilter

import sim
from sim.linear import low_frequencies
from sim.linear.low_frequencies import TOO_PERSISTENT, LowFrequencyFit

SPREADS = 1 / np.arange(1, 5)


def innovations(n, rng):
    return rng.normal(size=(n + 100, len(SPREADS))) * SPREADS


def autoregression_under_noise(n, rng):
    return (lfilter([1], [1, -0.7], innovations(n, rng), axis=0) + 1.4 * innovations(n, rng))[-n:]


def negative_moving_average(n, rng):
    return lfilter([1, -0.8], [1], innovations(n, rng), axis=0)[-n:]


def garch(n, rng, memory=0.8):
    values = innovations(n, rng) / np.linalg.norm(SPREADS)
    variances = [1.0]
    for size in np.sum(values**2, axis=1)[:-1].tolist():
        variances.append(0.9 - memory + (0.1 * size + memory) * variances[-1])
    return (values * np.sqrt(variances)[:, None])[-n:]


def random_walk(n, rng):
    values = innovations(n, rng)[-n:]
    values[:, 0] = values[:, 0].cumsum()
    return values


def growing_spread(n, rng):
    return garch(n, rng) * np.where(np.arange(n) < n / 2, 1, 1.5)[:, None]


def results(test, process, n, count):
    rng = np.random.default_rng(0)
    return [test.test(sim.Curves(process(n, rng), weights=np.ones(len(SPREADS))), rng) for _ in range(count)]


def rejection_rate(test, process, n, count):
    return np.mean([result.p_value <= 0.05 for result in results(test, process, n, count)])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("default", "kernel_alone", "process"),
    [
        (sim.KPSSTest(), sim.KPSSTest(bandwidth=200**0.2), autoregression_under_noise),
        (sim.StationarityTest(), sim.StationarityTest(bandwidth=200**0.5), negative_moving_average),
        (sim.TraceTest(boot=99), sim.TraceTest(boot=99, bandwidth=200**0.2), garch),
        (sim.CovarianceTest(boot=99), sim.CovarianceTest(boot=99, bandwidth=200**0.2), garch),
    ],
    ids=["kpss", "stationarity", "trace", "covariance"],
)
def test_the_size_holds_where_the_kernel_estimate_alone_fails(default, kernel_alone, process):
    bound = 0.07 + 2.5 * np.sqrt(0.07 * 0.93 / 200)
    assert rejection_rate(default, process, 200, 200) <= bound < rejection_rate(kernel_alone, process, 200, 200)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("test", "process"),
    [(sim.KPSSTest(), random_walk), (sim.StationarityTest(), random_walk), (sim.TraceTest(boot=99), growing_spread)],
    ids=["kpss", "stationarity", "trace"],
)
def test_the_power_is_kept(test, process):
    assert rejection_rate(test, process, 300, 100) >= 0.7 - 2.5 * np.sqrt(0.7 * 0.3 / 100)


def test_most_false_findings_on_too_persistent_volatility_come_with_a_warning():
    tested = results(sim.TraceTest(boot=99), lambda n, rng: garch(n, rng, memory=0.88), 200, 100)
    warned = [result.caveats == (TOO_PERSISTENT,) for result in tested if result.p_value <= 0.05]
    assert len(warned) > 15
    assert np.mean(warned) >= 0.8 - 2.5 * np.sqrt(0.8 * 0.2 / len(warned))


def test_neither_a_clear_change_nor_a_large_p_value_comes_with_a_warning():
    values = innovations(100, np.random.default_rng(1))
    steady = sim.StationarityTest().test(values)
    changed = sim.StationarityTest().test(values + 3 * (np.arange(200) >= 100)[:, None])
    assert (steady.p_value > 0.1, steady.caveats) == (True, ())
    assert (changed.p_value < 0.01, changed.caveats) == (True, ())


@pytest.mark.parametrize("around_a_line", [False, True])
def test_the_waves_add_up_to_the_statistic(around_a_line):
    series = detrend(random_walk(12, np.random.default_rng(2)), axis=0, type="linear" if around_a_line else "constant")
    _, weights = low_frequencies._waves(12, around_a_line)
    terms = weights * np.sum(low_frequencies._wave_coefficients(series, around_a_line) ** 2, axis=1)
    # Around a mean the fastest of the 11 waves is left out.
    assert terms.sum() == pytest.approx(np.sum(series.cumsum(axis=0) ** 2) / 12**2, rel=1e-9 if around_a_line else 0.01)


def test_the_drawn_paths_are_those_of_series_with_other_slow_waves():
    series = detrend(innovations(0, np.random.default_rng(3)), axis=0, type="constant")
    fit = LowFrequencyFit.of(series)
    span, coordinates = np.linalg.qr(fit.directions.T)
    drawn = fit._draw_tested_waves(coordinates.T, 5, np.random.default_rng(4)) @ span.T
    waves = np.sqrt(2 / 100) * np.cos(np.pi * np.outer(np.arange(100) + 0.5, [1, 2, 3]) / 100)
    other_series = series + waves @ (drawn - waves.T @ series)
    plain = np.sum(other_series.cumsum(axis=1) ** 2, axis=2) / 100
    assert fit.cusum_squares(series, 5, np.random.default_rng(4)) == pytest.approx(plain, abs=1e-10)


@given(seed=st.integers(0, 99), n=st.integers(8, 60), exponent=st.integers(-60, 60))
def test_units_rotations_and_the_direction_of_time_leave_the_p_value_alone(seed, n, exponent):
    rng = np.random.default_rng(seed)
    series = detrend(random_walk(n, rng), axis=0, type="constant")
    moved = 10.0**exponent * series[::-1] @ np.linalg.qr(rng.normal(size=(4, 4)))[0]
    p_values = [LowFrequencyFit.of(each).squared_sums_p_value(each) for each in (series, moved)]
    assert p_values[0] == pytest.approx(p_values[1], rel=1e-6)


@pytest.mark.parametrize("test", [sim.StationarityTest(), sim.KPSSTest()], ids=["stationarity", "kpss"])
def test_curves_that_only_alternate_are_stationary(test):
    assert test.test(np.outer((-1.0) ** np.arange(40), [1, 2])).p_value > 0.1
