"""A correction to the forecast of the next curve, which is learnt from the recent errors of such forecasts.

The corrected forecast is X̂_t(u) + Σ_p β_p(u) f_{p,t}(u). The features f join the forecast to the end of the last curve
where curves run on in time, smooth it where it is rough, and follow errors that persist. The coefficients β are shrunk
towards zero, so the correction is next to nothing where the errors show none of this.
"""

import numpy as np

from sim.curves.series import Array, Curves
from sim.linear.discounting import recent_means
from sim.linear.ridge import ridge_solve

REMEMBERED = 140  # the number of errors that are used; the weight of the oldest is 3%
_MEMORY = 0.975  # the discount factor of the errors in the regression
_ERROR_MEMORY = 0.8  # the discount factor in the mean of recent errors, which is a feature
_USUAL_MEMORY = 0.9  # the discount factor in the usual curve, the usual gap and the usual size of an error
_REACHES = (0.05, 0.3)  # the shares of the domain over which a mismatch at the start fades
_POOLED_PENALTY = 8.0  # the shrinkage of the shared coefficients towards zero, which weighs as much as so many curves
_POINT_PENALTY = 90.0  # the shrinkage of a point's coefficients towards the shared ones, in the same unit
_LOWEST_VARIANCE = 0.05  # the least variance of a point's errors, as a share of the mean over the points
_FEWEST = 4  # with fewer errors nothing is corrected
_EXACT = 1e-12  # nor if the latest squared errors are below this share of the largest


def features(forecasts: Array, curves: Curves) -> Array:
    """Compute the features (J, p, m + 1) for the `forecasts` (m + 1, J) of the last m curves and of the next.

    They are: what smoothing would add to the forecast, and to its departure from the usual curve; its change from the
    last curve; the discounted mean of earlier errors; and the unusual part of the gap between the end of the last curve
    and the start of the forecast, in level and in slope, fading along the curve. Each uses earlier curves only.
    """
    known = curves.values[len(curves) - len(forecasts) :]
    actual = known[1:]
    errors = actual - forecasts[:-1]
    from_usual = forecasts - known[0] - recent_means(actual - known[0], _USUAL_MEMORY)
    varies = np.flatnonzero(np.ptp(curves.values[:8], axis=0))  # the points that vary among the first eight curves
    span = slice(varies[0], varies[-1] + 1) if len(varies) else slice(None)  # leaves out constant ends
    columns = [
        _roughness(forecasts, span, 1),
        _roughness(from_usual, span, 3),
        forecasts - known,
        recent_means(errors, _ERROR_MEMORY),
    ]
    if len(varies) > 2:
        # Each gap is that from the start of a curve to one of the last two points of the curve before it.
        ends = known[:, varies[-2:]]
        forecast_gaps = ends - forecasts[:, varies[:1]]
        actual_gaps = ends[:-1] - actual[:, varies[:1]]
        unusual = forecast_gaps - recent_means(actual_gaps, _USUAL_MEMORY)
        unusual[0] = 0
        in_level = unusual[:, 1:]
        in_slope = np.diff(unusual)

        places = np.cumsum(curves.weights) / curves.weights[span].sum()
        from_start = np.abs(places - places[varies[0]])
        quickly_fading, slowly_fading = (np.exp(-from_start / reach) for reach in _REACHES)
        columns += [in_level * quickly_fading, in_level * slowly_fading, in_slope * slowly_fading]
    return np.stack(columns).transpose(2, 0, 1)


def coefficients(regressors: Array, errors: Array, shares: Array) -> Array:
    """Estimate the coefficients β (J, p) from the features (J, p, m) and the `errors` (m, J), by two ridge regressions.

    The first gives coefficients that all points share, and the second each point's departure from them. The error e_t
    has the weight 0.975^age / (‖e_t‖² + the usual ‖e‖² then), so old and very large errors count less. `shares` (J,)
    are the points' weights in the norm.
    """
    sizes = errors**2 @ shares
    if len(errors) < _FEWEST or sizes[-_FEWEST:].max() <= _EXACT * sizes.max():
        return np.zeros(regressors.shape[:2])
    usual = recent_means(sizes[:, None], _USUAL_MEMORY)[1:, 0]
    recency = _MEMORY ** np.arange(len(errors))[::-1]
    weights = recency / (sizes + usual + 1e-12 * sizes.max())
    weighted = regressors * weights
    gram = weighted @ regressors.mT
    products = weighted @ errors.T[:, :, None]

    # The shared coefficients weight each point by the inverse of its errors' variance.
    variances = weights @ errors**2
    varies = variances > 1e-20 * variances.max()
    variances = np.maximum(variances, _LOWEST_VARIANCE * (shares @ variances) / (shares @ varies))
    pooling = np.where(varies, shares / variances, 0)
    pooled_gram = np.tensordot(pooling, gram, 1)
    pooled_products = np.tensordot(pooling, products, 1)
    pooled_penalties = _POOLED_PENALTY / recency.sum() * np.diag(pooled_gram) + 1e-9 * shares.sum()
    pooled = ridge_solve(pooled_gram, pooled_products, pooled_penalties)

    # Each point's departure is fitted to what the shared coefficients leave.
    penalties = _POINT_PENALTY / recency.sum() * np.diagonal(gram, axis1=1, axis2=2) + 1e-9 * variances[:, None]
    departures = ridge_solve(gram, products - gram @ pooled, penalties)
    return np.where(varies[:, None], (pooled + departures)[:, :, 0], 0)


def _roughness(rows: Array, span: slice, passes: int) -> Array:
    """What `passes` of the filter (1, 2, 1)/4 along the points would add to the rows, within the `span` only."""
    smoothed = rows.copy()
    within = smoothed[:, span]
    for _ in range(passes):
        within[:, 1:-1] = (within[:, :-2] + 2 * within[:, 1:-1] + within[:, 2:]) / 4
    return smoothed - rows
