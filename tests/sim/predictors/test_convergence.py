import numpy as np
import pytest

import sim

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


@pytest.mark.slow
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
