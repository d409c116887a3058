import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

import sim
from sim import InputError, SpectralARH
from sim.predictors import wavelets
from tests.reference.predictors import (
    assert_forecast,
    bosq_forecast,
    eigenpairs,
    inverse_forecast,
    lag_one,
    uneven_series,
)
from tests.sim.helpers import coefficients

ESTIMATORS = [
    sim.Diagonal(),
    sim.KnownDiagonal(),
    sim.Bosq(),
    sim.Guillas(),
    sim.Resolvent(),
    sim.PredictiveFactors(),
    sim.WaveletARH(),
    sim.PenalizedSpline(),
]


KERNELS = [sim.KernelPredictor(distance_power=2), sim.KernelPredictor(semimetric="wavelet", damped=True)]


@pytest.mark.parametrize("center", [True, False])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_fits_from_streamed_coefficients_equal_those_on_the_grid(estimator, center):
    process, estimator = SpectralARH(framework="non_diagonal"), type(estimator)(center=center)
    curves = process.sample(1500, 2)
    streamed = estimator.fit_moments(process.running_sums([1500], 2)[1500].moments(process.basis, center))
    assert streamed.predict(curves, 2) == pytest.approx(estimator.fit(curves).predict(curves, 2), abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("estimator", ESTIMATORS + KERNELS)
def test_error_falls_with_n_towards_the_true_forecast(estimator):
    process, rng = SpectralARH(terms=8, points=16, delta1=2.4), np.random.default_rng(0)
    inputs = process.sample(30, rng)
    truth = coefficients(process, inputs) @ process.operator @ process.basis.values

    def errors(n):
        fits = [estimator.fit(process.sample(n, rng)) for _ in range(6)]
        return [inputs.norm([fit.predict(inputs.head(t + 1)) for t in range(30)] - truth).mean() for fit in fits]

    small, large = errors(25), errors(500 if estimator in KERNELS else 8000)
    assert np.mean(small) - np.mean(large) > 3 * np.sqrt((np.var(small) + np.var(large)) / 6)
    assert np.mean(large) < (0.6 if estimator in KERNELS else 0.15) * inputs.norm(truth).mean()


def test_estimators_that_are_the_same_mathematics_agree():
    curves = SpectralARH(terms=8, points=16).sample(200, 0)
    expected = sim.FAR(components=8).fit(curves).predict(curves)
    for same in (
        sim.Bosq(components=8),
        sim.Guillas(components=8, ridge=1e-9),
        sim.Resolvent(ridge=1e-9),
        sim.PredictiveFactors(components=8, ridge=1e-9),
        sim.WaveletARH(components=8, smoothing=1e-12),
        sim.PenalizedSpline(components=8, penalty=1e-15),
    ):
        assert same.fit(curves).predict(curves) == pytest.approx(expected, abs=1e-6)


def test_smoothed_estimators_equal_bosqs_on_curves_smoothed_one_by_one():
    curves = SpectralARH().sample(300, 0)
    coarse, *details = wavelets.decompose(curves.values, curves.grid, "sym8", 3)
    shrunk = [level / (1 + 0.01 * 4**j) for j, level in enumerate(details, 3)]
    by_wavelets = wavelets.reconstruct([coarse, *shrunk], curves.grid, "sym8")

    knots = np.linspace(0, 1, 64)
    values, vectors = np.linalg.eigh(make_smoothing_spline(knots, np.eye(64), np.full(64, 1 / 64), 1e-6)(knots))
    root = vectors * np.sqrt(values) @ vectors.T
    leading = np.linalg.eigh(root @ curves.values.T @ curves.values @ root)[1][:, -5:]
    by_splines = curves.values @ root @ leading @ leading.T @ root

    cases = (
        (sim.WaveletARH(components=5, smoothing=0.01, center=False), by_wavelets, curves),
        (sim.PenalizedSpline(components=5, center=False), by_splines, by_splines),
    )
    for estimator, smoothed, history in cases:
        expected = sim.Bosq(components=5, center=False).fit(curves.with_values(smoothed)).predict(history, 2)
        assert estimator.fit(curves).predict(curves, 2) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("penalty", [1e-6, 1e-4, 1e-2, 1.0])
def test_a_spline_forecast_beats_the_mean_at_any_penalty(penalty):
    process = SpectralARH()
    fit, inputs = sim.PenalizedSpline(penalty=penalty).fit(process.sample(750, 0)), process.sample(50, 1)
    truth = coefficients(process, inputs) @ process.operator @ process.basis.values
    errors = [fit.predict(inputs.head(t + 1)) for t in range(50)] - truth
    assert inputs.norm(errors).mean() < inputs.norm(truth).mean()


def test_truncation_rules_give_the_papers_values():
    def k(n, **settings):
        return sim.Bosq(rounding="floor", **settings).dimension(n, 50)

    assert [k(35_000), k(395_000), k(750)] == [10, 12, 6]
    assert [k(35_000, components="guillas"), k(35_000, components="guillas", delta1=2.4)] == [3, 2]
    assert k(6750, components="power") == 3
    assert sim.Bosq().dimension(35_000, 50) == 11


def test_a_truncation_above_the_rank_is_refused():
    with pytest.raises(InputError, match="components=9 is above the rank"):
        sim.Bosq(components=9).fit(SpectralARH(terms=8).sample(100, 0))


def test_guillas_floor_stays_below_a_share_of_the_last_eigenvalue_in_use():
    curves = SpectralARH(delta1=2.4).sample(100, 0)
    variances, bosq = sim.fpca(curves).eigenvalues, sim.Bosq(components=5).fit(curves).matrix
    assert variances[0] / 10 > variances[4]  # the sampling error alone would be too high a floor
    assert sim.Guillas(components=5).fit(curves).matrix == pytest.approx(bosq)
    known = sim.Guillas(components=5, ridge=9, eigenvalue=variances[3], eigenvalue_share=0.95).fit(curves).matrix
    assert known == pytest.approx(bosq * np.minimum(variances[:5] / (0.95 * variances[3]), 1)[:, None])


def test_an_arh_forecast_two_steps_ahead_is_the_forecast_from_its_forecast():
    curves = sim.bands_model(points=11).sample(80, 0)
    fit = sim.Bosq(components=3).fit(curves)
    once = fit.predict(curves, 1)
    assert fit.predict(curves, 2) == pytest.approx(fit.predict(curves.with_values([once]), 1))
    assert not np.allclose(fit.predict(curves, 2), once)


SERIES = uneven_series()
CENTRED = SERIES.values - SERIES.mean


def test_bosqs_forecast_is_d_times_the_inverse_of_c_on_the_leading_eigenvectors():
    expected = SERIES.mean + bosq_forecast(CENTRED, SERIES.weights, CENTRED[-1], 5)
    assert_forecast(sim.Bosq(components=5), SERIES, expected)


def test_guillas_raises_small_eigenvalues_to_his_floor():
    values, functions = eigenpairs(CENTRED, SERIES.weights, 5)
    floor = 0.9 * values[2]
    unprojected = inverse_forecast(CENTRED, SERIES.weights, CENTRED[-1], lambda each: 1 / np.maximum(each, floor), 5)
    expected = SERIES.mean + unprojected * SERIES.weights @ functions.T @ functions
    assert_forecast(sim.Guillas(components=5, ridge=10, eigenvalue=values[2]), SERIES, expected)


@pytest.mark.parametrize("is_known", [False, True])
def test_a_diagonal_estimator_has_one_autoregression_for_each_eigenvector(is_known):
    rows = uneven_series(seed=1).values if is_known else CENTRED
    _, functions = eigenpairs(rows, SERIES.weights, 3)
    scores = CENTRED * SERIES.weights @ functions.T
    slopes = np.mean(scores[1:] * scores[:-1], axis=0) / np.mean(scores**2, axis=0)
    estimator = sim.KnownDiagonal(components=3, eigenvectors=functions) if is_known else sim.Diagonal(components=3)
    assert_forecast(estimator, SERIES, SERIES.mean + scores[-1] * slopes @ functions)


def test_predictive_factors_solve_the_generalised_eigenproblem():
    from scipy.linalg import eigh

    roots = np.sqrt(SERIES.weights)
    coordinates = CENTRED * roots
    covariance = coordinates.T @ coordinates / len(SERIES)
    ridge = np.linalg.eigvalsh(covariance)[-1] / np.sqrt(len(SERIES))
    lagged = lag_one(coordinates)
    factors = eigh(lagged @ lagged.T, covariance + ridge * np.eye(SERIES.points))[1][:, -2:]
    expected = SERIES.mean + coordinates[-1] @ factors @ factors.T @ lagged / roots
    assert_forecast(sim.PredictiveFactors(components=2), SERIES, expected)
