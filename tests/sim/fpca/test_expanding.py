import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import Curves, bands_model, fpca
from sim.compiled import uncompiled
from sim.fpca.expanding import ExpandingFPCA, updated_eigenpairs


def walk(kind):
    rng = np.random.default_rng(0)
    if kind == "rank grows":
        low = rng.normal(size=(100, 3)) @ rng.normal(size=(3, 40))
        return Curves(low + rng.normal(size=(100, 40)) * (np.arange(100) > 70)[:, None])
    values = bands_model(0.4, points=40).sample(100, 0).values
    return Curves(values + 1e4 * (kind == "far from zero"), np.cumsum(rng.uniform(0.1, 1, 40)))


@pytest.mark.parametrize("kind", ["plain", "far from zero", "rank grows"])
def test_updated_components_are_those_of_a_fresh_decomposition(kind):
    curves = walk(kind)
    for n in (64, 65, 75, 95, 99):
        fresh, updated = fpca(curves.head(n)), fpca(curves.expanding().head(n))
        assert isinstance(updated, ExpandingFPCA) and updated.n == n
        assert updated.eigenvalues == pytest.approx(fresh.eigenvalues, rel=1e-7)
        signs = np.sign((updated.functions * fresh.functions) @ curves.weights)
        assert np.allclose(updated.scores * signs, fresh.scores, atol=1e-7)
        assert np.allclose(updated.leading(2) * signs[:2], fresh.leading(2), atol=1e-7)
        assert np.allclose(updated.lagged_products() * np.outer(signs, signs), fresh.lagged_products(), atol=1e-6)


def test_updated_components_do_not_depend_on_earlier_calls_and_new_values_start_afresh():
    walked = walk("plain").expanding()
    for n in range(50, 90):
        fpca(walked.head(n))
    assert (fpca(walked.head(90)).functions == fpca(walk("plain").expanding().head(90)).functions).all()
    assert not walked.with_values(-walked.values).expands and not walked.window(1, 90).expands


@given(st.integers(0, 1000), st.integers(1, 30), st.sampled_from(["apart", "tied", "untouched", "tiny"]))
def test_the_secular_equation_gives_lapacks_eigenpairs(seed, size, kind):
    rng = np.random.default_rng(seed)
    diagonal = np.sort(10 ** (rng.uniform(-8, 0, size).round() if kind == "tied" else rng.uniform(-8, 0, size)))[::-1]
    change = rng.normal(size=size) * np.sqrt(diagonal) * 10 ** rng.uniform(-3, 2)
    change[::2] *= {"untouched": 0, "tiny": 1e-12}.get(kind, 1)
    values, vectors = updated_eigenpairs(diagonal, change)
    with uncompiled():
        expected, _ = updated_eigenpairs(diagonal, change)
    assert values == pytest.approx(expected, abs=1e-12 * expected[0])
    matrix = np.diag(diagonal) + np.outer(change, change)
    assert np.allclose(vectors @ matrix @ vectors.T, np.diag(values), rtol=0, atol=1e-10 * expected[0])
