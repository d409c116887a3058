"""The compiled CUSUM kernel against its NumPy version."""

import numpy as np
import pytest

from sim.changepoint import loops
from sim.changepoint.kernels import ResampledVAR, Resamples, cusum_maxima
from sim.compiled import uncompiled

pytestmark = pytest.mark.slow  # the first call may compile


def random_resamples(rng):
    n = int(rng.choice([2, 5, 33, 450]))
    count = int(rng.choice([1, 16, 37]))
    rank = int(rng.choice([0, 1, 16, 35]))
    m = int(rng.choice([0, 1, 3, 18])) if rank else 2
    unit = float(rng.choice([1e-30, 1.0, 1e30]))
    autoregression = None
    if m:
        lags = m * int(rng.integers(1, 4))
        drawn = rng.integers(7, size=(n + 9, count), dtype=np.uint32)
        autoregression = ResampledVAR(rng.uniform(-1, 1, (lags, m)) / lags, unit * rng.normal(size=(7, m)), drawn)
    indices = rng.integers(50, size=(n, count), dtype=np.uint32)
    times = np.arange(1, n + 1) / n
    offset = unit**2 * n * times * (1 - times) if rng.random() < 0.5 else None
    return Resamples(unit * rng.normal(size=(50, rank)), indices, autoregression, offset)


@pytest.mark.parametrize("seed", range(40))
def test_the_kernel_agrees_with_numpy_for_any_shape_and_unit(seed):
    series = random_resamples(np.random.default_rng(seed))
    with uncompiled():
        plain = cusum_maxima(series, np.inf, 1)
    assert loops.cusum_maxima(series, np.inf, 1) == pytest.approx(plain, rel=2e-5, abs=1e-6 * plain.max())


def test_the_kernel_stops_within_sixteen_series_of_the_last_exceedance_needed():
    rng = np.random.default_rng(0)
    series = Resamples(rng.normal(size=(30, 5)), rng.integers(30, size=(30, 200), dtype=np.uint32))
    whole = loops.cusum_maxima(series, np.inf, 1)
    threshold = np.median(whole)
    needed = np.flatnonzero(whole >= threshold)[19] + 1
    shortened = loops.cusum_maxima(series, threshold, 20)
    assert needed <= len(shortened) < needed + 16
    assert np.array_equal(shortened, whole[: len(shortened)])
