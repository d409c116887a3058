"""The baselines of demography, finance and energy, against R, scikit-learn and their own models."""

import subprocess

import numpy as np
import pytest

import sim
import studies
from sim.compiled import uncompiled
from sim.linear import arima
from sim.linear.exponential import fit_smoothing
from sim.linear.lasso import lasso
from tests.conftest import needs_r

# From R's demography: b at ages 0 and 65, k in 1950 and 2006, the log rates of 2026, and the life expectancy of 2006.
FRANCE = {
    "female": ([0.02299952, 0.01067475], [64.96515, -61.85453], [-6.998004, -5.614719], 84.17891),
    "male": ([0.02998444, 0.01012545], [41.56530, -54.24609], [-6.916856, -4.540402], 77.22371),
}


@pytest.mark.parametrize("sex", FRANCE)
def test_lee_carter_and_the_life_table_are_those_of_r(real_data, sex):
    rates = studies.read_curves(real_data("raw/france.rda"), column=sex, domain=[0, 100], since=1950).curves.values
    fit = sim.LeeCarter().fit(np.log(rates))
    b, k, ahead, expectancy = FRANCE[sex]
    assert fit.b[[0, 65]] == pytest.approx(b, rel=1e-6)
    assert fit.k[[0, -1]] == pytest.approx(k, rel=1e-6)
    assert fit.predict(np.log(rates), 20)[[0, 65]] == pytest.approx(ahead, rel=1e-6)
    assert sim.life_expectancy(rates[-1], sex) == pytest.approx(expectancy, rel=1e-6)


def test_lee_carter_jumps_off_where_it_is_told_and_finds_where_the_pace_changed():
    rng = np.random.default_rng(0)
    index = np.cumsum(np.where(np.arange(80) < 45, -0.1, -1.0) + rng.normal(0, 0.05, 80))
    values = np.outer(index, np.linspace(0.2, 0.1, 10)) + rng.normal(0, 0.02, (80, 10))
    fit = sim.LeeCarter(jump_off="actual", fitting_period="auto").fit(values)
    assert fit.tuning["fitting_period"] <= 38
    assert fit.predict(values, 10) - values[-1] == pytest.approx(-10 * np.linspace(0.2, 0.1, 10), rel=0.05)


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


def test_the_lasso_is_that_of_scikit_learn():
    from sklearn.linear_model import Lasso

    rng = np.random.default_rng(2)
    inputs = rng.standard_normal((80, 12))
    outputs = inputs[:, :3] @ rng.standard_normal((3, 2)) + rng.standard_normal((80, 2))
    ours = lasso(np.linalg.eigh(inputs.T @ inputs / 80), inputs.T @ outputs / 80, np.full(2, 0.15), np.zeros((12, 2)))
    theirs = Lasso(0.15, fit_intercept=False).fit(inputs, outputs).coef_.T
    assert ours == pytest.approx(theirs, abs=0.01)
    assert np.array_equal(ours == 0, theirs == 0)


def test_lear_finds_the_one_hour_that_matters():
    values = np.random.default_rng(3).standard_normal((400, 8))
    for time in range(1, 400):
        values[time, 0] = 0.9 * values[time - 1, -1] + 0.1 * values[time, 0]
    fit = sim.LEAR().fit(values[:300])
    errors = np.array([fit.predict(values[:seen]) - values[seen] for seen in range(300, 400)])
    assert np.mean(errors[:, 0] ** 2) < 0.1
    assert np.mean(errors[:, 1:] ** 2) < 1.1 * np.mean(values[300:, 1:] ** 2)


@pytest.mark.parametrize(("p", "q", "has_constant"), [(1, 0, False), (0, 2, True), (2, 2, True), (3, 1, False)])
def test_the_compiled_arima_likelihood_is_the_plain_one(p, q, has_constant):
    rng = np.random.default_rng(4)
    arguments = rng.standard_normal(40), 0.7 * rng.standard_normal((5, p + q)), p, has_constant
    fast = arima.deviances(*arguments)
    with uncompiled():
        assert fast == pytest.approx(arima.deviances(*arguments), rel=1e-7)


@needs_r
def test_arima_and_exponential_smoothing_forecast_as_rs_forecast_package_does():
    noise = np.random.default_rng(5).standard_normal((3, 120))
    autoregression = np.convolve(noise[0], 0.7 ** np.arange(30))[:120]
    series = np.array([autoregression, np.cumsum(noise[1] + 0.5), np.cumsum(noise[2]) + noise[0]])
    np.savetxt("series.txt", series)
    code = """suppressMessages(library(forecast)); x <- as.matrix(read.table("series.txt"))
    for (i in 1:3) for (model in list(auto.arima(x[i, ]), ets(x[i, ], additive.only = TRUE)))
        cat(forecast(model, h = 3)$mean[3], "")"""
    printed = subprocess.run(["Rscript", "-e", code], capture_output=True, text=True, check=True).stdout
    ours = [fitting(row).forecast(row, 3) for row in series for fitting in (arima.fit_arima, fit_smoothing)]
    assert ours == pytest.approx([float(word) for word in printed.split()], abs=0.05)
