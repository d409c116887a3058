import numpy as np
import pytest

import sim

SMALL = {"points": 17, "burn_in": 20}


@pytest.mark.slow
def test_posterior_intervals_hold_the_latent_curve_from_a_few_noisy_points():
    process = sim.Observed(sim.FARMA(ar=[0.6], innovations="smooth", **SMALL), noise=0.3, points=6)
    covered = []
    for seed in range(40):
        seen = process.observe(61, seed)
        bands = sim.PosteriorBands(holding="latent").bands(
            seen.observed[:60], sim.HierarchicalFAR(splines=6, draws=60, burn_in=40), [0.8], rng=seed
        )
        covered.append(sim.score_bands(bands, seen.latent.values[60])["coverage_pointwise"][0])
    assert np.mean(covered) == pytest.approx(0.8, abs=3 * np.std(covered) / np.sqrt(40))
