"""The errors of point forecasts."""

import numpy as np
import pytest

from tests.studies.experiments.helpers import Counted, study

pytestmark = pytest.mark.usefixtures("no_figures")


_ERRORS = "experiment: forecast_error\nreps: 1\nsettings: {process: basis, n: 20}\n"


def test_one_fit_serves_all_horizons(tmp_path):
    Counted.lengths.clear()
    study(tmp_path, _ERRORS, predictor=Counted(), horizon=[1, 2, 3])
    assert Counted.lengths == [16, 17, 18, 19]


def test_a_random_predictor_gives_a_cell_the_same_errors_beside_others(tmp_path_factory):
    def errors(noise, horizon):
        results = study(tmp_path_factory.mktemp("run"), _ERRORS, predictor=Counted(noise), horizon=horizon)
        return results.to_frame()["mse"].tolist()

    assert errors(1.0, [1, 2])[1:] == errors(1.0, 2) != errors(0.0, 2)


def test_the_errors_on_data_are_those_computed_by_hand(tmp_path):
    values = 10 + np.random.default_rng(1).normal(size=(20, 4))
    np.savetxt(tmp_path / "curves.csv", values, delimiter=",")
    text = "experiment: forecast_error_on_data\nsettings: {predictor: mean}\n"
    found = study(tmp_path, text, data=str(tmp_path / "curves.csv")).summary().set_index("criterion")["estimate"]
    misses = np.abs([values[origin] - values[:origin].mean(axis=0) for origin in range(16, 20)])
    expected = [np.mean(misses**2), misses.mean(), 100 * np.mean(misses / values[16:])]
    assert found[["mse", "mae", "mape"]].tolist() == pytest.approx(expected)
