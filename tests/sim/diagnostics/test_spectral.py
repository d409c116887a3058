import numpy as np
import pytest

import sim
from tests.sim.helpers import process


def test_the_spectral_density_integrates_to_the_covariance():
    curves = process(ar=0.5).sample(100, 6)
    density = sim.spectral_density(curves, np.linspace(-np.pi, np.pi, 32, endpoint=False))
    assert 2 * np.pi * density.mean(axis=0) == pytest.approx(np.cov(curves.values.T, ddof=0))
