import numpy as np
import pytest

import sim
from sim import FARMA, InputError, IntegralOperator
from sim.compiled import uncompiled


@pytest.mark.parametrize(
    ("innovations", "mean", "variance"),
    [
        (sim.BrownianMotion(), 0, 0.5),
        (sim.BrownianBridge(), 0, 0.25),
        (sim.SquaredBridges(), 0.5, 0.25),
        (sim.StudentMotion(9), 0, 0.5),
    ],
)
def test_innovations_have_their_moments_at_the_midpoint(innovations, mean, variance):
    middle = innovations.draw(40_000, 11, np.random.default_rng(0))[:, 5]
    for sample, expected in ((middle, mean), ((middle - mean) ** 2, variance)):
        assert sample.mean() == pytest.approx(expected, abs=4 * sample.std() / 200)


def test_minimum_kernel_has_the_norms_that_the_cusum_paper_states():
    norms = [np.linalg.norm(IntegralOperator("minimum", scale).matrix(400)) for scale in (0.245, 0.49)]
    assert norms == pytest.approx([0.1, 0.2], rel=0.01)


@pytest.mark.parametrize(
    "build",
    [
        lambda: sim.bands_model(b=0.6),
        lambda: sim.cusum_model(scale=4),
        lambda: FARMA(ar=[1.0]),
        lambda: sim.SpectralARH(c2=1.0),
        lambda: sim.SpectralARH(framework="non_diagonal", c2=0.99),
        lambda: sim.SwitchingARH(regimes=[1.5, 0.5]),
        lambda: sim.PeriodicARH(regimes=[2, 0.6]),
    ],
)
def test_non_stationary_settings_are_refused(build):
    with pytest.raises(InputError, match="not stationary"):
        build()


def test_fourier_operator_is_drawn_anew_for_each_series():
    def lag_one(seed):
        values = sim.FourierFMA(terms=3).sample(20_000, seed).values
        return values[1:].T @ values[:-1] / len(values)

    assert np.abs(lag_one(1) - lag_one(2)).max() > 0.5  # the sampling error is about 0.03


def test_nonstandard_processes_break_the_assumption_that_they_name():
    n = 6000
    noise = 4 / np.sqrt(n / 3)

    def level(process):
        return process.sample(n, 0).values.mean(axis=1)

    def correlation(a, b):
        return np.corrcoef(a, b)[0, 1]

    x = level(sim.FARCH())
    assert abs(correlation(x[:-1], x[1:])) < noise < correlation(abs(x[:-1]), abs(x[1:]))
    x = level(sim.NonlinearFAR())
    linear = np.polyval(np.polyfit(x[:-1], x[1:], 1), x[:-1])
    assert correlation(np.cos(2 * x[:-1]), x[1:] - linear) > noise
    x = level(sim.PeriodicARH())
    assert correlation(x[1:-1:3], x[2::3]) < -noise < noise < correlation(x[2:-1:3], x[3::3])
    x = level(sim.SwitchingARH(regimes=[0.9, -0.9]))
    assert abs(correlation(x[:-1], x[1:])) < 2 * noise < correlation(x[:-1] ** 2, x[1:] ** 2)


def test_an_integral_operator_integrates_over_its_second_argument():
    grid = np.linspace(0, 1, 1000)
    assert IntegralOperator("volterra", 3).matrix(1000) @ np.ones(1000) == pytest.approx(1.5 * grid**2, abs=0.005)
    assert IntegralOperator(lambda t, s: t * s**2).matrix(1000) @ grid == pytest.approx(grid / 4, abs=0.005)


def test_a_steep_fourier_operator_acts_on_the_constant_alone():
    values = sim.FourierFMA(gamma=40, terms=3, points=9).sample(4000, 0).values[:, :-1]
    level, shape = values.mean(axis=1), values - values.mean(axis=1, keepdims=True)
    assert abs(np.corrcoef(level[1:], level[:-1])[0, 1]) == pytest.approx(0.5, abs=4 / np.sqrt(4000))
    assert np.abs(shape[1:].T @ values[:-1] / 4000).max() < 4 * values.var() / np.sqrt(4000)


def test_the_second_regime_has_the_stated_probability():
    x = sim.SwitchingARH(regimes=[0.9, -0.5], probability=0.95, points=5).sample(3000, 0).values.mean(axis=1)
    assert np.corrcoef(x[1:], x[:-1])[0, 1] < -0.2


def test_the_series_is_the_same_without_the_compiled_loops():
    expected = sim.SpectralARH().sample(1500, 0).values
    with uncompiled():
        assert np.allclose(sim.SpectralARH().sample(1500, 0).values, expected, rtol=0, atol=1e-12)


def test_a_process_made_of_an_observed_one_has_the_points_of_the_whole_grid():
    whole = sim.bands_model(points=32)
    observed = sim.Observed(whole, points=8, reconstruction="interpolate")
    for process in (sim.Change(observed, whole), sim.Seasonal(observed)):
        assert process.points == process.sample(10, 0).points == 32


@pytest.mark.parametrize(
    "build",
    [lambda flag: sim.IntegralOperator("minimum", shifted=flag), lambda flag: sim.SwitchingARH(observed=flag)],
)
def test_a_text_is_refused_as_a_flag_but_one_still_means_true(build):
    with pytest.raises(sim.InputError, match="=no must be true or false"):
        build("no")
    assert build(1) == build(True)
