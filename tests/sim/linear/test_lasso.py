import numpy as np
import pytest

from sim.linear.lasso import lasso


def test_the_lasso_is_that_of_scikit_learn():
    from sklearn.linear_model import Lasso

    rng = np.random.default_rng(2)
    inputs = rng.standard_normal((80, 12))
    outputs = inputs[:, :3] @ rng.standard_normal((3, 2)) + rng.standard_normal((80, 2))
    ours = lasso(np.linalg.eigh(inputs.T @ inputs / 80), inputs.T @ outputs / 80, np.full(2, 0.15), np.zeros((12, 2)))
    theirs = Lasso(0.15, fit_intercept=False).fit(inputs, outputs).coef_.T
    assert ours == pytest.approx(theirs, abs=0.01)
    assert np.array_equal(ours == 0, theirs == 0)
