import numpy as np
import pytest

import sim
from tests.reference.predictors import (
    assert_forecast,
    uneven_series,
)

CURVES = uneven_series(30)
VALUES = CURVES.values


@pytest.mark.parametrize(
    ("predictor", "horizon", "expected"),
    [
        (sim.Mean(), 2, VALUES.sum(axis=0) / 30),
        (sim.LastCurve(), 2, VALUES[29]),
        (sim.Drift(), 3, VALUES[29] + 3 * np.diff(VALUES, axis=0).mean(axis=0)),
        (sim.SeasonalNaive(season=7), 2, VALUES[31 - 7]),
        (sim.SeasonalNaive(season=7), 9, VALUES[38 - 14]),
    ],
)
def test_each_baseline_is_its_formula(predictor, horizon, expected):
    assert_forecast(predictor, CURVES, expected, horizon)
