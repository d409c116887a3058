import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2, kstest

import sim
from sim import FAR, FARMA, Curves, InputError
from sim.diagnostics.chi_square import bridge_integral_tail, chi_square_quantile, chi_square_tail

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


PREDICTORS = [
    sim.ARHD(),
    sim.MAH(),
    sim.ARMAH(),
    sim.PeriodicFAR(),
    sim.SpatialFAR(),
    sim.OUPredictor(),
    sim.FourierSieve(),
    sim.BayesianDiagonal(),
    sim.DynamicComponents(),
    sim.Bosq(),
    sim.ARHp(),
    sim.PLS(),
]


def test_weighted_chi_square_distributions_are_exact():
    for x in (0.01, 1, 3, 9, 80):
        assert chi_square_tail(2 * x, np.full(3, 2.0)) == pytest.approx(chi2.sf(x, 3), rel=1e-6)
        assert chi_square_tail(x, np.ones(1)) == pytest.approx(chi2.sf(x, 1), rel=1e-6)
        assert chi_square_tail(x, np.array([1, 0.5]), df=2) == pytest.approx(2 * np.exp(-x / 2) - np.exp(-x), rel=1e-6)
    assert chi_square_tail(520, np.ones(500)) == pytest.approx(chi2.sf(520, 500), rel=1e-6)
    assert chi_square_quantile(0.95, np.ones(4)) == pytest.approx(chi2.ppf(0.95, 4))
    assert bridge_integral_tail(0.46136, np.ones(1)) == pytest.approx(0.05, abs=1e-5)  # Cramér–von Mises


@pytest.mark.slow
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


def test_both_forms_of_the_white_noise_distribution_agree_on_a_long_series():
    curves = NOISE.sample(1300, 0)
    p_values = [sim.WhiteNoiseTest(null=null).test(curves).p_value for null in ("independent", "uncorrelated")]
    assert p_values[0] == pytest.approx(p_values[1], abs=0.03)


def test_successive_tests_find_the_order():
    for order, ar in enumerate([[], [0.6], [0.2, 0.5]]):
        found = [sim.order_by_tests(FARMA(ar=ar, **SMALL).sample(300, seed)) for seed in range(20)]
        assert found.count(order) >= 16  # 19 are expected, with a standard deviation of one


@pytest.mark.parametrize(
    "method",
    [*TESTS, *PREDICTORS],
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
