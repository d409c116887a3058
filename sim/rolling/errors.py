"""The bootstrap errors of one origin, in single precision and with a row (B,) for each point of the grid.

In that layout the errors at a point are contiguous, so they are standardised and ranked within the fastest cache.
"""

import numpy as np

from sim.compiled import faster_in, uncompiled
from sim.curves.series import Array
from sim.resampling.kernels import run_var
from sim.resampling.quantiles import is_too_long
from sim.results.bands import EDGES, Bands

_LOOPS = "sim.rolling.error_loops"


@faster_in(_LOOPS)
def continued_scores(weights: Array, scores: Array, residuals: Array, drawn: Array) -> Array:
    """Return ξ*_{n+1}, ξ*_{n+2}, … (steps, m, B), from a VAR that continues the `scores` (m, n).

    Its innovations are the centred `residuals` (m, n − p) at the indices `drawn` (steps, B).
    """
    order = len(weights) // len(scores)
    centred = residuals.T - residuals.mean(axis=1)
    with uncompiled():
        return run_var(weights, scores[:, -order:].T, centred, drawn)[order:]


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
def band_edges(errors: Array, is_centred: bool, is_equal_tailed: bool, levels: Array) -> Array:
    """Return the four edges (4, L, J) that equation (22) puts around zero, for errors (J, B).

    If they are to be centred, their mean is subtracted first.
    """
    sample = np.ascontiguousarray(errors.T, dtype=float)
    if is_centred:
        sample -= sample.mean(axis=0)
    bands = Bands.from_errors(np.zeros(len(errors)), sample, levels.tolist(), is_equal_tailed)
    return np.array([getattr(bands, name) for name in EDGES])
