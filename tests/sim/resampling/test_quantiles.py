import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.compiled import uncompiled
from sim.resampling.quantiles import column_quantiles, studentise
from sim.results.bands import modulation


@given(st.integers(0, 100), st.sampled_from(["normal", "ties", "outliers", "constant"]), st.booleans())
def test_compiled_quantiles_are_the_very_numbers_of_numpy(seed, kind, signed):
    import numba  # noqa: F401 (only then are the compiled loops used)

    rng = np.random.default_rng(seed)
    errors = rng.standard_cauchy((500, 41)) if kind == "outliers" else rng.normal(3, 1, (500, 41))
    if kind == "ties":
        errors = errors.round()
    elif kind == "constant":
        errors *= 0
    inverse, shares = rng.uniform(0, 2, 41), np.array([0, *rng.uniform(size=3), 0.5, 0.501, 0.9999])
    sample, largest = studentise(errors, inverse, signed)
    quantiles = column_quantiles(sample, shares)
    with uncompiled():
        plain_sample, plain_largest = studentise(errors, inverse, signed)
        assert (quantiles == column_quantiles(sample, shares)).all()
    assert (sample == plain_sample).all() and (largest == plain_largest).all()
    assert np.allclose(quantiles, np.quantile(sample, shares, axis=0), rtol=1e-5, atol=1e-6)


def test_the_spread_keeps_its_digits_beside_a_large_mean():
    errors = np.random.default_rng(0).normal(size=(200, 3)) * [1, 2, 0]
    assert modulation(errors + 1e4)[0] == pytest.approx(errors.std(axis=0, ddof=1), rel=1e-9)
