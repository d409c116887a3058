import numpy as np
import pytest

import sim
from sim.linear.longrun import bartlett_sum

CURVES = sim.cusum_model().sample(90, 0)


def test_long_run_covariance_of_a_moving_average_is_the_known_one():
    n, bandwidth, theta = 200_000, 50, 0.5
    curves = sim.FARMA(ma=[theta], points=5).sample(n, 0)
    known = (1 + theta) ** 2 * np.minimum.outer(curves.grid, curves.grid)
    tolerance = 4 * np.sqrt(4 / 3 * bandwidth / n) * known.max() + 2 * theta / bandwidth  # sampling error and bias
    assert sim.long_run_covariance(curves, bandwidth) == pytest.approx(known, abs=tolerance)


def test_plug_in_bandwidth_is_its_formula():
    x, n = (CURVES.values - CURVES.mean) / np.sqrt(50), 90
    terms = {lag: (1 - lag / n ** (1 / 3)) * x[lag:].T @ x[: n - lag] / n for lag in range(5)}
    pilot = terms[0] + sum(terms[lag] + terms[lag].T for lag in range(1, 5))
    weighted = sum(lag * (each + each.T) for lag, each in terms.items())
    assert bartlett_sum(x, n ** (1 / 3)) == pytest.approx(pilot)
    expected = (2 * n * np.sum(weighted**2) / ((np.sum(pilot**2) + np.trace(pilot) ** 2) * 2 / 3)) ** (1 / 3)
    assert sim.plug_in_bandwidth(CURVES) == pytest.approx(expected)
