import numpy as np
import pytest

import sim


@pytest.mark.slow
def test_pace_beats_interpolation_and_its_error_falls_with_n():
    def error(n, method):
        process = sim.Observed(sim.bands_model(points=41), noise=0.3, points=8, reconstruction=method)
        seen = [process.observe(n, seed) for seed in range(8)]
        return np.array([np.mean((own.reconstructed(0, n).values - own.latent.values) ** 2) for own in seen])

    few, many = error(25, "pace"), error(400, "pace")
    for worse in (few, error(400, "interpolate")):
        gaps = worse - many
        assert gaps.mean() > 2 * gaps.std(ddof=1) / np.sqrt(len(gaps))


@pytest.mark.parametrize("method", ["pace", "interpolate", "spline"])
def test_a_reconstruction_rests_on_what_was_observed_until_then(method):
    seen = sim.Observed(sim.bands_model(points=21), reconstruction=method).observe(30, 5)
    assert (np.sum(~np.isnan(seen.observed), axis=1) == 8).all()
    alone = sim.reconstruct(seen.observed[:20], seen.latent.grid, method)
    assert seen.reconstructed(0, 20).values == pytest.approx(alone.values)


def test_masked_values_count_as_not_seen():
    observed = np.ma.masked_equal([[0, 999, 4]], 999)
    assert sim.reconstruct(observed, method="interpolate").values.tolist() == [[0, 2, 4]]
