import numpy as np
import pytest

from sim.linear.gibbs import Observations, Parameters, draw_states, gibbs


@pytest.mark.parametrize("order", [1, 2])
def test_the_banded_draw_of_the_states_has_the_dense_law(order):
    rng = np.random.default_rng(0)
    basis = rng.standard_normal((4, 2))
    values = np.where(rng.random((6, 4)) < 0.3, np.nan, rng.standard_normal((6, 4)))
    data = Observations.of(values, basis)
    given = Parameters(
        np.array([0.3, -1]), 0.4 * rng.standard_normal((2 * order, 2)), np.array([[1, 0.4], [0.4, 0.5]]), 0.7
    )
    precision = np.diag(0.1 * (np.arange(12) < 2 * order))
    linear = data.products.ravel() / 0.7
    for t in range(6):
        precision[2 * t : 2 * t + 2, 2 * t : 2 * t + 2] += data.grams[t] / 0.7
        if t >= order:
            innovation = np.zeros((2, 12))
            innovation[:, 2 * (t - order) : 2 * t + 2] = np.hstack([-given.weights.T, np.eye(2)])
            precision += innovation.T @ np.linalg.solve(given.covariance, innovation)
            linear += innovation.T @ np.linalg.solve(given.covariance, given.constant)
    assert draw_states(data, given, None).ravel() == pytest.approx(np.linalg.solve(precision, linear))
    draws = np.array([draw_states(data, given, rng).ravel() for _ in range(1500)])
    assert np.cov((draws @ np.linalg.cholesky(precision)).T) == pytest.approx(np.eye(12), abs=4.5 * np.sqrt(2 / 1500))


def test_the_gibbs_sampler_recovers_known_parameters_from_sparse_noisy_curves():
    rng = np.random.default_rng(1)
    truth = Parameters(np.array([0.2, 0]), np.array([[0.6, 0.3], [0, -0.4]]), np.array([[0.5, 0.1], [0.1, 0.3]]), 0.25)
    states = rng.multivariate_normal(truth.constant, truth.covariance, 600)
    for t in range(1, 600):
        states[t] += states[t - 1] @ truth.weights
    basis = np.column_stack([np.ones(20), np.linspace(-1.7, 1.7, 20)])
    values = states @ basis.T + rng.normal(0, 0.5, (600, 20))
    draws, _ = gibbs(Observations.of(np.where(rng.random(values.shape) < 0.7, np.nan, values), basis), 1, 300, 50, rng)
    for true, drawn in zip(truth, zip(*draws, strict=True), strict=True):
        spread = np.std(drawn, axis=0)
        assert (np.abs(np.mean(drawn, axis=0) - true) < 4 * spread).all()
        assert spread.max() < 0.08
