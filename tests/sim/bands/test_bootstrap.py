import numpy as np
import pytest

import sim
from sim import FAR, SieveBands
from tests.reference import sieve as plain


@pytest.mark.slow
def test_bands_are_equation_22():
    curves, method = sim.cusum_model().sample(60, 0), SieveBands(boot=300)
    bands, sample = method.bands(curves, FAR(), [0.8, 0.95], rng=5), method.errors(curves, FAR(), rng=5)
    pointwise, uniform = plain.band_half_widths(sample.errors, [0.8, 0.95])
    assert bands.pointwise_upper - bands.forecast == pytest.approx(pointwise, abs=1e-6)
    assert bands.forecast - bands.lower == pytest.approx(uniform)
    assert not (bands.upper - bands.lower)[:, 0].any()  # a bridge has no variance at 0


def test_matched_conventions_give_centred_equal_tailed_intervals():
    curves = sim.cusum_model(innovations="squared_bridges").sample(60, 0)
    method = SieveBands(refit=False, center_errors=True, pointwise="equal_tailed")
    bands, errors = method.bands(curves, FAR(), [0.8], rng=5), method.errors(curves, FAR(), rng=5).errors
    assert errors.mean(axis=0) == pytest.approx(0, abs=1e-12)
    edges = np.vstack([bands.pointwise_lower, bands.pointwise_upper]) - bands.forecast
    assert edges == pytest.approx(np.quantile(errors, [0.1, 0.9], axis=0), abs=1e-6)


def test_a_band_on_a_sub_interval_is_narrower():
    curves = sim.bands_model().sample(60, 0)
    whole, part = (SieveBands(interval=each).bands(curves, FAR(), rng=0) for each in (None, [0.25, 0.5]))
    assert part.support == slice(25, 51)
    assert part.pointwise_upper == pytest.approx(whole.pointwise_upper[:, 25:51])
    assert (part.upper < whole.upper[:, 25:51]).all()
