"""The review's two-level model, further predictors, jumps, variances, period and bagplot."""

import numpy as np
import pytest
from scipy.stats import kstest

import sim
from sim.linear.gibbs import Observations, Parameters, draw_states, gibbs
from sim.linear.schauder import schauder_basis

SMALL = {"points": 17, "burn_in": 20}
OPERATOR = sim.IntegralOperator("exponential", 0.4)
ARH = sim.FARMA(ar=[OPERATOR], **SMALL)
JUMPING = {"innovations": sim.JumpingMotion(), "burn_in": 20}
ESTIMATORS = {
    "hierarchical": (ARH, sim.HierarchicalFAR(draws=30, burn_in=20)),
    "parzen": (ARH, sim.Parzen()),
    "merlevede": (sim.FARMA(ma=[0.8], **SMALL), sim.Merlevede()),
    "bspline": (ARH, sim.BSplineARH()),
    "resolvent": (ARH, sim.WaveletResolvent()),
    "vaguelette": (ARH, sim.WaveletVaguelette()),
    "smoothed": (sim.NonlinearFAR(**SMALL), sim.KernelPredictor(distance_power=2, smoothing=1e-5)),
    "relative": (sim.WanderingLevel(points=16), sim.KernelPredictor(semimetric="wavelet", relative=True)),
    "conditional": (sim.ConditionalARH(**SMALL), sim.ConditionalFAR()),
    "fpcr": (ARH, sim.SignalRegression()),
    "fplsr": (ARH, sim.SignalRegression(directions="pls")),
    "schauder": (sim.SchauderARB(points=17), sim.SchauderSieve()),
    "ard": (sim.FARMA(ar=[OPERATOR], points=17, **JUMPING), sim.Parzen()),
    "mad": (sim.FARMA(ma=[OPERATOR], points=17, **JUMPING), sim.Merlevede()),
    "varying": (sim.VaryingMA(slope=0.3, points=2), sim.VaryingARMA(order=1)),
}


def falls(error):
    gains = np.array([error(40, seed) - error(500, seed) for seed in range(10)])
    return gains.mean() > 2 * gains.std(ddof=1) / np.sqrt(len(gains))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_estimators_error_falls_on_its_own_model(name):
    process, predictor = ESTIMATORS[name]

    def error(n, seed):
        series = process.sample(n + 10, seed).looking_ahead(1)
        fit = predictor.fit(series.head(n))
        pasts = [series.head(n + more) for more in range(10)]
        return np.mean([series.norm(fit.predict(past, 1) - process.conditional_mean(past)) for past in pasts])

    assert falls(error)


@pytest.mark.parametrize(
    ("process", "predictor"),
    [(sim.FARCH(**SMALL), sim.ARCHEstimator()), (sim.RandomCoefficientARH(**SMALL), sim.RandomCoefficientFAR())],
)
def test_the_error_of_the_variance_falls(process, predictor):
    def error(n, seed):
        others = process.sample(30, 99)
        fit = predictor.fit(process.sample(n, seed))
        pasts = [others.head(seen) for seen in range(1, 31)]
        return np.mean([others.norm(fit.variance(past) - process.conditional_variance(past)) for past in pasts])

    assert falls(error)


def test_the_variation_of_a_random_coefficient_is_recovered():
    found = [
        sim.RandomCoefficientFAR().fit(sim.RandomCoefficientARH(**SMALL).sample(4000, seed)).variation
        for seed in range(8)
    ]
    assert np.mean(found) == pytest.approx(0.4 / 0.6, abs=4 * np.std(found) / np.sqrt(7))


@pytest.mark.parametrize("order", [1, 2])
def test_the_banded_draw_of_the_states_has_the_dense_law(order):
    rng = np.random.default_rng(0)
    basis = rng.standard_normal((4, 2))
    values = np.where(rng.random((6, 4)) < 0.3, np.nan, rng.standard_normal((6, 4)))
    data = Observations.of(values, basis)
    given = Parameters(
        np.array([0.3, -1]), 0.4 * rng.standard_normal((2 * order, 2)), np.array([[1, 0.4], [0.4, 0.5]]), 0.7
    )
    precision = np.diag(0.1 * (np.arange(12) < 2 * order))
    linear = data.products.ravel() / 0.7
    for t in range(6):
        precision[2 * t : 2 * t + 2, 2 * t : 2 * t + 2] += data.grams[t] / 0.7
        if t >= order:
            innovation = np.zeros((2, 12))
            innovation[:, 2 * (t - order) : 2 * t + 2] = np.hstack([-given.weights.T, np.eye(2)])
            precision += innovation.T @ np.linalg.solve(given.covariance, innovation)
            linear += innovation.T @ np.linalg.solve(given.covariance, given.constant)
    assert draw_states(data, given, None).ravel() == pytest.approx(np.linalg.solve(precision, linear))
    draws = np.array([draw_states(data, given, rng).ravel() for _ in range(1500)])
    assert np.cov((draws @ np.linalg.cholesky(precision)).T) == pytest.approx(np.eye(12), abs=4.5 * np.sqrt(2 / 1500))


