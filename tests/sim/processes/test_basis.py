import numpy as np
import pytest
from scipy.special import gamma

import sim


def assert_mean(draws, truth):
    draws = np.array(draws)
    error = draws.std(axis=0, ddof=1) / np.sqrt(len(draws))
    assert np.all(np.abs(draws.mean(axis=0) - truth) <= 4.5 * error + 1e-12)


@pytest.mark.parametrize("d", [-0.3, 0.2, 0.45])
def test_fractional_noise_has_hoskings_autocovariances(d):
    variance = gamma(1 - 2 * d) / gamma(1 - d) ** 2
    assert sim.ARFIMA(d=d).autocovariances(2) == pytest.approx([variance, variance * d / (1 - d)])


@pytest.mark.parametrize("keys", [{"ar": 0.8}, {"d": 0.4}, {"ar": -0.4, "d": 0.25, "ma": 0.5, "scale": 2}])
def test_a_series_has_its_autocovariances_from_its_first_value(keys):
    model = sim.ARFIMA(**keys)
    rng = np.random.default_rng(1)
    series = np.array([model.simulate(12, rng) for _ in range(2000)])
    assert_mean(series * series[:, :1], model.autocovariances(12))


def test_the_spectrum_is_the_transform_of_the_autocovariances():
    model = sim.ARFIMA(ar=[0.5, -0.2], ma=0.4, scale=1.5)
    covariances = model.autocovariances(200)
    expected = (2 * covariances @ np.cos(0.7 * np.arange(200)) - covariances[0]) / (2 * np.pi)
    assert model.spectrum(0.7) == pytest.approx(expected)


@pytest.mark.parametrize("law", ["normal", "student", "gamma", "skew_normal"])
def test_innovations_are_standardised(law):
    series = sim.ARFIMA(innovations=law).simulate(50_000, 2)
    assert_mean(np.column_stack([series, series**2]), [0, 1])


@pytest.mark.parametrize("basis", ["fourier", "legendre", "bspline", "brownian"])
def test_curves_have_their_kernel_on_an_uneven_grid(basis):
    scores = sim.VARMA(ar=[[[0.5, 0.4], [0, 0.2]]], ma=0.3, covariance=[1, 2])
    process = sim.BasisProcess(basis=basis, scores=scores, grid=np.linspace(0, 1, 6) ** 2)
    rng = np.random.default_rng(3)
    samples = [process.sample(2, rng) for _ in range(600)]
    assert_mean([np.outer(curves.values[1], curves.values[0]) for curves in samples], process.autocovariance(1))
    assert process.functions * samples[0].weights @ process.functions.T == pytest.approx(np.eye(2))


def test_the_long_run_covariance_of_n_curves_is_that_of_their_mean():
    process = sim.BasisProcess(scores=[sim.ARFIMA(d=0.3), sim.ARFIMA(ar=0.5)], points=5)
    rng = np.random.default_rng(4)
    means = [process.sample(30, rng).mean for _ in range(1000)]
    assert_mean([30 * np.outer(mean, mean) for mean in means], process.long_run_covariance(30))


def test_a_change_switches_at_its_position():
    calm, wild = (sim.BasisProcess(scores=[sim.ARFIMA(scale=scale)]) for scale in (1e-9, 1))
    values = sim.Change(calm, wild, [0.2, 0.7]).sample(10, 5).values
    assert np.flatnonzero(np.abs(values[:, 0]) > 1e-6).tolist() == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: sim.ARFIMA(d=-0.5), "d=-0.5 must"),
        (lambda: sim.ARFIMA(ar=1.0), "stationary"),
        (lambda: sim.ARFIMA(ar=sim.Uniform(0.5, 1.2)), "stationary"),
        (lambda: sim.VARMA(ar=1.1, dimension=2), "stationary"),
        (lambda: sim.BasisProcess(basis="wavelet", scores=[sim.ARFIMA()]), "basis"),
        (lambda: sim.BasisProcess(basis=np.ones((2, 9)), scores=[sim.ARFIMA()] * 2), "combination"),
        (lambda: sim.BasisProcess(basis=np.ones((1, 9)), scores=[sim.ARFIMA()] * 2), "a row for each"),
    ],
)
def test_a_wrong_model_is_refused(make, cause):
    with pytest.raises(sim.InputError, match=cause):
        make()
