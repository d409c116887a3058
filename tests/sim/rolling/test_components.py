import numpy as np
import pytest

import sim
from sim.fpca.components import decompose
from sim.rolling import components
from sim.rolling.components import expanding_moments


def series(kind, n=50, points=30):
    rng = np.random.default_rng(3)
    values = rng.normal(size=(n, points)).cumsum(axis=1)
    values[1:] += 0.6 * values[:-1]
    grid = np.linspace(0, 1, points)
    if kind == "low rank":
        values = values[:, :3] @ rng.normal(size=(3, points))
    elif kind == "smooth":
        values = rng.normal(size=(n, 12)) * 0.1 ** np.arange(12) @ np.cos(np.pi * np.outer(range(12), grid))
    elif kind == "repeated":
        values[25:32] = values[4]
    elif kind == "tied":
        values = np.tile(np.vstack([np.eye(points)[:5], -np.eye(points)[:5]]), (n // 10, 1))
    elif kind == "wakes up":
        values[:35, :4] = 2.5
    elif kind == "uneven":
        grid = grid**2
    elif kind == "far from zero":
        values += 1e6
    return sim.Curves(values, grid)


KINDS = ["plain", "low rank", "smooth", "repeated", "tied", "wakes up", "uneven", "far from zero"]


@pytest.mark.parametrize("kind", KINDS)
def test_updated_moments_are_those_of_a_full_decomposition(kind):
    curves = series(kind)
    for n, moments in zip(range(20, 47), expanding_moments(curves, range(20, 47), holdout=3), strict=True):
        pca, whole = moments.pca, decompose(curves.head(n), center=True)
        assert (pca.n, pca.rank) == (n, whole.rank)
        assert pca.eigenvalues == pytest.approx(whole.eigenvalues, abs=1e-9 * whole.eigenvalues[0])

        # Eigenfunctions have no fixed sign, and ties leave them free, so the comparison is on the grid.
        centred = curves.values[:n] - whole.mean
        lagged = centred[:-1].T @ centred[1:]
        assert np.allclose(pca.scores @ pca.functions, centred, atol=1e-5)
        assert np.allclose(pca.functions.T @ moments.lagged_products @ pca.functions, lagged, atol=1e-4)
        assert np.allclose(pca.scores.T @ pca.scores / n, np.diag(pca.eigenvalues), atol=1e-8)
        assert np.allclose(moments.coming_scores, pca.project(curves.values[n : n + 3]))


def test_one_decomposition_serves_while_the_rank_grows(monkeypatch):
    lengths = []

    def counted(head, center):
        lengths.append(len(head))
        return decompose(head, center)

    monkeypatch.setattr(components, "decompose", counted)
    ranks = [moments.pca.rank for moments in expanding_moments(series("plain"), range(20, 45))]
    assert ranks == [min(n - 1, 30) for n in range(20, 45)]
    assert lengths == [20]


def test_a_constant_point_stays_exactly_constant():
    for moments in expanding_moments(series("wakes up"), range(20, 36)):
        assert (moments.pca.mean[:4] == 2.5).all()
        assert not moments.pca.functions[:, :4].any()
