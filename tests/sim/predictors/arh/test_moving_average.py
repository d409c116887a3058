import numpy as np
from scipy.signal import lfilter

import sim
from tests.reference.predictors import (
    assert_forecast,
)

SHAPE = np.linspace(1, 2, 5)


def one_score(ar, ma):
    """Curves that are multiples of one shape, and their centred multiples."""
    score = lfilter([1, ma], [1, -ar], np.random.default_rng(0).normal(size=120))
    return sim.Curves(np.outer(score, SHAPE)), score - score.mean()


def test_the_moving_average_solves_its_moment_equation():
    curves, score = one_score(0.0, 0.4)
    correlation = score[1:] @ score[:-1] / (score @ score)
    theta = (1 - np.sqrt(1 - 4 * correlation**2)) / (2 * correlation)  # the invertible root of θ/(1 + θ²) = ρ
    innovations = lfilter([1], [1, theta], score)
    assert_forecast(sim.MAH(components=1), curves, curves.mean + theta * innovations[-1] * SHAPE)


def test_the_arma_fit_is_hannan_and_rissanens_two_regressions():
    curves, score = one_score(0.5, 0.5)
    long = 7  # ⌈1.3·ln 120⌉
    past = np.column_stack([score[long - lag : -lag] for lag in range(1, long + 1)])
    residuals = score[long:] - past @ np.linalg.lstsq(past, score[long:])[0]
    phi, theta = np.linalg.lstsq(np.column_stack([score[long:-1], residuals[:-1]]), score[long + 1 :])[0]
    innovations = lfilter([1, -phi], [1, theta], score)
    expected = phi * (phi * score[-1] + theta * innovations[-1])
    assert_forecast(sim.ARMAH(components=1), curves, curves.mean + expected * SHAPE, horizon=2)
