"""The further models, estimators and tests of the review."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2, kstest

import sim
from sim import FAR, FARMA, Curves, InputError
from sim.diagnostics.laws import bridge_integral_tail, chi_square_quantile, chi_square_tail

SMALL = {"points": 13, "burn_in": 20}
NOISE, AR = FARMA(points=9, burn_in=0), FARMA(ar=[0.4], points=9, burn_in=20)
TESTS = [
    sim.IndependenceTest(),
    sim.WhiteNoiseTest(),
    sim.StationarityTest(),
    sim.OperatorStabilityTest(),
    sim.OrderTest(),
    sim.SignTest(),
    sim.BinarySegmentation(),
]
ESTIMATORS = [
    (FARMA(ar=[0.2, 0.6], **SMALL), sim.ARHp(), True),
    (sim.ExogenousARH(**SMALL), sim.ARHX(), True),
    (sim.DerivativeARH(points=31, burn_in=20), sim.ARHD(), True),
    (FARMA(ma=[0.8], **SMALL), sim.MAH(), True),
    (FARMA(ar=[0.5], ma=[0.8], **SMALL), sim.ARMAH(), True),
    (sim.SwitchingARH(observed=True, **SMALL), sim.SwitchingFAR(), True),
    (sim.PeriodicARH(**SMALL), sim.PeriodicFAR(), True),
    (sim.SpatialARH(**SMALL), sim.SpatialFAR(), True),
    (sim.OrnsteinUhlenbeck(points=10), sim.OUPredictor(), True),
    (FARMA(ar=[sim.IntegralOperator("circular", 0.7)], **SMALL), sim.FourierSieve(), False),
    (sim.SpectralARH(terms=8, points=12), sim.BayesianDiagonal(), False),
    (sim.bands_model(**SMALL), sim.DynamicComponents(), False),
    (sim.RandomCoefficientARH(**SMALL), sim.Bosq(), False),
]


def test_weighted_chi_square_laws_are_exact():
    for x in (0.01, 1, 3, 9, 80):
        assert chi_square_tail(2 * x, np.full(3, 2.0)) == pytest.approx(chi2.sf(x, 3), rel=1e-6)
        assert chi_square_tail(x, np.ones(1)) == pytest.approx(chi2.sf(x, 1), rel=1e-6)
        assert chi_square_tail(x, np.array([1, 0.5]), df=2) == pytest.approx(2 * np.exp(-x / 2) - np.exp(-x), rel=1e-6)
    assert chi_square_tail(520, np.ones(500)) == pytest.approx(chi2.sf(520, 500), rel=1e-6)
    assert chi_square_quantile(0.95, np.ones(4)) == pytest.approx(chi2.ppf(0.95, 4))
    assert bridge_integral_tail(0.46136, np.ones(1)) == pytest.approx(0.05, abs=1e-5)  # Cramér–von Mises


@pytest.mark.parametrize(
    ("test", "null", "alternative"),
    [
        (sim.IndependenceTest(), NOISE, AR),
        (sim.WhiteNoiseTest(null="independent"), NOISE, AR),
        (sim.WhiteNoiseTest(lags=2), sim.FARCH(persistence=0.5, **SMALL), AR),
        (sim.StationarityTest(bandwidth=6), AR, sim.Trending(AR, 0.02)),
        (sim.StationarityTest(pivotal=True, bandwidth=6), AR, sim.Trending(AR, 0.02)),
        (sim.OperatorStabilityTest(components=1), AR, sim.OperatorChange(**SMALL)),
        (sim.OrderTest(), AR, FARMA(ar=[0.2, 0.5], **SMALL)),
        (sim.SignTest(sim.BlockTest(boot=99)), FARMA(innovations="student", **SMALL), sim.MeanShift(NOISE, 0.6)),
    ],
)
def test_p_values_are_uniform_under_the_null_and_small_under_the_alternative(test, null, alternative):
    rng = np.random.default_rng(0)
    assert kstest([test.test(null.sample(150, rng), rng).p_value for _ in range(120)], "uniform").pvalue > 0.001
    assert test.test(alternative.sample(500, rng), rng).p_value <= 0.01


def test_both_forms_of_the_white_noise_law_agree_on_a_long_series():
    curves = NOISE.sample(1300, 0)
    p_values = [sim.WhiteNoiseTest(null=null).test(curves).p_value for null in ("independent", "uncorrelated")]
    assert p_values[0] == pytest.approx(p_values[1], abs=0.03)


def test_successive_tests_find_the_order():
    for order, ar in enumerate([[], [0.6], [0.2, 0.5]]):
        found = [sim.order_by_tests(FARMA(ar=ar, **SMALL).sample(300, seed)) for seed in range(20)]
        assert found.count(order) >= 16  # 19 are expected, with a standard deviation of one


@pytest.mark.parametrize(("process", "estimator", "is_extended"), ESTIMATORS, ids=lambda each: type(each).__name__)
def test_an_estimators_error_falls_on_its_own_model(process, estimator, is_extended):
    def error(predictor, n, seed):
        series = process.sample(n + 10, seed).looking_ahead(1)
        fit, pasts = predictor.fit(series.head(n)), [series.head(n + more) for more in range(10)]
        return np.mean([series.norm(fit.predict(past, 1) - process.conditional_mean(past)) for past in pasts])

    few, many, far = (
        np.array([error(*each, seed) for seed in range(12)])
        for each in ((estimator, 50), (estimator, 1000), (FAR(), 1000))
    )
    for gain in (few - many, far - many) if is_extended else (few - many,):
        assert gain.mean() > 2 * gain.std() / np.sqrt(12)


@pytest.mark.parametrize(
    "process",
    [*(each[0] for each in ESTIMATORS), sim.NonlinearFAR(**SMALL), sim.Seasonal(AR), sim.UnitRoot(AR, 1.0)],
    ids=lambda each: type(each).__name__,
)
def test_the_conditional_mean_leaves_nothing_that_it_predicts(process):
    series = process.sample(420, 0).looking_ahead(1)
    means = np.array([process.conditional_mean(series.head(t)) for t in range(20, 420)])
    products = np.mean((series.values[20:] - means) * (means - means.mean(axis=0)), axis=1)
    assert abs(products.mean()) < 4 * products.std() / 20


def test_estimators_recover_their_parameters():
    assert sim.OUPredictor().fit(sim.OrnsteinUhlenbeck(theta=2).sample(2000, 0)).theta == pytest.approx(
        2, abs=4 * np.sqrt(4 / 2000)
    )
    curves = FARMA(ma=[0.5], points=4).sample(20_000, 0)
    operator = sim.MAH(components=3).fit(curves).operator() * curves.weights
    assert operator[1:, 1:] == pytest.approx(0.5 * np.eye(3), abs=0.06)
    short = sim.SpectralARH(terms=8).sample(30, 0)
    classical, flat, pulled = (
        each.fit(short).matrix.diagonal()
        for each in (sim.Diagonal(), sim.BayesianDiagonal(prior_a=1, prior_b=1), sim.BayesianDiagonal())
    )
    assert flat == pytest.approx(classical)
    assert (pulled < classical).all()


def test_one_dynamic_component_holds_a_delayed_signal_that_needs_two_static_ones():
    signal = np.random.default_rng(0).normal(size=2001)
    curves = Curves(np.column_stack([signal[1:], signal[:-1]]))
    found = sim.dynamic_fpca(curves, 1, bandwidth=20)
    assert found.shares[0] > 0.95
    assert np.mean((found.reconstruct(found.scores(curves)) - curves.values)[20:-20] ** 2) < 0.01


def test_the_autocorrelations_bound_has_its_level():
    found = [sim.autocorrelation(NOISE.sample(300, seed), lags=10) for seed in range(60)]
    assert np.mean([each.values > each.bound for each in found]) == pytest.approx(0.05, abs=4 * np.sqrt(0.0475 / 600))


def test_outliers_of_size_and_of_shape_are_found_and_normal_curves_are_not():
    assert sum(len(sim.outlying_curves(NOISE.sample(100, seed))) > 0 for seed in range(100)) <= 5
    values = NOISE.sample(100, 0).values.copy()
    values[10] += 6
    values[20] += 2.5 * (-1) ** np.arange(9)
    assert sorted(sim.outlying_curves(values)) == [10, 20]
    box = sim.boxplot(np.outer([1, 2, 3, 4, 5, 6, 40], [1, 1]))
    assert (box.median[0], box.whiskers[:, 0].tolist(), box.outliers.tolist()) == (4, [1, 6], [6])


def test_several_changes_are_found_and_an_outlier_does_not_hide_one():
    values = NOISE.sample(240, 0).values + 1.5 * np.repeat([0, 1, 2.5], 80)[:, None]
    assert sim.BinarySegmentation().test(values, 0).changes == pytest.approx((80, 160), abs=3)
    assert sim.BinarySegmentation().test(NOISE.sample(240, 0), 0).changes == ()
    spoilt = sim.MeanShift(NOISE, 0.6).sample(200, 0).values.copy()
    spoilt[30] += 200
    assert sim.SignTest().test(spoilt, 0).p_value < 0.01 < 0.2 < sim.BlockTest().test(spoilt, 0).p_value


@pytest.mark.parametrize("position", [0.5, 0.25])
def test_the_interval_for_the_date_covers(position):
    process, rng, reps = sim.MeanShift(AR, 0.9, position), np.random.default_rng(0), 300
    intervals = np.array([sim.change_interval(process.sample(400, rng), 0.9) for _ in range(reps)])
    covered = (intervals[:, 0] <= 400 * position) & (400 * position <= intervals[:, 1])
    assert covered.mean() >= 0.9 - 2 * np.sqrt(0.09 / reps)
    assert np.median(np.diff(intervals)) < 60


@pytest.mark.parametrize(
    "method",
    [*TESTS, *(each[1] for each in ESTIMATORS[2:5] + ESTIMATORS[6:]), sim.ARHp(), sim.PLS()],
    ids=lambda each: type(each).__name__,
)
def test_short_or_constant_series_and_too_many_components_are_refused(method):
    def apply(each, values):
        return each.test(values, 0) if hasattr(each, "test") else each.fit(values)

    with pytest.raises(InputError, match="needs at least"):
        apply(method, NOISE.sample(2, 0))
    with pytest.raises(InputError, match="the same"):
        apply(method, np.full((60, 9), 0.1))
    if hasattr(method, "components"):
        with pytest.raises(InputError, match=r"above the rank|needs at least"):
            apply(type(method)(components=200), NOISE.sample(60, 0))


def test_values_agree_with_r(real_data):
    x = Curves(np.sqrt(pd.read_csv(real_data("pm10_graz.csv"), index_col=0).to_numpy()))
    far = FAR(components=3)

    def outcome(test):
        result = test.test(x)
        return [result.statistic, result.p_value]

    assert sim.autocorrelation(x, 5).values == pytest.approx(
        [0.532683, 0.333453, 0.260970, 0.236815, 0.204874], abs=1e-6
    )
    assert outcome(sim.StationarityTest()) == pytest.approx([6.744901, 0.0734], abs=1e-4)
    assert outcome(sim.StationarityTest(pivotal=True)) == pytest.approx([0.384983, 0.0791], abs=1e-4)
    assert outcome(sim.IndependenceTest(components=3))[0] == pytest.approx(312.0031, abs=1e-4)
    assert outcome(sim.IndependenceTest(components=3, residuals=far)) == pytest.approx([34.9094, 0.861], abs=5e-4)
    assert outcome(sim.WhiteNoiseTest())[0] == pytest.approx(1294.0412, abs=1e-4)
    assert outcome(sim.WhiteNoiseTest(residuals=far, null="independent", law="moments")) == pytest.approx(
        [25.0999, 0.0530], abs=1e-4
    )
    assert sim.dynamic_fpca(x, 3, bandwidth=5).shares == pytest.approx([0.738944, 0.091023, 0.052845], abs=1e-6)
    assert far.fit(x).predict(x)[:2] == pytest.approx([5.913148, 5.787826], abs=1e-6)
    assert (sim.cusum(x).index, sim.ScoreVAR().fit(x).n_components) == (88, 6)
    assert sim.plug_in_bandwidth(x) == pytest.approx(7.459, abs=1e-3)
