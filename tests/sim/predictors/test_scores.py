import numpy as np
import pytest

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


@pytest.mark.parametrize("predictor", [FAR(), ScoreVAR(), sim.UnivariateScores(), KernelPredictor(), sim.Bosq()])
def test_too_few_curves_are_refused(predictor):
    with pytest.raises(InputError, match="needs at least"):
        predictor.fit(Curves(CURVES.values[:2]))


def test_resolvent_is_equation_6():
    pca = fpca(CURVES)
    shift, lagged = pca.eigenvalues[0] / np.sqrt(60), pca.scores[:-1].T @ pca.scores[1:] / 59
    ahead = pca.scores[-1] * pca.eigenvalues**2 / (pca.eigenvalues + shift) ** 3 @ lagged
    assert sim.Resolvent(power=2).fit(CURVES).predict(CURVES) == pytest.approx(pca.mean + ahead @ pca.functions)
