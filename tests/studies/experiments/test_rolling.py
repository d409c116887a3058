"""Tests of studies/experiments/rolling.py."""

import numpy as np
import pytest

from tests.studies.experiments.helpers import first_replication, study


@pytest.mark.usefixtures("no_figures")
def test_a_table_says_when_the_forecast_is_not_the_predictors_own(tmp_path):
    results = study(tmp_path, "reps: 2\nsettings: {process: basis, n: 40, predictor: mean, method: conformal}\n")
    assert "a part of the sample" in (results.directory / "table.md").read_text()


@pytest.mark.usefixtures("no_figures")
def test_rolling_origin_forecasts_the_last_fifth():
    experiment, record, rng = first_replication("bands_table2", n=50, level=0.8, predictor="last", horizon=2, boot=20)
    x = experiment.process.sample(50, rng).values
    assert record["mse"] == pytest.approx(np.mean((x[41:] - x[39:-2]) ** 2))
