import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import BrownianBridge, BrownianMotion, Curves, fpca


@pytest.mark.parametrize(("innovations", "offset"), [(BrownianMotion(), 0.5), (BrownianBridge(), 0.0)])
def test_brownian_spectrum_is_the_known_one(innovations, offset):
    n, points = 8000, 201
    pca = fpca(innovations.draw(n, points, np.random.default_rng(1)))
    frequencies = (np.arange(1, 5) - offset) * np.pi
    assert pca.eigenvalues[:4] == pytest.approx(frequencies**-2.0, rel=4 * np.sqrt(2 / n) + 1 / points)
    sines = np.sqrt(2) * np.sin(np.outer(frequencies, np.linspace(0, 1, points)))
    assert np.abs((pca.functions[:4] * sines) @ pca.weights).min() > 0.99


@given(st.integers(3, 30), st.integers(2, 30), st.integers(0, 100))
def test_components_are_orthonormal_and_rebuild_the_curves_on_any_grid(n, points, seed):
    rng = np.random.default_rng(seed)
    curves = Curves(rng.normal(size=(n, points)), np.cumsum(rng.uniform(0.1, 1, points)))
    pca = fpca(curves)
    assert pca.rank == min(n - 1, points)
    assert (pca.functions * curves.weights) @ pca.functions.T == pytest.approx(np.eye(pca.rank), abs=1e-7)
    assert pca.mean + pca.scores @ pca.functions == pytest.approx(curves.values)
    assert pca.scores.var(axis=0) == pytest.approx(pca.eigenvalues)


def test_variance_ratio_rule_takes_the_fewest_components():
    signs = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    pca = fpca(signs * np.sqrt([0.6, 0.3, 0.1]))
    assert [pca.components_for(share) for share in (0.5, 0.85, 0.95)] == [1, 2, 3]
