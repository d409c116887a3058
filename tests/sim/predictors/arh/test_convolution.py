import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    constrained_slopes,
    uneven_series,
)


def test_each_frequency_has_one_real_coefficient_within_the_sieve():
    values = uneven_series(points=9).values
    curves = sim.Curves(values, weights=np.full(9, 1 / 9))
    spectra = np.fft.rfft(values - curves.mean)[:, :4]
    products = np.sum(spectra[1:] * spectra[:-1].conj(), axis=0).real
    squares = np.sum(np.abs(spectra[:-1]) ** 2, axis=0)
    multipliers = constrained_slopes(products, squares, 3 / 4)  # c_k is twice the multiplier, and Σ k²c_k² ≤ 3
    expected = curves.mean + np.fft.irfft(spectra[-1] * multipliers, 9)
    assert_forecast(sim.FourierSieve(frequencies=3), curves, expected, tolerance=1e-5)