def test_the_gibbs_sampler_recovers_known_parameters_from_sparse_noisy_curves():
    rng = np.random.default_rng(1)
    truth = Parameters(np.array([0.2, 0]), np.array([[0.6, 0.3], [0, -0.4]]), np.array([[0.5, 0.1], [0.1, 0.3]]), 0.25)
    states = rng.multivariate_normal(truth.constant, truth.covariance, 600)
    for t in range(1, 600):
        states[t] += states[t - 1] @ truth.weights
    basis = np.column_stack([np.ones(20), np.linspace(-1.7, 1.7, 20)])
    values = states @ basis.T + rng.normal(0, 0.5, (600, 20))
    draws, _ = gibbs(Observations.of(np.where(rng.random(values.shape) < 0.7, np.nan, values), basis), 1, 300, 50, rng)
    for true, drawn in zip(truth, zip(*draws, strict=True), strict=True):
        spread = np.std(drawn, axis=0)
        assert (np.abs(np.mean(drawn, axis=0) - true) < 4 * spread).all()
        assert spread.max() < 0.08


def test_posterior_intervals_hold_the_latent_curve_from_a_few_noisy_points():
    process = sim.Observed(sim.FARMA(ar=[0.6], innovations="smooth", **SMALL), noise=0.3, points=6)
    covered = []
    for seed in range(40):
        seen = process.observe(61, seed)
        bands = sim.PosteriorBands(holding="latent").bands(
            seen.observed[:60], sim.HierarchicalFAR(splines=6, draws=60, burn_in=40), [0.8], rng=seed
        )
        covered.append(sim.score_bands(bands, seen.latent.values[60])["coverage_pointwise"][0])
    assert np.mean(covered) == pytest.approx(0.8, abs=3 * np.std(covered) / np.sqrt(40))


def test_the_relative_kernel_predictor_follows_a_level_that_it_never_saw():
    values = ARH.sample(80, 2).values + 2 * np.arange(80)[:, None]

    def error(relative):
        fit = sim.KernelPredictor(semimetric="wavelet", relative=relative).fit(values[:60])
        return np.mean([(fit.predict(values[:seen]) - values[seen]) ** 2 for seen in range(60, 80)])

    assert error(True) < 2 < 100 < error(False)


def test_the_neighbours_intervals_are_their_weighted_quantiles_and_carry_a_warning():
    curves = ARH.sample(200, 3)
    predictor = sim.KernelPredictor(bandwidth=0.5)
    bands = sim.NeighbourBands(boot=4000).bands(curves, predictor, [0.8], rng=4)
    weights = predictor.fit(curves).weights(curves)
    below = weights @ (curves.values[1:, -1] < bands.pointwise_upper[0, -1])
    assert below == pytest.approx(0.9, abs=4 * np.sqrt(0.09 / 4000) + weights.max())
    assert "cover less than stated" in bands.caveats[0]


def test_the_schauder_functionals_are_dual_to_the_functions():
    functions, functionals = schauder_basis(np.linspace(0, 1, 12) ** 2, 12)
    assert functionals @ functions.T == pytest.approx(np.eye(12))


def test_jumps_are_found_with_their_rate_size_and_place():
    process = sim.FARMA(ar=[OPERATOR], innovations=sim.JumpingMotion(rate=0.5, places=[0.4]))
    jumps = sim.find_jumps(process.sample(600, 5))
    assert jumps.rate == pytest.approx(1.5, abs=4 * np.sqrt(0.5 / 600))
    assert jumps.size == pytest.approx(2, abs=4 * 0.6 / np.sqrt(900))
    assert jumps.intensity.argmax() == 39
    assert sim.find_jumps(sim.bands_model().sample(600, 5)).rate < 0.01


@pytest.mark.parametrize("regimes", [[0.6], [0.9, -0.5], [0.9, 0.5, -0.6], [0.8, 0.8, 0.8, 0.8, -0.8]])
def test_the_period_is_found(regimes):
    samples = [sim.PeriodicARH(regimes=regimes, **SMALL).sample(400, seed) for seed in range(10)]
    assert [sim.find_period(curves) for curves in samples].count(len(regimes)) >= 9
    assert len(sim.PeriodicFAR(cycle="auto").fit(samples[0]).weights) == sim.find_period(samples[0])


def test_the_test_of_no_dependence_has_its_size_and_power():
    noise = sim.FARMA(**SMALL)
    assert (
        kstest([sim.NoDependenceTest().test(noise.sample(100, seed)).p_value for seed in range(200)], "uniform").pvalue
        > 0.001
    )
    assert sim.NoDependenceTest().test(ARH.sample(100, 0)).p_value < 0.001
    assert sim.NoDependenceTest(covariate="z").test(sim.ExogenousARH(scale=0, **SMALL).sample(100, 0)).p_value < 0.001


def test_the_bagplot_has_half_the_curves_in_its_bag_and_an_outlier_beyond_its_fence():
    values = ARH.sample(400, 6).values.copy()
    values[17] += 9
    found = sim.bagplot(values)
    assert (len(found.inner), found.inner[0]) == (200, found.deepest)
    assert 17 in found.outliers
    assert len(found.outliers) < 1 + 4 + 4 * 2  # the fence holds about 99% of Gaussian scores


def test_with_no_similar_curve_the_damped_kernel_draws_from_all():
    values = np.random.default_rng(0).normal(size=(200, 16))
    predictor = sim.KernelPredictor(semimetric="wavelet", damped=True, bandwidth=1e-6)
    bands = sim.NeighbourBands().bands(values, predictor, [0.8], rng=1)
    assert np.mean(bands.pointwise_upper - bands.pointwise_lower) == pytest.approx(2 * 1.2816, rel=0.05)
