import numpy as np
import pytest

import sim
from sim import FAR, FARMA

SMALL = {"points": 13, "burn_in": 20}


NOISE, AR = FARMA(points=9, burn_in=0), FARMA(ar=[0.4], points=9, burn_in=20)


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


@pytest.mark.slow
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
