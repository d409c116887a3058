import numpy as np
import pytest

import sim
from sim.compiled import uncompiled
from sim.linear import var
from sim.predictors.score_var import candidate_models
from sim.rolling.criteria import aicc, fit_var, fpe_by_order, holdout_errors

PCA = sim.fpca(sim.bands_model(b=0.4, c=0.8, points=20).sample(70, rng=2))


@pytest.mark.parametrize("estimator", var.ESTIMATORS)
@pytest.mark.parametrize("m", [1, 2, 5])
def test_the_compiled_var_and_its_aicc_are_the_plain_ones(m, estimator):
    scores = PCA.leading(m)
    assert aicc(scores, 20, estimator) == pytest.approx(var.aicc(scores, 20, estimator), rel=1e-7)
    for order in (1, 4):
        compiled, plain = fit_var(scores, order, estimator), var.fit_var(scores, order, estimator)
        assert np.allclose(compiled.weights, plain.weights, atol=1e-9)
        assert np.allclose(compiled.residuals, plain.residuals, atol=1e-9)


def test_the_compiled_fpe_and_holdout_errors_are_the_plain_ones():
    candidates = candidate_models(sim.ScoreVAR(), PCA)
    holdout = PCA.scores[-6:].copy(), PCA.lagged_products(), 69 * PCA.eigenvalues
    compiled_fpe, compiled_errors = fpe_by_order(PCA, candidates), holdout_errors(*holdout)
    with uncompiled():
        for order, errors in fpe_by_order(PCA, candidates).items():
            assert compiled_fpe[order] == pytest.approx(errors, rel=1e-10)
        assert compiled_errors == pytest.approx(holdout_errors(*holdout), rel=1e-10)


def test_collinear_scores_are_refused_as_by_the_plain_fit():
    alternating = np.tile([[1.0], [-1.0]], (20, 1))
    with pytest.raises(sim.InputError, match="collinear"):
        fit_var(alternating, 2, "least_squares")
