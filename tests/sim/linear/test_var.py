import numpy as np
import pytest
from statsmodels.regression.linear_model import yule_walker
from statsmodels.tsa.api import VAR

from sim import InputError, fit_var, select_order
from sim.linear.var import aicc, highest_order, spectral_radius
from tests.reference import sieve as plain
from tests.sim.helpers import series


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


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda scores: select_order(scores, 3, "yw"), "estimator=yw is unknown"),
        (lambda scores: select_order(scores, 0), "max_order=0 must be a whole number"),
        (lambda scores: select_order(scores[:, 0], 3), "series must have the shape"),
        (lambda scores: fit_var(scores[:, 0], 1), "series must have the shape"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call(series(60))


def test_the_order_may_be_left_without_a_limit():
    assert select_order(series(60), np.inf) == select_order(series(60), 60)
