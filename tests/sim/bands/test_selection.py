import pytest

import sim
from sim import FAR

CURVES = sim.bands_model(0.3, points=16).sample(50, 0)


def test_predictors_are_selected_on_the_same_futures():
    selection = sim.select_predictor(CURVES, {"one": FAR(), "other": FAR()}, sim.SieveBootstrap(boot=20), rng=0)
    assert selection.rmse["one"] == selection.rmse["other"]


def test_bootstrap_error_selects_the_predictor_that_suits_the_process():
    curves = sim.FARMA(ar=[-0.8], points=11).sample(150, 0)
    selection = sim.select_predictor(curves, {"last": sim.LastCurve(), "far": FAR(), "mean": sim.Mean()}, rng=0)
    assert selection.best == "far"
    assert selection.rmse["far"] < selection.rmse["mean"] < selection.rmse["last"]


@pytest.mark.parametrize("predictors", [{}, [FAR()]])
def test_the_predictors_must_come_by_name(predictors):
    with pytest.raises(sim.InputError, match="predictors must be a dict"):
        sim.select_predictor(CURVES, predictors)
