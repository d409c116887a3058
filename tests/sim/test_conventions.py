"""The conventions that public code has, and the rules for the number of components."""

import numpy as np
import pytest

import sim
from sim.fpca.counts import RULES, count_components, generalised_variance_ratios
from sim.predictors import holdout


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


def test_leave_one_out_fitted_values_give_the_predictive_residuals():
    curves = sim.regions_model(points=20).sample(60, 1)

    def errors(**settings):
        return sim.ResidualBootstrap(boot=50, **settings).errors(curves, sim.KernelPredictor(), rng=2).errors

    assert np.array_equal(errors(fitted_values="leave_one_out"), errors(residuals="predictive"))
    assert not np.allclose(errors(), errors(residuals="predictive"))


def test_aues_symmetric_multiple_is_the_least_that_holds_the_share_and_brents_is_no_less_near():
    curves = sim.bands_model(points=21).sample(160, 3)
    bands = {
        name: sim.AueBands(multiple=name, first_origin=60).bands(curves, sim.Mean(), [0.8])
        for name in ("symmetric", "brent")
    }
    assert bands["symmetric"].tuning["first_origin"] == 60
    errors = np.array([curves.values[seen] - curves.values[:seen].mean(axis=0) for seen in range(60, 160)])
    for band in bands.values():
        assert band.upper - band.forecast == pytest.approx(band.forecast - band.lower)
    half = (bands["symmetric"].upper - bands["symmetric"].forecast)[0]
    assert (np.abs(errors) <= half * (1 + 1e-9)).all(axis=1).sum() == 80
    multiple = (bands["brent"].upper - bands["brent"].forecast)[0, 1:] / errors.std(axis=0, ddof=1)[1:]
    assert np.ptp(multiple) < 1e-9
    assert half[-1] / errors[:, -1].std(ddof=1) <= multiple[0] <= 10


def test_the_frobenius_scaling_weakens_the_moving_average():
    def lag_one(norm):
        curves = sim.FourierFMA(scales="mixed", operator_norm=norm).sample(4000, 5)
        return np.linalg.norm(curves.values[1:].T @ curves.values[:-1])

    assert lag_one("frobenius") < 0.9 * lag_one("spectral")


@pytest.mark.parametrize("rule", ["aic", "bic", "eigenvalue_ratio"])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_rule_finds_the_dimension_of_curves_under_white_noise(rule, noise):
    rng = np.random.default_rng(6)
    basis = np.linalg.qr(rng.standard_normal((30, 3)))[0].T
    values = rng.standard_normal((300, 3)) * [3, 2, 1.5] @ basis + noise * rng.standard_normal((300, 30))
    assert count_components(sim.fpca(values), rule, 0.85) == 3


def test_the_generalised_ratio_asks_for_a_weak_component_only_if_it_is_dependent():
    def second(ar):
        return sim.fpca(
            sim.BasisProcess(scores=[sim.ARFIMA(), sim.ARFIMA(ar=[ar], scale=0.7 * (1 - ar**2) ** 0.5)]).sample(2000, 7)
        )

    assert [count_components(second(ar), "gvr", 0.85) for ar in (0.0, 0.9)] == [1, 2]
    assert generalised_variance_ratios(second(0.9))[-1] == 1


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_serves_the_sieve_and_the_predictors(rule):
    curves = sim.bands_model(points=21).sample(60, 8)
    bands = sim.SieveBands(m=rule, boot=50).bands(curves, sim.FAR(components=rule), [0.8], rng=9)
    assert bands.tuning["m"] == bands.tuning["components"] == count_components(sim.fpca(curves), rule, 0.85)
