import numpy as np
import pytest

import sim
from sim import AdaptiveBands, Auto, Curves
from sim.predictors.forward import forward_errors

NOISE = sim.FARMA(points=5, burn_in=0)


AR = sim.FARMA(ar=[0.5], points=5, burn_in=20)


@pytest.mark.parametrize("horizon", [20, 42, 50])
def test_any_horizon_follows_a_clear_drift(horizon):
    steps = 1 + 0.3 * np.random.default_rng(0).normal(size=(42, 5))
    bands = sim.AdaptiveBands().bands(steps.cumsum(axis=0), sim.Auto(), [0.95], horizon)
    expected = steps.sum(axis=0) + horizon
    assert bands.forecast == pytest.approx(expected, abs=4 * 0.3 * horizon / np.sqrt(41))
    assert ((bands.lower < expected) & (expected < bands.upper)).all()


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [1, 6])
def test_points_that_never_vary_leave_the_others_alone(horizon):
    values = sim.KnownSeries(points=10).sample(50, 0).values
    padded = np.pad(values, ((0, 0), (4, 3)), constant_values=2.0)
    alone, among = (sim.AdaptiveBands().bands(each, sim.Auto(), [0.9], horizon) for each in (values, padded))
    assert among.upper[0, 4:14] == pytest.approx(alone.upper[0])
    assert among.pointwise_lower[0, 4:14] == pytest.approx(alone.pointwise_lower[0])
    assert among.upper[0, :4] == pytest.approx(2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "process", [AR, sim.Seasonal(AR, amplitude=3), sim.UnitRoot(NOISE, 0.5), sim.Trending(AR, 0.5)]
)
def test_auto_is_near_the_true_model_whatever_the_series(process):
    """The innovations' mean square is 1/2, with a relative standard error of 0.085 over 150 curves."""
    curves = process.sample(300, 0)
    errors = forward_errors(Auto(), Auto().fit(curves), curves, 1, 150)
    assert np.mean(errors**2) < 0.5 * (1.1 + 3 * 0.085)


@pytest.mark.slow
@pytest.mark.parametrize("predictor", [Auto(), sim.Ridge(), sim.ARHX(components=4, covariate_components=5)])
def test_covariates_halve_the_error(predictor):
    curves = sim.ExogenousARH(points=6, effect=2).sample(200, 0)
    errors = [
        forward_errors(each, each.fit(data), data, 1, 80)
        for each, data in ((predictor, curves), (Auto(), Curves(curves.values)))
    ]
    assert np.mean(errors[0] ** 2) < np.mean(errors[1] ** 2) / 2


def test_auto_continues_an_exact_line():
    values = np.arange(30.0)[:, None] * [1, 2, 0]
    assert AdaptiveBands().bands(values, Auto()).forecast == pytest.approx([30, 60, 0], abs=1e-3)


def test_the_tuning_of_a_fit_does_not_depend_on_which_forecasts_were_made():
    curves = sim.bands_model(points=8).sample(40, rng=0)
    fit = sim.Auto().fit(curves)
    before = fit.tuning
    fit.predict(curves, horizon=12)
    assert fit.tuning == before
    assert before["weight_mixture"] == 0

    # A band reports the weights at its own horizon, also through a wrapper.
    far_weight = fit.tuning_at(12)["weight_mixture"]
    assert far_weight > 0
    for predictor in (sim.Auto(), sim.Adjusted(sim.Auto(), trend="linear")):
        assert sim.AdaptiveBands().bands(curves, predictor, [0.8], horizon=12).tuning["weight_mixture"] == far_weight
