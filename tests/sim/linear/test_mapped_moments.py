"""The moments after a linear map are those of the mapped curves."""

import numpy as np
import pytest

import sim
from sim.linear.moments import Moments


def kernels(moments):
    return np.array([moments.basis.values.T @ lag @ moments.basis.values for lag in (moments.lag0, moments.lag1)])


@pytest.mark.parametrize(("n", "rank"), [(40, 9), (40, 3), (5, 9)])
def test_mapped_moments_are_the_moments_of_mapped_curves(n, rank):
    rng = np.random.default_rng(0)
    curves = sim.Curves(rng.normal(size=(n, 9)), np.sort(rng.random(9)))
    left, right = rng.normal(size=(9, rank)), rng.normal(size=(rank, 9))
    expected = Moments.of(curves.with_values(curves.values @ left @ right))
    moments = Moments.of(curves)
    coefficients = moments.basis.values @ left
    for mapped in (moments.transformed(coefficients @ right), moments.combined(coefficients, right)):
        assert mapped.lag0 == pytest.approx(expected.lag0, abs=1e-8)
        assert kernels(mapped) == pytest.approx(kernels(expected), abs=1e-8)
