"""The compiled twin of `aue.past_forecasts`, by recursive least squares with Givens rotations."""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.predictors.scores import ScoreFit

_SINGULAR = 1e-6  # a smaller product of cosines means that the earlier curves do not determine the regression


def past_forecasts(fit: ScoreFit, start: int, horizon: int) -> Array:
    pca = fit.pca
    scores = np.ascontiguousarray(pca.leading(fit.n_components))
    forecasts = _one_step_forecasts(scores, fit.lags, start)
    if np.isfinite(forecasts).all():
        return pca.mean + np.dot(forecasts, pca.functions[: fit.n_components])
    return fit.rolling_forecasts(start, horizon)


@compiled(error_model="numpy", fastmath={"contract"})
def _one_step_forecasts(scores: Array, order: int, start: int) -> Array:
    """Forecast each score vector (n, d) from `start` on, by a least-squares VAR on those before it.

    Each window is rotated into the triangular factor of the earlier ones. What is left of its targets, divided by the
    product of the cosines, is the error of the forecast that those earlier windows make. So no system is solved.
    """
    n, d = scores.shape
    regressors = order * d
    flat = scores.reshape(-1)
    triangle = np.zeros((regressors, regressors + d))
    window = np.empty(regressors + d)
    forecasts = np.empty((n - start, d))
    for t in range(order, n):
        for i in range(len(window)):
            window[i] = flat[(t - order) * d + i]
        cosines = 1.0
        for i in range(regressors):
            cosines *= _rotate(triangle[i, i:], window[i:])
        if t < start:
            continue
        if cosines < _SINGULAR:
            cosines = np.nan
        for k in range(d):
            forecasts[t - start, k] = scores[t, k] - window[regressors + k] / cosines
    return forecasts


@compiled(error_model="numpy", fastmath={"contract"}, inline="always")
def _rotate(row: Array, window: Array) -> float:
    """Rotate two vectors so that the window's first entry becomes zero, and return the cosine."""
    length = np.sqrt(row[0] ** 2 + window[0] ** 2)
    if length == 0:
        return 1.0
    cosine = row[0] / length
    sine = window[0] / length
    for i in range(len(row)):
        kept = row[i]
        row[i] = cosine * kept + sine * window[i]
        window[i] = cosine * window[i] - sine * kept
    return cosine
