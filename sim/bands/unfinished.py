"""What the known points of a curve that has begun say about the rest of it, and about later curves."""

import numpy as np

from sim.curves.series import Array

_PENALTIES = np.geomspace(1e-4, 100, 13)


def updated(forecast: Array, errors: Array, one_step: Array, surprise: Array, horizon: int) -> tuple[Array, Array]:
    """The forecast (J,) and its errors (m, J), after a ridge regression on the one-step errors at the known points.

    `one_step` are those of the past, and `surprise` (J,) is today's, which is NaN where the curve is not yet known.
    Each error is that of a regression without its own curve, and so is the choice of the penalty.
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
    for penalty in _PENALTIES * np.mean(singular**2) if singular.any() else ():
        shrinkage = singular**2 / (singular**2 + penalty)
        leverage = left**2 @ shrinkage
        left_out = (errors - (left * shrinkage) @ projected) / (1 - leverage[:, None])
        if np.sum(left_out[:, is_scored] ** 2) < np.sum(best[:, is_scored] ** 2):
            best = left_out
            correction = (right @ surprise[is_known] * singular / (singular**2 + penalty)) @ projected
    if horizon > 1:
        return forecast + correction, best
    return forecast + np.where(is_known, surprise, correction), best * ~is_known
