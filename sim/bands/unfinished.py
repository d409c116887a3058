"""Update a forecast when the first points of the next curve have been observed."""

import numpy as np

from sim.curves.series import Array

_PENALTIES = np.geomspace(1e-4, 100, 13)  # the candidate ridge penalties, relative to the mean squared singular value


def updated(forecast: Array, errors: Array, one_step: Array, surprise: Array, horizon: int) -> tuple[Array, Array]:
    """Correct the forecast (J,) and its past errors (m, J) by a ridge regression on the observed points.

    The regressors are the one-step errors at those points. `one_step` holds them for the past, and `surprise` (J,) for
    the current curve, with NaN where it is not yet known. The returned errors are leave-one-out errors, and these also
    choose the penalty.
    """
    is_known = ~np.isnan(surprise)
    stop = len(one_step) - horizon + 1  # the last origin whose error at this horizon is known
    count = min(len(errors), stop)
    inputs = one_step[stop - count : stop, is_known]
    errors = errors[-count:]
    is_scored = ~is_known if horizon == 1 else np.full(len(surprise), True)

    left, singular, right = np.linalg.svd(inputs, full_matrices=False)
    projected = left.T @ errors
    correction = np.zeros_like(forecast)
    best = errors
    penalties = np.empty(0)  # without any error at the known points, nothing is corrected
    if singular.any():
        penalties = _PENALTIES * np.mean(singular**2)
    for penalty in penalties:
        shrinkage = singular**2 / (singular**2 + penalty)
        leverage = left**2 @ shrinkage
        left_out = (errors - (left * shrinkage) @ projected) / (1 - leverage[:, None])
        if np.sum(left_out[:, is_scored] ** 2) < np.sum(best[:, is_scored] ** 2):
            best = left_out
            correction = (right @ surprise[is_known] * singular / (singular**2 + penalty)) @ projected
    if horizon > 1:
        return forecast + correction, best
    return forecast + np.where(is_known, surprise, correction), np.where(is_known, 0, best)
