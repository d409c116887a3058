"""Shrinking by the transform's matrices against shrinking level by level."""

import numpy as np
import pytest

from sim.predictors.wavelets import shrink, shrink_by_levels


@pytest.mark.parametrize("points", [2, 7, 64, 101])
@pytest.mark.parametrize(("wavelet", "coarsest"), [("sym8", 3), ("haar", 0), ("db4", 9)])
def test_the_matrices_give_the_same_curves(points, wavelet, coarsest):
    rng = np.random.default_rng(points)
    arguments = rng.normal(size=(3, points)), np.sort(rng.random(points)), wavelet, coarsest, 0.01, 1.5
    assert shrink(*arguments) == pytest.approx(shrink_by_levels(*arguments), abs=1e-10)
