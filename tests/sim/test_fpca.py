import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import BrownianBridge, BrownianMotion, Curves, InputError, as_curves, bands_model, fpca
from sim.compiled import uncompiled
from sim.fpca.expanding import ExpandingFPCA, updated_eigenpairs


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


def test_weights_are_equal_on_an_even_grid_and_else_follow_the_spacing():
    assert Curves(np.eye(4), [10, 20, 30, 40]).weights == pytest.approx([0.25] * 4)
    uneven = as_curves(pd.DataFrame(np.eye(4), columns=[0, 1, 2, 10]))
    assert uneven.weights == pytest.approx(np.array([1, 1, 4.5, 8]) / 14.5)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, 2, 3], "shape"),
        ([[1, 2], [3, np.nan]], "Curve 2 .* point 2"),
        (np.ones((5, 3)), "the same"),
        ([["a"]], "numbers"),
    ],
)
def test_unusable_curves_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        fpca(values)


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
