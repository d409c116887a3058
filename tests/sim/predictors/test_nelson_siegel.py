import numpy as np
import pytest

import sim


def test_nelson_siegel_recovers_its_decay_and_beats_the_last_curve_on_its_own_model():
    maturities = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
    slope = (1 - np.exp(-0.7 * maturities)) / (0.7 * maturities)
    loadings = np.array([np.ones(10), slope, slope - np.exp(-0.7 * maturities)])
    rng = np.random.default_rng(1)
    factors = np.zeros((400, 3))
    for time in range(1, 400):
        factors[time] = 0.5 * factors[time - 1] + rng.standard_normal(3)
    curves = sim.Curves(factors @ loadings + rng.normal(0, 0.01, (400, 10)), maturities)
    fit = sim.NelsonSiegel().fit(curves)
    assert fit.decay == pytest.approx(0.7, rel=0.1)
    gaps = [fit.predict(curves.head(seen)) - 0.5 * factors[seen - 1] @ loadings for seen in range(300, 400)]
    assert np.mean(np.square(gaps)) < 20 / 400  # about two coefficients for each of three factors
