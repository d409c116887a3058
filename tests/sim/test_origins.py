import numpy as np
import pytest

import sim
from sim.origins import forecasts_at


@pytest.mark.parametrize("predictor", [sim.FAR(), sim.ScoreVAR(components=2, order=3)])
def test_forecasts_at_many_origins_are_those_of_predict(predictor):
    curves = sim.bands_model(points=12).sample(50, rng=0)
    fit = predictor.fit(curves.head(30))
    origins = [50, 3, 17]
    expected = [fit.predict(curves.head(origin), 2) for origin in origins]
    assert np.allclose(forecasts_at(fit, curves, origins, 2), expected, rtol=0, atol=1e-12)
    with pytest.raises(sim.InputError, match="lags"):
        forecasts_at(fit, curves, [0, 5], 2)
