import numpy as np
import pytest

import sim
from sim import FARMA, IntegralOperator


def test_the_frobenius_scaling_weakens_the_moving_average():
    def lag_one(norm):
        curves = sim.FourierFMA(scales="mixed", operator_norm=norm).sample(4000, 5)
        return np.linalg.norm(curves.values[1:].T @ curves.values[:-1])

    assert lag_one("frobenius") < 0.9 * lag_one("spectral")


def test_farma_obeys_its_recursion():
    kernel = IntegralOperator("volterra", 1.5)
    process = FARMA(ar=[kernel, 0.3], ma=[0.8], points=11, burn_in=0)
    x, noise = process.sample(30, 4).values, process.noise(31, np.random.default_rng(4))
    assert x[2:] == pytest.approx(x[1:-1] @ kernel.matrix(11).T + 0.3 * x[:-2] + noise[3:] + 0.8 * noise[2:-1])


def test_moving_average_has_its_autocorrelations():
    n = 20_000
    end = FARMA(ma=[0.5], points=5).sample(n, 0).values[:, -1]
    correlations = [np.corrcoef(end[lag:], end[:-lag])[0, 1] for lag in (1, 2)]
    assert correlations == pytest.approx([0.4, 0], abs=4 * np.sqrt(1.32 / n))  # Bartlett's formula


@pytest.mark.parametrize("setting", ["ar", "ma"])
@pytest.mark.parametrize("operator", [0.5, IntegralOperator("minimum")])
def test_an_operator_outside_a_list_is_refused_with_advice(setting, operator):
    with pytest.raises(sim.InputError, match=f"{setting}=.* must be a list"):
        FARMA(**{setting: operator})
