"""Each experiment against a computation that shares no code with it."""

import numpy as np
import pytest

import sim
import studies
from studies.config.overrides import from_python
from studies.engine.plan import make_plan
from studies.experiments.base import Draw

pytestmark = pytest.mark.usefixtures("no_figures")


def first_replication(study, **keys):
    """The experiment, its record, and a generator that repeats its data."""
    plan = make_plan(study, from_python(keys))
    (cell,) = plan.design.cells
    experiment, draw = plan.experiments[cell.key], Draw(plan.design.seed, cell.stream, 0)
    return experiment, experiment.replicate([experiment], draw)[0], draw.data_rng()


@pytest.mark.parametrize("framework", ["diagonal", "pseudo_diagonal", "non_diagonal"])
def test_squared_error_of_least_squares_is_its_asymptotic_value(framework):
    """With all d components, n·E‖(ρ̂ − ρ)X‖² tends to d·tr(C_ε)."""
    n, settings = 1000, {"framework": framework, "terms": 6, "points": 8}
    results = studies.run("arh_table9", scenario=13, estimator="bosq", components=6, n=n, reps=400, jobs=1, **settings)
    scaled = n * results.to_frame()["error"] ** 2
    assert scaled.mean() == pytest.approx(
        6 * np.trace(sim.SpectralARH(**settings).innovation_covariance), abs=4 * scaled.sem()
    )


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


def test_rolling_origin_forecasts_the_last_fifth():
    experiment, record, rng = first_replication("bands_table2", n=50, level=0.8, predictor="last", horizon=2, boot=20)
    x = experiment.process.sample(50, rng).values
    assert record["mse"] == pytest.approx(np.mean((x[41:] - x[39:-2]) ** 2))


def test_coverage_centres_the_futures_on_the_estimate_and_coverage_true_on_the_operator():
    keys = {"n": 40, "level": 0.9, "futures": 300}
    band = {"method": "aue", "predictor": "mean", "norm": "band"}
    for more in ({"residuals": "fitted", "norm": "l2"}, band):
        experiment, record, rng = first_replication("regions_table1", **keys, **more)
        process = experiment.process
        curves, noise = process.sample(40, rng), process.noise(300, rng)
        if more is band:
            bands = experiment.method.bands(curves, experiment.predictor, [0.9])
            futures = [centre + noise for centre in (bands.forecast, process.conditional_mean(curves))]
            inside = [((bands.lower <= each) & (each <= bands.upper))[:, 1:-1].all(axis=1) for each in futures]
        else:
            forecast = experiment.predictor.fit(curves).predict(curves)
            gaps = (noise, process.conditional_mean(curves) + noise - forecast)
            inside = [curves.norm(gap) <= record["radius"] for gap in gaps]
        assert record["coverage"] != record["coverage_true"]
        assert [record["coverage"], record["coverage_true"]] == pytest.approx(np.mean(inside, axis=1))
