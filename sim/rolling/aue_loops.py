"""The compiled versions of `past_forecasts` and `edge_multiples`, which `sim.rolling.aue` documents."""

import numpy as np

from sim.bands.aue import enclosing_multiples, spread_and_multiples
from sim.compiled import compiled
from sim.curves.series import Array
from sim.predictors.scores import ScoreFit
from sim.resampling.ranks import padded_sample, quantile
from sim.results.bands import modulation

_SINGULAR = 1e-6  # a smaller product of cosines means that the earlier curves do not determine the regression


def past_forecasts(fit: ScoreFit, start: int, horizon: int) -> Array:
    pca = fit.pca
    scores = np.ascontiguousarray(pca.leading(fit.n_components))
    forecasts = _one_step_forecasts(scores, fit.lags, start)
    if np.isfinite(forecasts).all():
        return pca.mean + np.dot(forecasts, pca.functions[: fit.n_components])
    return fit.rolling_forecasts(start, horizon)


def edge_multiples(rule: str, errors: Array, shares: Array) -> tuple[Array, Array]:
    spread, inverse = modulation(errors)
    if not 0 < spread.max() < np.inf:
        return spread_and_multiples(rule, errors, shares)
    if not spread.all():
        errors = errors[:, spread > 0]
        inverse = inverse[spread > 0]
    tails, minima, maxima = _tails_and_extremes(np.ascontiguousarray(errors), inverse, shares)
    return spread, np.concatenate([tails, enclosing_multiples(minima, maxima, shares)])


@compiled(fastmath={"nnan", "nsz"})
def _tails_and_extremes(errors: Array, inverse: Array, shares: Array) -> tuple[Array, Array, Array]:
    """Scale the finite errors (T, J), and return the equal tails (2, L) of all of them and each curve's extremes."""
    curves, points = errors.shape
    sample = padded_sample(errors.size)
    pooled = sample.reshape(-1)
    minima = np.empty(curves)
    maxima = np.empty(curves)
    for t in range(curves):
        curve = errors[t]
        scaled = pooled[t * points :]
        lowest = highest = curve[0] * inverse[0]
        for j in range(points):
            value = curve[j] * inverse[j]
            scaled[j] = value
            lowest = value if value < lowest else lowest
            highest = value if value > highest else highest
        minima[t] = lowest
        maxima[t] = highest
    tails = np.empty((2, len(shares)))
    for k in range(len(shares)):  # ∓1.5 are first guesses, which affect only the time of the search
        tails[0, k] = quantile(sample, errors.size, (1 - shares[k]) / 2, -1.5)
        tails[1, k] = quantile(sample, errors.size, (1 + shares[k]) / 2, 1.5)
    return tails, minima, maxima


@compiled(error_model="numpy", fastmath={"contract"})
def _one_step_forecasts(scores: Array, order: int, start: int) -> Array:
    """Forecast each score vector (n, d) from `start` on, by a least-squares VAR on those before it.

    Givens rotations add each window to the triangular factor of the earlier ones. What is left of its targets, divided
    by the product of the cosines, is the error of the forecast that the earlier windows make. So no system is solved.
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
