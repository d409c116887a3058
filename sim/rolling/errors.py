"""The bootstrap errors of one origin, in single precision and with a row (B,) for each point of the grid.

In that layout the errors at a point are contiguous, so they are standardised and ranked within the fastest cache.
"""

import numpy as np

from sim.bands.quantiles import column_quantiles, is_too_long, studentise
from sim.bands.result import modulation
from sim.bootstrap.kernels import run_var
from sim.compiled import faster_in, uncompiled
from sim.curves.series import Array

_LOOPS = "sim.rolling.error_loops"


@faster_in(_LOOPS)
def last_future_scores(weights: Array, scores: Array, residuals: Array, drawn: Array, scale: float) -> Array:
    """Return `scale` times ξ*_{n+h} (m, B), from a VAR that continues the `scores` (m, n).

    Its innovations are the centred `residuals` (m, n − p) at the indices `drawn` (h, B).
    """
    order = len(weights) // len(scores)
    centred = residuals.T - residuals.mean(axis=1)
    with uncompiled():
        paths = run_var(weights, scores[:, -order:].T, centred, drawn)
    return (scale * paths[-1]).astype(np.float32)


@faster_in(_LOOPS)
def add_drawn_remainders(
    errors: Array, columns: Array, centre: Array, functions: Array, scores: Array, scale: float, drawn: Array
) -> None:
    """Add `scale` times the remainders U_t of the curves `drawn` (B,) to the errors (J, B).

    U_t is column t of `columns` (J, n or more), less `centre` (J,) and less the part that the `scores` (m, n) on the
    `functions` (m, J) explain. It is formed in double precision, since it can be far smaller than these.
    """
    remainders = columns[:, : scores.shape[1]] - centre[:, None] - np.dot(functions.T, scores)
    errors += (scale * remainders).astype(np.float32).take(drawn, axis=1)


@faster_in(_LOOPS, unless=lambda errors, *others: is_too_long(errors.shape[1]))
def studentised_quantiles(
    errors: Array, is_centred: bool, is_signed: bool, shares: Array, levels: Array
) -> tuple[Array, Array, Array]:
    """Return what equation (22) needs of the errors (J, B), from which their mean is taken if `is_centred`.

    That is their standard deviation σ* (J,), the quantiles (K, J) of E*/σ* at the K `shares`, or those of |E*|/σ*
    unless `is_signed`, and the quantiles (L,) of sup |E*|/σ* at the L `levels`.
    """
    sample = np.ascontiguousarray(errors.T, dtype=float)
    if is_centred:
        sample -= sample.mean(axis=0)
    spread, inverse = modulation(sample)
    studentised, suprema = studentise(sample, inverse, is_signed)
    return spread, column_quantiles(studentised, shares), column_quantiles(suprema[:, None], levels)[:, 0]
