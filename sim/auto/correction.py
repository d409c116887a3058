"""A last step on a forecast of the next curve, learnt from the recent errors of such forecasts.

It joins the forecast to the end of the last curve where curves run on in time, smooths it where it is rough, and
follows errors that persist. Where the errors show none of this, it does next to nothing.
"""

import numpy as np

from sim.curves.series import Array, Curves
from sim.linear.discounting import recent_means
from sim.linear.ridge import ridge_solve

REMEMBERED = 140  # errors; by then their weight is 3%
_MEMORY = 0.975
_ERROR_MEMORY = 0.8
_USUAL_MEMORY = 0.9
_REACHES = (0.05, 0.3)  # shares of the domain over which a mismatch at the start fades
_POOLED_PENALTY = 8.0  # in curves' worth of evidence, towards no correction
_POINT_PENALTY = 90.0  # and for a point's departure from what all share
_LOWEST_VARIANCE = 0.05  # at a point, against the mean over the points
_FEWEST = 4
_EXACT = 1e-12  # of the largest squared error; forecasts that have become so good are left alone


def features(forecasts: Array, curves: Curves) -> Array:
    """(J, p, m + 1) for `forecasts` (m + 1, J) of the last m curves and of the next. A column sees no later curve."""
    known = curves.values[len(curves) - len(forecasts) :]
    actual = known[1:]
    errors = actual - forecasts[:-1]
    from_usual = forecasts - known[0] - recent_means(actual - known[0], _USUAL_MEMORY)
    varies = np.flatnonzero(np.ptp(curves.values[:8], axis=0))
    span = slice(varies[0], varies[-1] + 1) if len(varies) else slice(None)  # still points at the ends have no say
    found = [
        _roughness(forecasts, span, 1),
        _roughness(from_usual, span, 3),
        forecasts - known,
        recent_means(errors, _ERROR_MEMORY),
    ]
    places = np.cumsum(curves.weights) / curves.weights[span].sum()
    if len(varies) > 2:
        ends = known[:, varies[-2:]]
        unusual = ends - forecasts[:, varies[:1]] - recent_means(ends[:-1] - actual[:, varies[:1]], _USUAL_MEMORY)
        unusual[0] = 0
        near, far = (np.exp(-np.abs(places - places[varies[0]]) / reach) for reach in _REACHES)
        found += [unusual[:, 1:] * near, unusual[:, 1:] * far, np.diff(unusual) * far]  # in level, and in slope
    return np.stack(found).transpose(2, 0, 1)


def coefficients(regressors: Array, errors: Array, shares: Array) -> Array:
    """(J, p) from `regressors` (J, p, m) and `errors` (m, J). Old and wild curves count less."""
    sizes = errors**2 @ shares
    if len(errors) < _FEWEST or sizes[-_FEWEST:].max() <= _EXACT * sizes.max():
        return np.zeros(regressors.shape[:2])
    usual = recent_means(sizes[:, None], _USUAL_MEMORY)[1:, 0]
    ages = _MEMORY ** np.arange(len(errors))[::-1]
    say = ages / (sizes + usual + 1e-12 * sizes.max())
    weighted = regressors * say
    gram = weighted @ regressors.mT
    products = weighted @ errors.T[:, :, None]

    variances = say @ errors**2
    moves = variances > 1e-20 * variances.max()
    variances = np.maximum(variances, _LOWEST_VARIANCE * (shares @ variances) / (shares @ moves))
    pooling = shares * moves / variances
    pooled_gram = np.tensordot(pooling, gram, 1)
    floor = 1e-9 * shares.sum()
    pooled = ridge_solve(
        pooled_gram, np.tensordot(pooling, products, 1), _POOLED_PENALTY / ages.sum() * np.diag(pooled_gram) + floor
    )
    penalties = _POINT_PENALTY / ages.sum() * np.diagonal(gram, axis1=1, axis2=2) + 1e-9 * variances[:, None]
    return (pooled + ridge_solve(gram, products - gram @ pooled, penalties))[:, :, 0] * moves[:, None]


def _roughness(rows: Array, span: slice, passes: int) -> Array:
    """What smoothing over neighbouring points within the `span` would add. Its ends stay."""
    smoothed = rows.copy()
    within = smoothed[:, span]
    for _ in range(passes):
        within[:, 1:-1] = (within[:, :-2] + 2 * within[:, 1:-1] + within[:, 2:]) / 4
    return smoothed - rows
