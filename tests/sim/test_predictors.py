import numpy as np
import pytest
import pywt

import sim
from sim import FAR, Curves, InputError, KernelPredictor, ScoreVAR, fpca
from sim.predictors.score_var import functional_fpe
from tests.reference import sieve as plain

CURVES = sim.bands_model(0.4, 0.8, points=17).sample(60, 0)


@pytest.mark.parametrize("horizon", [1, 3])
def test_score_predictors_follow_their_formulas(horizon):
    pairs = [
        (FAR(components=3), plain.far_forecast(3)),
        (ScoreVAR(components=3, order=2), plain.score_var_forecast(3, 2)),
    ]
    for predictor, formula in pairs:
        expected = CURVES.mean + formula(CURVES.values, CURVES.values - CURVES.mean, CURVES.weights, horizon)
        assert predictor.fit(CURVES).predict(CURVES, horizon) == pytest.approx(expected)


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


def test_fpe_is_its_formula_and_picks_the_model():
    pca, n, table = fpca(CURVES), len(CURVES), {}
    for p in (1, 2, 3):
        for d in (1, 2, 3, 4):
            residuals = sim.fit_var(pca.scores[:, :d], p, "least_squares").residuals
            table[p, d] = (n + p * d) / (n - p * d) * np.sum(residuals**2) / (n - p) + pca.eigenvalues[d:].sum()
        assert functional_fpe(pca, p, 4) == pytest.approx([table[p, d] for d in (1, 2, 3, 4)])
    fit = ScoreVAR(max_order=3, max_components=4).fit(CURVES)
    assert (fit.lags, fit.n_components) == min(table, key=table.get)


def test_univariate_forecasts_use_each_score_alone():
    pca = fpca(CURVES)
    ahead = [plain.yule_walker(pca.scores[:, [j]], 2)[0] @ pca.scores[[-1, -2], j] for j in range(3)]
    forecast = sim.UnivariateScores(components=3, order=2).fit(CURVES).predict(CURVES)
    assert forecast == pytest.approx(pca.mean + ahead @ pca.functions[:3])


@pytest.mark.parametrize("predictor", [FAR(components=2), FAR(components=2, order=2), ScoreVAR(components=2, order=2)])
def test_rolling_forecasts_equal_one_fit_for_each_origin(predictor):
    fit, expected = predictor.fit(CURVES), []
    for k in range(20, 59):
        scores = fit.pca.scores[:k, :2]
        is_far = isinstance(predictor, FAR)
        coefficients = plain.yule_walker(scores, fit.lags) * k / (k - 1) if is_far else plain.least_squares(scores, 2)
        expected.append(plain.recurse(coefficients, scores[-fit.lags :], np.zeros((2, 2)))[-1])
    assert fit.rolling_forecasts(20, 2) == pytest.approx(fit.pca.mean + np.array(expected) @ fit.pca.functions[:2])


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


@pytest.mark.parametrize("predictor", [FAR(), ScoreVAR(), sim.UnivariateScores(), KernelPredictor(), sim.Bosq()])
def test_too_few_curves_are_refused(predictor):
    with pytest.raises(InputError, match="needs at least"):
        predictor.fit(Curves(CURVES.values[:2]))


def test_bootstrap_error_selects_the_predictor_that_suits_the_process():
    curves = sim.FARMA(ar=[-0.8], points=11).sample(150, 0)
    selection = sim.select_predictor(curves, {"last": sim.LastCurve(), "far": FAR(), "mean": sim.Mean()}, rng=0)
    assert selection.best == "far"
    assert selection.rmse["far"] < selection.rmse["mean"] < selection.rmse["last"]


def test_resolvent_is_equation_6():
    pca = fpca(CURVES)
    shift, lagged = pca.eigenvalues[0] / np.sqrt(60), pca.scores[:-1].T @ pca.scores[1:] / 59
    ahead = pca.scores[-1] * pca.eigenvalues**2 / (pca.eigenvalues + shift) ** 3 @ lagged
    assert sim.Resolvent(power=2).fit(CURVES).predict(CURVES) == pytest.approx(pca.mean + ahead @ pca.functions)


def test_damped_wavelet_kernel_is_equations_34_and_35():
    x = CURVES.values[:, :16]
    details = pywt.wavedec(x, "haar", "periodization", level=4)[1:]
    distances = sum(2 ** (-j / 2) * np.linalg.norm(each[:-1] - each[-1], axis=1) for j, each in enumerate(details))
    weights = np.exp(-0.5 * (distances / 2) ** 2) / np.sqrt(2 * np.pi)
    expected = x.mean(axis=0) + weights @ (x[1:] - x.mean(axis=0)) / (1 / 59 + weights.sum())
    predictor = KernelPredictor(semimetric="wavelet", wavelet="haar", damped=True, bandwidth=2.0)
    assert predictor.fit(x).predict(x) == pytest.approx(expected)
