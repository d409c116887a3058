"""The shortcuts of the ARH experiments against their plain twins."""

from dataclasses import replace

import numpy as np
import pytest

import sim
from studies.experiments.arh import ForecastError
from studies.experiments.base import Draw

PROCESS = sim.SpectralARH(framework="non_diagonal", terms=6, points=8)


def errors(cell, sizes, rep=0):
    batch = [replace(cell, n=n) for n in sizes]
    return [record["error"] for record in batch[0].replicate(batch, Draw(1, "0", rep))]


@pytest.mark.parametrize("predictor", [sim.Bosq(components=3), sim.KernelPredictor(bandwidth=1.0)])
def test_a_size_has_the_same_record_whichever_others_are_asked_for(predictor):
    cell = ForecastError(process=PROCESS, predictor=predictor)
    sizes = [500, 10_001, 12_345]
    assert errors(cell, sizes) == pytest.approx([errors(cell, [n])[0] for n in sizes], rel=1e-12)


def test_only_long_paths_of_moment_estimators_have_a_new_revision():
    cell = ForecastError(process=PROCESS, predictor=sim.Bosq(), n=10_001)
    assert cell.revisions() == ["long paths 2"]
    assert not replace(cell, n=10_000).revisions()
    assert not replace(cell, predictor=sim.KernelPredictor(bandwidth=1.0)).revisions()


@pytest.mark.slow
def test_the_mean_error_is_the_same_on_both_sides_of_the_change_of_method():
    cell = ForecastError(process=PROCESS, predictor=sim.Bosq(components=6))
    direct, halved = np.array([errors(cell, [10_000, 10_001], rep) for rep in range(300)]).T
    differences = direct - halved
    assert abs(differences.mean()) < 3.5 * differences.std() / np.sqrt(len(differences))


@pytest.mark.parametrize(
    "settings",
    [
        {"bandwidth": 0.5},
        {"bandwidth": 0.25, "distance_power": 2, "damped": True},
        {"bandwidth": 0.01, "kernel": "quadratic", "bandwidth_factor": 2.0},
    ],
)
def test_shared_kernel_forecasts_are_those_of_fit_and_predict(settings):
    fast = ForecastError(process=PROCESS, predictor=sim.KernelPredictor(**settings))
    plain = replace(fast, measures={"bandwidth": lambda fit: fit.bandwidth})
    assert errors(fast, [4, 90, 300]) == pytest.approx(errors(plain, [4, 90, 300]), rel=1e-9)
