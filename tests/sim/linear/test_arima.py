import subprocess

import numpy as np
import pytest

from sim.compiled import uncompiled
from sim.linear import arima
from sim.linear.exponential import fit_smoothing
from tests.conftest import needs_r


@pytest.mark.parametrize(("p", "q", "has_constant"), [(1, 0, False), (0, 2, True), (2, 2, True), (3, 1, False)])
def test_the_compiled_arima_likelihood_is_the_plain_one(p, q, has_constant):
    rng = np.random.default_rng(4)
    arguments = rng.standard_normal(40), 0.7 * rng.standard_normal((5, p + q)), p, has_constant
    fast = arima.deviances(*arguments)
    with uncompiled():
        assert fast == pytest.approx(arima.deviances(*arguments), rel=1e-7)


@pytest.mark.slow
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
