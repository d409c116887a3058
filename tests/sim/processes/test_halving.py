"""Sums that are drawn by halving the step, against those of whole paths."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

import sim
from sim.processes import halving
from sim.processes.halving import Autoregression, gram_at_half_the_step, halved_sums, simulated_gram
from sim.processes.spectral import is_long_path, long_path_sums

FRAMEWORKS = ["diagonal", "pseudo_diagonal", "non_diagonal"]


def plain_rows(process, start, normals):
    """The rows (1, x_k, u_k) of a path, and the value after them."""
    rows = []
    for u in normals:
        rows.append([1, *start, *u])
        start = process.rates * start + u @ process.root
    return np.array(rows), start


@pytest.mark.parametrize("steps", [1, 2, 64, 77])
def test_the_simulated_gram_matrix_is_that_of_the_plain_recursion(steps):
    process = Autoregression(np.array([0.999, -0.9, 0.0]), np.random.default_rng(0).normal(size=(3, 3)))
    rows, last = plain_rows(process, np.ones(3), np.random.default_rng(1).standard_normal((steps, 3)))
    gram, found_last = simulated_gram(process, np.ones(3), steps, np.random.default_rng(1))
    assert gram == pytest.approx(rows.T @ rows)
    assert found_last == pytest.approx(last)


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_halving_the_double_steps_of_a_real_path_gives_back_its_gram_matrix(framework):
    process = sim.SpectralARH(framework=framework, delta1=2.4)._autoregression
    normals = np.random.default_rng(0).standard_normal((60, 50))
    fine, _ = plain_rows(process, np.ones(50), normals)
    rotated = normals.reshape(30, 100) @ process.splitting[:, 50:].T
    coarse, _ = plain_rows(process.doubled, np.ones(50), rotated[:, :50])
    gram = gram_at_half_the_step(np.hstack([coarse, rotated[:, 50:]]), process)
    assert gram == pytest.approx(fine.T @ fine, abs=1e-9)


def summaries(total, lag0, lag1, first, last):
    upper = np.triu_indices(total.shape[1])
    parts = [total, lag0[:, *upper], lag1, np.linalg.solve(lag0, lag1), np.vecdot(last, total), np.vecdot(first, total)]
    return np.hstack([part.reshape(len(total), -1) for part in parts])


@pytest.mark.slow
def test_the_sums_have_the_distribution_of_those_of_whole_paths(monkeypatch):
    """A short, persistent path with an odd number of steps at most levels is where an error would show most."""
    monkeypatch.setattr(halving, "_FEWEST_COARSE_STEPS", 8)
    process = sim.SpectralARH(framework="non_diagonal", c2=0.85, terms=2, points=3)
    n, rng = 76, np.random.default_rng(0)
    rates, vectors, root, stationary_root = process._modes
    paths = np.empty((20_000, n, 2))
    paths[:, 0] = rng.standard_normal((len(paths), 2)) @ stationary_root
    for t in range(1, n):
        paths[:, t] = paths[:, t - 1] * rates + rng.standard_normal((len(paths), 2)) @ root
    paths = paths @ vectors.T
    plain = summaries(paths.sum(axis=1), paths.mT @ paths, paths[:, :-1].mT @ paths[:, 1:], paths[:, 0], paths[:, -1])

    sums = [long_path_sums(process, n, rng) for _ in range(3000)]
    names = ["total", "lag0", "lag1", "first", "last"]
    halved = summaries(*(np.array([getattr(each, name) for each in sums]) for name in names))
    assert ks_2samp(plain, halved, method="asymp").pvalue.min() > 0.01 / plain.shape[1]


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_a_very_long_path_has_the_true_moments(framework):
    process = sim.SpectralARH(framework=framework, delta1=2.4)
    n = 10**9 + 7
    sums = long_path_sums(process, n, np.random.default_rng(0))
    covariance = sums.lag0 / n
    rho = process.operator
    tolerance = 30 * covariance.max() / np.sqrt(n)
    assert covariance - rho @ covariance @ rho == pytest.approx(process.innovation_covariance, abs=tolerance)
    assert sums.lag1 / n == pytest.approx(covariance @ rho, abs=tolerance)


@pytest.mark.parametrize("unit", [1e-40, 1.0, 1e40])
def test_constant_and_collinear_coordinates_stay_so(unit):
    root = unit * np.array([[1.0, 2, 0], [0, 0, 0], [0, 0, 0]])
    n = 10**6
    sums = halved_sums(Autoregression(np.full(3, 0.5), root), np.zeros(3), n, np.random.default_rng(0))
    shape = np.outer([1, 2, 0], [1, 2, 0])
    assert sums.lag0 / sums.lag0[0, 0] == pytest.approx(shape, abs=1e-6)
    assert sums.lag0[0, 0] / n / unit**2 == pytest.approx(4 / 3, rel=0.01)


def test_short_paths_wide_processes_and_subclasses_are_simulated_whole():
    class Other(sim.SpectralARH):
        pass

    assert is_long_path(sim.SpectralARH(), 10_001)
    assert not is_long_path(sim.SpectralARH(), 10_000)
    assert not is_long_path(sim.SpectralARH(terms=201, points=202), 10**6)
    assert not is_long_path(Other(), 10**6)
