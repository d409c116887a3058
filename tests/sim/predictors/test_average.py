import pytest

import ftslab
import sim
from sim.predictors.forward import forward_errors
from tests.reference.predictors import assert_forecast, uneven_series

CURVES = ftslab.bands_model(points=8).sample(40, 0)


def test_the_forecast_is_the_weighted_mean_of_the_members():
    curves = uneven_series()
    average = sim.Average([sim.Mean(), sim.LastCurve()], weights=[1, 3])
    assert_forecast(average, curves, 0.25 * curves.values.mean(axis=0) + 0.75 * curves.values[-1])


@pytest.mark.usefixtures("no_figures")
def test_an_average_has_the_weighted_forward_errors_of_its_members():
    members = [ftslab.FAR(), ftslab.LastCurve()]
    own, *others = (
        forward_errors(predictor, predictor.fit(CURVES), CURVES, 2, 15)
        for predictor in (ftslab.Average(members, [3, 1]), *members)
    )
    assert own == pytest.approx(0.75 * others[0] + 0.25 * others[1])
