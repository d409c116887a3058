import numpy as np
import pytest
import pywt

import sim
from sim import KernelPredictor, fpca

SMALL = {"points": 17, "burn_in": 20}


OPERATOR = sim.IntegralOperator("exponential", 0.4)


ARH = sim.FARMA(ar=[OPERATOR], **SMALL)


CURVES = sim.bands_model(0.4, 0.8, points=17).sample(60, 0)


def test_the_relative_kernel_predictor_follows_a_level_that_it_never_saw():
    values = ARH.sample(80, 2).values + 2 * np.arange(80)[:, None]

    def error(relative):
        fit = sim.KernelPredictor(semimetric="wavelet", relative=relative).fit(values[:60])
        return np.mean([(fit.predict(values[:seen]) - values[seen]) ** 2 for seen in range(60, 80)])

    assert error(True) < 2 < 100 < error(False)


def test_with_no_similar_curve_the_damped_kernel_draws_from_all():
    values = np.random.default_rng(0).normal(size=(200, 16))
    predictor = sim.KernelPredictor(semimetric="wavelet", damped=True, bandwidth=1e-6)
    bands = sim.NeighbourBands().bands(values, predictor, [0.8], rng=1)
    assert np.mean(bands.pointwise_upper - bands.pointwise_lower) == pytest.approx(2 * 1.2816, rel=0.05)


@pytest.mark.parametrize("semimetric", ["l2", "pca", "derivative"])
def test_kernel_predictor_is_the_weighted_mean_of_the_successors(semimetric):
    x = CURVES.values
    features = {
        "l2": x / np.sqrt(17),
        "pca": fpca(CURVES).scores[:, :4],
        "derivative": np.gradient(x, CURVES.grid, axis=1) / np.sqrt(17),
    }[semimetric]
    squares = [np.sum((features[t - 1 : t + 1] - features[-2:]) ** 2) for t in range(1, 57)]
    weights = np.exp(-0.5 * np.array(squares) / 2.5**2)
    forecast = KernelPredictor(semimetric=semimetric, bandwidth=2.5, lags=2).fit(CURVES).predict(CURVES, 3)
    assert forecast == pytest.approx(weights @ x[4:] / weights.sum())


@pytest.mark.parametrize("rule", ["cv", "gcv"])
def test_chosen_bandwidth_beats_its_multiples(rule):
    x, chosen = CURVES.values, KernelPredictor(bandwidth=rule).fit(CURVES).bandwidth

    def loss(bandwidth):
        smoother = np.exp(-0.5 * np.mean((x[:-1, None] - x[:-1]) ** 2, axis=2) / bandwidth**2)
        smoother -= np.eye(59) * (rule == "cv")
        smoother /= smoother.sum(axis=1, keepdims=True)
        return np.sum((x[1:] - smoother @ x[1:]) ** 2) / (1 - np.trace(smoother) / 59) ** 2

    assert loss(chosen) < min(loss(chosen * 1.5), loss(chosen / 1.5))
    assert KernelPredictor(bandwidth=rule, bandwidth_factor=2).fit(CURVES).bandwidth == 2 * chosen


@pytest.mark.parametrize("kernel", ["gaussian", "quadratic"])
def test_a_bandwidth_without_neighbours_takes_the_nearest_curve(kernel):
    nearest = np.argmin(CURVES.norm(CURVES.values[:-1] - CURVES.values[-1]))
    forecast = KernelPredictor(kernel=kernel, bandwidth=1e-200).fit(CURVES).predict(CURVES)
    assert forecast == pytest.approx(CURVES.values[nearest + 1])


def test_damped_wavelet_kernel_is_equations_34_and_35():
    x = CURVES.values[:, :16]
    details = pywt.wavedec(x, "haar", "periodization", level=4)[1:]
    distances = sum(2 ** (-j / 2) * np.linalg.norm(each[:-1] - each[-1], axis=1) for j, each in enumerate(details))
    weights = np.exp(-0.5 * (distances / 2) ** 2) / np.sqrt(2 * np.pi)
    expected = x.mean(axis=0) + weights @ (x[1:] - x.mean(axis=0)) / (1 / 59 + weights.sum())
    predictor = KernelPredictor(semimetric="wavelet", wavelet="haar", damped=True, bandwidth=2.0)
    assert predictor.fit(x).predict(x) == pytest.approx(expected)
