import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.regression.linear_model import yule_walker
from statsmodels.tsa.api import VAR

from sim import InputError, fit_var, select_order
from sim.linear.longrun import kpss_statistic
from sim.linear.simplex import best_convex_weights, by_least_squares
from sim.linear.var import aicc, highest_order, spectral_radius
from tests.reference import sieve as plain

COEFFICIENTS = np.array([[0.5, 0.4, -0.3, 0.0], [-0.2, 0.3, 0.1, 0.3]])


def series(n, seed=0):
    path = plain.recurse(COEFFICIENTS, np.zeros((2, 2)), np.random.default_rng(seed).normal(size=(n, 2)))
    return path - path.mean(axis=0)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_fits_agree_with_independent_implementations(order):
    scores = series(200)
    oracle, ours = VAR(scores).fit(order, trend="n"), fit_var(scores, order, "least_squares")
    assert ours.coefficients == pytest.approx(oracle.coefs)
    assert ours.residuals == pytest.approx(oracle.resid)
    assert np.hstack(fit_var(scores, order).coefficients) == pytest.approx(plain.yule_walker(scores, order))
    univariate = yule_walker(scores[:, 0], order, method="mle", result_object=False)[0]
    assert fit_var(scores[:, :1], order).coefficients.ravel() == pytest.approx(univariate)


@pytest.mark.parametrize("estimator", ["yule_walker", "least_squares"])
def test_aicc_is_the_printed_formula(estimator):
    n, m, scores = 80, 2, series(80)
    expected = []
    for p in range(1, 7):
        residuals = fit_var(scores, p, estimator).residuals
        penalty = n * (n * m + p * m**2) / (n - m * (p + 1) - 1)
        expected.append(n * np.log(np.linalg.det(residuals.T @ residuals / n)) + penalty)
    assert aicc(scores, 6, estimator) == pytest.approx(expected)
    assert select_order(scores, 6, estimator) == np.argmin(expected) + 1


def test_yule_walker_is_stable_even_for_an_explosive_series():
    scores = np.outer(1.1 ** np.arange(60), [1, 2]) + np.random.default_rng(0).normal(size=(60, 2))
    assert (
        spectral_radius(fit_var(scores, 2).coefficients)
        < 1
        < spectral_radius(fit_var(scores, 2, "least_squares").coefficients)
    )


def test_orders_that_cannot_be_fitted_are_refused_or_left_out_of_the_search():
    with pytest.raises(InputError, match="p=12 with m=2 needs at least 28 curves; there are 20"):
        fit_var(series(20), 12)
    assert len(aicc(series(12), 9)) == highest_order(12, 2, 9, "yule_walker") == 4


@given(seed=st.integers(0, 999), count=st.integers(1, 40), ridge=st.sampled_from([1e-6, 1e-2, 1.0]))
def test_convex_weights_by_exchanges_are_those_of_least_squares(seed, count, ridge):
    rng = np.random.default_rng(seed)
    errors = rng.normal(size=(count, 5)) * rng.uniform(0.1, 2, (count, 1)) + rng.normal(size=5)
    products = errors @ errors.T + ridge * np.eye(count)
    assert best_convex_weights(products) == pytest.approx(by_least_squares(products), abs=1e-6)


@pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore:kpss currently returns")
@pytest.mark.parametrize("lags", [0, 3, 7])
def test_the_kpss_statistic_is_that_of_statsmodels(lags):
    from statsmodels.tsa.stattools import kpss

    series = np.random.default_rng(lags).normal(size=50).cumsum()
    assert kpss_statistic(series, lags) == pytest.approx(kpss(series, nlags=lags)[0])
