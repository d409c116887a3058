import numpy as np
import pytest

import sim
from sim.fpca.counts import RULES, count_components, generalised_variance_ratios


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
