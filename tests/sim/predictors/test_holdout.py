from dataclasses import replace

import numpy as np
import pytest

import sim
from sim import FAR, fpca
from sim.compiled import uncompiled
from sim.predictors import holdout
from sim.rolling.fits import fits_at_origins
from tests.reference import sieve as plain


def plain_far_rule(values):
    centred = values - values.mean(axis=0)
    head, held = centred[:-10], centred[-10:]
    variances, vectors = np.linalg.eigh(head.T @ head)
    vectors = vectors[:, variances > 1.5e-8 * variances[-1]][:, ::-1]
    losses = []
    for count in range(1, vectors.shape[1] + 1):
        basis = vectors[:, :count]
        scores = head @ basis
        operator = np.linalg.solve(scores.T @ scores, scores[:-1].T @ scores[1:]) * len(head) / (len(head) - 1)
        losses.append(np.linalg.norm(held[1:] - held[:-1] @ basis @ operator @ basis.T, axis=1).sum())
    return np.argmin(losses) + 1


@pytest.mark.parametrize(("n", "points"), [(40, 45), (90, 21), (150, 45)])
def test_the_far_packages_holdout_is_its_plain_loop(n, points):
    samples = [sim.bands_model(b=0.4, c=0.8, points=points).sample(n, seed).expanding() for seed in range(12)]
    chosen = [holdout.as_in_far(curves, 10) for curves in samples]
    assert chosen == [plain_far_rule(curves.values) for curves in samples]
    assert len(set(chosen)) > 2
    assert chosen != [holdout.by_squared_errors(curves, 10, False) for curves in samples]


@pytest.mark.parametrize("mean", ["training", "own"])
@pytest.mark.parametrize("seed", range(4))
def test_holdout_takes_the_components_with_the_least_error(seed, mean):
    curves = sim.bands_model(0.4, 0.8, points=17).sample(50, seed)
    training, held = curves.values[:40], curves.values[40:]
    held = held - (training if mean == "training" else held).mean(axis=0)

    def error(count):
        forecasts = [plain.far_forecast(count)(training, held[: t + 1], curves.weights, 1) for t in range(9)]
        return np.sum((held[1:] - forecasts) ** 2)

    best = min(range(1, fpca(training).rank + 1), key=error)
    assert FAR(components="holdout", holdout_mean=mean).fit(curves).n_components == best


@pytest.mark.parametrize("rule", ["squared", "far"])
def test_the_holdout_considers_only_as_many_components_as_the_order_allows(rule):
    # Each point is a persistent AR(1) of its own, so the hold-out asks for nearly all 12 components.
    values = np.random.default_rng(0).normal(size=(64, 12))
    for t in range(1, len(values)):
        values[t] -= 0.97 * values[t - 1]
    curves = sim.Curves(values)
    origins = range(50, 64)
    predictor = FAR(components="holdout", holdout_rule=rule, order=12)

    unlimited = [replace(predictor, order=1).fit(curves.head(n)).n_components for n in origins]
    chosen = [predictor.fit(curves.head(n)).n_components for n in origins]
    supported = [(n - 2) // 12 for n in origins]
    assert np.greater(unlimited, supported).any()
    assert np.less_equal(chosen, supported).all()
    with uncompiled():
        assert [origin.fit.n_components for origin in fits_at_origins(predictor, curves, origins, 1)] == chosen
    # A choice that the series supports is left as it is.
    assert [replace(predictor, order=2).fit(curves.head(n)).n_components for n in origins] == unlimited
