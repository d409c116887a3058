"""The ARH experiments against the paper's formulas, and their shortcuts against their plain twins."""

from dataclasses import replace

import numpy as np
import pytest

import sim
import studies
from studies.experiments.arh import ForecastError
from studies.experiments.base import Draw
from tests.studies.experiments.helpers import first_replication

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


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("framework", ["diagonal", "pseudo_diagonal", "non_diagonal"])
def test_squared_error_of_least_squares_is_its_asymptotic_value(framework):
    """With all d components, n·E‖(ρ̂ − ρ)X‖² tends to d·tr(C_ε)."""
    n, settings = 1000, {"framework": framework, "terms": 6, "points": 8}
    results = studies.run("arh_table9", scenario=13, estimator="bosq", components=6, n=n, reps=400, jobs=1, **settings)
    scaled = n * results.to_frame()["error"] ** 2
    assert scaled.mean() == pytest.approx(
        6 * np.trace(sim.SpectralARH(**settings).innovation_covariance), abs=4 * scaled.sem()
    )


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("estimator", ["bosq", "kernel_1.2"])
def test_forecast_error_is_equation_54_or_55_on_the_grid(estimator):
    experiment, record, rng = first_replication("arh_table13", scenario=21, estimator=estimator, n=750)
    x, step = experiment.process.sample(750, rng).values, 4 / 64
    sines = np.sqrt(0.5) * np.sin(np.pi * np.outer(np.arange(1, 51), (np.arange(64) + 0.5) * step) / 4)
    k = 6 if estimator == "bosq" else 50
    truth = sines[:k].T @ experiment.process.operator[:k, :k] @ sines[:k] @ x[-1] * step
    if estimator == "bosq":
        values, vectors = (each[..., -k:] for each in np.linalg.eigh(x.T @ x / 750))
        forecast = vectors @ vectors.T @ (x[1:].T @ x[:-1] / 749) @ (vectors / values) @ vectors.T @ x[-1]
    else:
        weights = np.exp(-0.5 * (np.sum((x[:-1] - x[-1]) ** 2, axis=1) * step / 1.2) ** 2)
        forecast = weights @ x[1:] / weights.sum()
    assert record["error"] == pytest.approx(np.sqrt(np.sum((forecast - truth) ** 2) * step))


@pytest.mark.usefixtures("no_figures")
def test_bound_77_on_the_coefficients():
    experiment, record, rng = first_replication("arh_table1", n=3000, delta1=1.5)
    process, k = experiment.process, 8
    x = process.sample(3000, rng).values @ process.basis.values.T * 4 / 64
    values, vectors = (each[..., ::-1][..., :k] for each in np.linalg.eigh(x.T @ x / 3000))
    lagged = np.sum((x[1:] @ vectors) * (x[:-1] @ vectors), axis=0) / 2999
    rho, known = 0.8 * np.arange(1, 51) ** -1.1, lagged / np.arange(1, k + 1) ** -1.5
    distances = np.linalg.norm(vectors * np.sign(np.diagonal(vectors)) - np.eye(50, k), axis=0)
    bound = (
        np.abs(lagged / values - known).max() + np.abs(known - rho[:k]).max() + 2 * np.abs(known) @ distances + rho[k]
    )
    assert record["error"] == pytest.approx(bound)
