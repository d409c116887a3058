import numpy as np
import pytest

import sim
from tests.reference.predictors import (
    assert_forecast,
    inverse_forecast,
    uneven_series,
)


def test_the_forecast_inverts_the_leading_eigenvalues_and_is_not_projected():
    curves = uneven_series()
    centred = curves.values - curves.mean
    expected = curves.mean + inverse_forecast(centred, curves.weights, centred[-1], np.reciprocal, 3)
    assert_forecast(sim.Parzen(components=3), curves, expected)
    assert sim.Bosq(components=3).fit(curves).predict(curves) != pytest.approx(expected, abs=1e-3)
