import tracemalloc

import numpy as np
import pytest

from sim import SpectralARH
from sim.linear.moments import RunningSums
from tests.sim.helpers import coefficients

FRAMEWORKS = ["diagonal", "pseudo_diagonal", "non_diagonal"]


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_path_has_the_operator_and_the_innovation_covariance(framework):
    n, process = 40_000, SpectralARH(framework=framework, terms=6, points=8)
    x = coefficients(process, process.sample(n, 0))
    noise, covariance = x[1:] - x[:-1] @ process.operator, process.innovation_covariance
    scale = np.sqrt(np.outer(np.diagonal(covariance), np.diagonal(covariance)))
    assert (np.abs(noise.T @ noise / n - covariance) < 4.5 * np.sqrt(2 / n) * scale).all()
    assert np.abs(np.corrcoef(x[:-1].T, noise.T)[:6, 6:]).max() < 4.5 / np.sqrt(n)


def test_the_repair_of_the_covariance_is_stated_where_it_is_needed():
    process = SpectralARH(framework="non_diagonal")
    assert "11 negative eigenvalues" in process.notes()[0]
    assert np.linalg.eigvalsh(process.innovation_covariance).min() > -1e-12
    assert SpectralARH().notes() == []


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_streamed_sums_equal_those_in_memory(framework):
    process = SpectralARH(framework=framework)
    x = coefficients(process, process.sample(3500, 1))
    for n, sums in process.running_sums([750, 1000, 1001, 3500], 1).items():
        for name, expected in vars(RunningSums.of(x[:n])).items():
            assert getattr(sums, name) == pytest.approx(expected, abs=1e-8)


def test_streaming_memory_does_not_grow_with_n():
    def peak(n):
        tracemalloc.start()
        process.running_sums([n], 0)
        _, size = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return size

    process = SpectralARH()
    process.running_sums([10], 0)
    assert peak(60_000) < 1.2 * peak(5000)
