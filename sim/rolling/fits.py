"""The predictor's fit and forecast at each origin, from principal components that are updated along the way."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array, Curves
from sim.fpca.components import require_rank
from sim.predictors import far, holdout, score_var
from sim.predictors.far import FAR
from sim.predictors.score_var import ScoreVAR, UnivariateScores
from sim.predictors.scores import ScoreFit
from sim.rolling.components import HeadFPCA, Moments, expanding_moments
from sim.rolling.criteria import first_minimum, fit_var, fpe_by_order, holdout_errors

ScorePredictor = FAR | ScoreVAR | UnivariateScores


@dataclass(frozen=True, eq=False)
class OriginFit:
    """What is known at one origin before a band method starts: the curves so far, and what was estimated from them."""

    curves: Curves
    pca: HeadFPCA
    fit: ScoreFit
    forecast: Array


def fits_at_origins(predictor: ScorePredictor, curves: Curves, origins: range, horizon: int) -> Iterator[OriginFit]:
    """Generate what `predictor.fit` gives on the first t curves, for each t of the consecutive `origins`."""
    predictor.check(origins.start, curves.points)
    if isinstance(predictor, FAR):
        fits = _far_fits(predictor, curves, origins)
    else:
        fits = _score_model_fits(predictor, curves, origins)
    for pca, fit in fits:
        head = curves.head(pca.n)
        yield OriginFit(head, pca, fit, _forecast(fit, head, horizon))


def bytes_of_fits(curves: Curves, origins: range) -> float:
    """Return the memory that the fits at all origins take together, which is that of their eigenfunctions."""
    return 8.0 * len(origins) * min(origins.stop, curves.points) * curves.points


def _forecast(fit: ScoreFit, curves: Curves, horizon: int) -> Array:
    """Return `fit.predict`, without the checks of its arguments."""
    count = fit.n_components
    past = fit.pca.project(curves.values[-fit.lags :], count).ravel()
    for _ in range(horizon - 1):
        past = np.concatenate([past[count:], past @ fit.weights])
    return fit.pca.mean + past @ fit.weights @ fit.pca.functions[:count]


def _far_fits(predictor: FAR, curves: Curves, origins: range) -> Iterator[tuple[HeadFPCA, ScoreFit]]:
    """Generate the components and the fit of a FAR at each origin.

    The first t curves are the hold-out's training set for the origin t + `holdout`, so the pass starts early.
    """
    has_holdout = predictor.components == "holdout"
    lead = predictor.holdout if has_holdout else 0
    lengths = range(origins.start - lead, origins.stop)
    chosen = {}  # the hold-out's number of components, by origin
    for moments in expanding_moments(curves, lengths, holdout=lead):
        pca = moments.pca
        if has_holdout and pca.n + lead in origins:
            chosen[pca.n + lead] = _holdout_choice(predictor, moments, curves)
        if pca.n not in origins:
            continue

        model = far.choose_model(predictor, pca, chosen.pop(pca.n, None))
        if moments.lagged_products is None or model.order > 1:
            yield pca, model.fit(pca)
        else:  # the scores are uncorrelated, so the Yule–Walker equations are diagonal
            count = model.n_components
            weights = moments.lagged_products[:count, :count] / ((pca.n - 1) * pca.eigenvalues[:count, None])
            yield pca, ScoreFit(model, pca, weights)


def _holdout_choice(predictor: FAR, training: Moments, curves: Curves) -> int:
    """Choose the number of components for the origin that lies `holdout` curves after the `training` curves."""
    pca = training.pca
    n = pca.n + predictor.holdout
    most = far.most_components(predictor, n)
    if predictor.holdout_rule == "far":
        return holdout.as_in_far(curves.head(n), predictor.holdout, pca.with_all_scores(), most)
    assert training.lagged_products is not None
    held = training.coming_scores
    if predictor.holdout_mean == "own":
        held = held - held.mean(axis=0)
    errors = holdout_errors(held, training.lagged_products, (pca.n - 1) * pca.eigenvalues)
    return first_minimum(errors[:most])


def _score_model_fits(
    predictor: ScoreVAR | UnivariateScores, curves: Curves, origins: range
) -> Iterator[tuple[HeadFPCA, ScoreFit]]:
    """Generate the components at each origin, and the fit of a VAR or of univariate models to their scores."""
    for moments in expanding_moments(curves, origins):
        pca = moments.pca
        require_rank("components", predictor.components, pca.rank)
        if isinstance(predictor, ScoreVAR):
            errors = fpe_by_order(pca, score_var.candidate_models(predictor, pca))
            model = score_var.best_model(predictor, errors)
            fitted = fit_var(pca.leading(model.n_components), model.order, "least_squares")
            yield pca, ScoreFit(model, pca, fitted.weights)
        else:
            yield pca, score_var.univariate_model(predictor, pca).fit(pca)
