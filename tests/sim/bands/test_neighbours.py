import numpy as np
import pytest

import sim

SMALL = {"points": 17, "burn_in": 20}


OPERATOR = sim.IntegralOperator("exponential", 0.4)


ARH = sim.FARMA(ar=[OPERATOR], **SMALL)


def test_the_neighbours_intervals_are_their_weighted_quantiles_and_carry_a_warning():
    curves = ARH.sample(200, 3)
    predictor = sim.KernelPredictor(bandwidth=0.5)
    bands = sim.NeighbourBands(boot=4000).bands(curves, predictor, [0.8], rng=4)
    weights = predictor.fit(curves).weights(curves)
    below = weights @ (curves.values[1:, -1] < bands.pointwise_upper[0, -1])
    assert below == pytest.approx(0.9, abs=4 * np.sqrt(0.09 / 4000) + weights.max())
    assert "cover less than stated" in bands.caveats[0]
