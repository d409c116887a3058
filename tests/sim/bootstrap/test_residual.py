import numpy as np

import sim


def test_leave_one_out_fitted_values_give_the_predictive_residuals():
    curves = sim.regions_model(points=20).sample(60, 1)

    def errors(**settings):
        return sim.ResidualBootstrap(boot=50, **settings).errors(curves, sim.KernelPredictor(), rng=2).errors

    assert np.array_equal(errors(fitted_values="leave_one_out"), errors(residuals="predictive"))
    assert not np.allclose(errors(), errors(residuals="predictive"))
