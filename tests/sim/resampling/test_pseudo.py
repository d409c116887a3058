import numpy as np
import pytest

import sim
from sim import Curves, SieveBootstrap
from tests.reference import sieve as plain

ROTATING = np.array([[0.5, 0.6], [-0.3, 0.2]])  # with unit noise this VAR is not time-reversible


def rotating_curves(n):
    rng = np.random.default_rng(3)
    scores = plain.recurse(ROTATING, np.zeros((1, 2)), rng.normal(size=(n, 2)))
    return Curves(np.hstack([scores, 0.1 * rng.normal(size=(n, 4))]))


@pytest.mark.parametrize(("k", "p"), [(1, 1), (3, 2), (1, 5), (39, 2)])
def test_pseudo_series_end_in_the_observed_curves(k, p):
    curves = rotating_curves(40)
    pseudo = SieveBootstrap(k=k, p=p, m=2).sample(curves, 5, rng=0)
    assert np.allclose(pseudo[:, -k:], curves.values[-k:])
    assert not np.allclose(pseudo[:, -k - 1], curves.values[-k - 1])


def test_backward_pseudo_series_have_the_fitted_autocovariances():
    curves, count = rotating_curves(600), 400
    bootstrap = SieveBootstrap(m=2, p=1)
    fit = bootstrap.fit(curves)
    scores = fit.pca.project(bootstrap.sample(curves, count, rng=1), 2)[:, :-30]  # away from the fixed end
    (matrix,), noise = fit.forward.coefficients, np.cov(fit.forward.residuals.T, bias=True)
    lag0 = np.linalg.solve(np.eye(4) - np.kron(matrix, matrix), noise.ravel()).reshape(2, 2)
    for lag in (0, 1, 2):
        each = np.einsum("bti,btj->bij", scores[:, lag:], scores[:, : scores.shape[1] - lag]) / (scores.shape[1] - lag)
        expected, tolerance = np.linalg.matrix_power(matrix, lag) @ lag0, 4 * each.std(axis=0) / np.sqrt(count)
        assert (np.abs(each.mean(axis=0) - expected) < tolerance).all()
        assert lag == 0 or np.abs(expected - expected.T).max() > 10 * tolerance.max()


def test_a_pseudo_series_starts_in_its_stationary_distribution():
    rng, count = np.random.default_rng(0), 4000
    scores = plain.recurse(np.array([[0.9]]), np.zeros((1, 1)), rng.normal(size=(200, 1)))
    fit = sim.SieveTest(m=1, p=1).fit(np.hstack([scores, 0.01 * rng.normal(size=(len(scores), 2))]))
    paths = fit.forward_series(fit.draw_series(rng, count)).scores[:, 0]
    assert paths[0].var() / paths[-1].var() == pytest.approx(1, abs=4 * np.sqrt(4 / count))
