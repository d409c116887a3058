import numpy as np
import pytest

import sim

AR = sim.FARMA(ar=[0.5], points=5, burn_in=20)


def test_ridge_and_pls_become_least_squares():
    x = AR.sample(80, 0).values[:, 1:]
    design = np.column_stack([np.ones(80), x])
    expected = design[-1] @ np.linalg.lstsq(design[:-1], x[1:])[0]
    for predictor in (sim.Ridge(lags=1, season="none", penalty=1e-12, differences=False), sim.PLS(components=4)):
        assert predictor.fit(x).predict(x) == pytest.approx(expected)
    assert sim.Drift().fit(x).predict(x, 2) == pytest.approx(x[-1] + 2 * (x[-1] - x[0]) / 79)
