import numpy as np

import sim


def test_a_coefficient_that_changes_sign_with_an_earlier_value_is_recovered():
    # X_t = ε_t + f(X_{t−2})·ε_{t−1} with an odd f has no autocorrelation, so a linear forecast explains nothing.
    innovations = np.random.default_rng(0).normal(size=(151, 40))
    values = innovations.copy()
    expected = np.zeros_like(values)
    for t in range(2, 151):
        expected[t] = 0.6 * np.tanh(values[t - 2]) * innovations[t - 1]
        values[t] += expected[t]
    curves = sim.Curves(values[:150])

    def unexplained(predictor):
        fit = predictor.fit(curves)
        errors = [fit.predict(curves.head(t), 1) - expected[t] for t in range(140, 151)]
        return np.mean(np.square(errors)) / np.mean(expected[140:] ** 2)

    # The noise of each point's mean alone is 1/150, which is 0.05 of the variance of the conditional mean.
    assert unexplained(sim.VaryingARMA()) < 0.2
    assert min(unexplained(sim.Mean()), unexplained(sim.FAR())) > 0.8
