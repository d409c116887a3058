"""The quadratic kernel's cross-validation against the general one."""

import numpy as np
import pytest

import sim
from sim.predictors.kernel import quadratic_losses, smoother_losses


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("has_ties", [False, True])
def test_the_quadratic_losses_are_those_of_the_smoother(power, has_ties):
    rng = np.random.default_rng(0)
    places = rng.integers(40, size=30).astype(float) if has_ties else 40 * rng.random(30)
    distances = np.abs(np.subtract.outer(places, places))
    np.fill_diagonal(distances, np.inf)
    responses = rng.normal(size=(30, 4))
    bandwidths = np.geomspace(0.001, 100, 12)
    settings = sim.KernelPredictor(kernel="quadratic", distance_power=power)
    expected = smoother_losses(settings, distances, responses, bandwidths)
    assert quadratic_losses(distances ** (2 * power), responses, bandwidths) == pytest.approx(expected)
