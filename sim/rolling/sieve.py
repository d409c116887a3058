"""The sieve bootstrap's bands at one origin of the pass, from the same draws as `sieve_bootstrap` makes.

An error is E* = Σ_j (ξ*_j − f*_j) v_j + U*, where f* holds the scores of the forecast. So all B errors are one matrix
product plus the drawn remainders, and neither the future curves nor the forecasts are built on the grid.
"""

from collections.abc import Sequence

import numpy as np

from sim.bands.bootstrap import SieveBands
from sim.bootstrap.batches import PseudoPredictor, add_remainders, run_backward
from sim.bootstrap.sieve import SieveFit, assemble_sieve, leading_scores
from sim.curves.series import Array
from sim.protocols import Predictor
from sim.resampling.kernels import matrix_product
from sim.resampling.pseudo import PseudoSeries
from sim.results.bands import Bands
from sim.rolling.criteria import aicc, first_minimum, fit_var
from sim.rolling.errors import add_drawn_remainders, band_edges, continued_scores
from sim.rolling.fits import OriginFit


def sieve_bands(
    method: SieveBands,
    predictor: Predictor,
    origin: OriginFit,
    levels: Sequence[float],
    horizon: int,
    support: slice,
    rng: np.random.Generator,
) -> Bands:
    """Return the bands that `method.bands` gives at this origin, without their caveats."""
    sieve = _fit_sieve(method, origin)
    draws = sieve.draw_future(rng, method.boot, horizon)
    unit = np.sqrt(origin.pca.eigenvalues[0])  # errors in this unit stay within the range of single precision
    scores = np.ascontiguousarray(sieve.scores.T)
    residuals = np.ascontiguousarray(sieve.forward.residuals.T)
    # Only the backward recursion needs scores beyond the horizon.
    innovations = draws.innovations if method.refit else draws.innovations[:horizon]
    future_scores = continued_scores(sieve.forward.weights, scores, residuals, innovations)
    future = (future_scores[horizon - 1] / unit).astype(np.float32)

    # `coordinates` are the errors' scores, and `centre` is the curve about which the remainders are taken.
    if method.refit:
        forecasts = _pseudo_forecast_scores(method, predictor, origin, sieve, future_scores, horizon, rng)
        coordinates = np.negative(forecasts.T, order="C")
        coordinates[: sieve.m] += future
        centre = origin.pca.mean
    else:
        coordinates = future
        centre = origin.forecast

    series = origin.pca.series
    functions = np.ascontiguousarray(origin.pca.functions[: len(coordinates), support])
    errors = matrix_product(functions.T.astype(np.float32, order="C"), coordinates)
    offset = (centre - series.reference)[support]
    drawn = draws.remainders[horizon - 1]
    add_drawn_remainders(errors, series.columns[support], offset, functions[: sieve.m], scores, 1 / unit, drawn)

    is_equal_tailed = method.pointwise == "equal_tailed"
    edges = band_edges(errors, bool(method.center_errors), is_equal_tailed, np.array(levels, dtype=float))
    forecast = origin.forecast[support]
    pointwise_lower, pointwise_upper, lower, upper = forecast + unit * edges
    tuning = sieve.tuning | origin.fit.tuning
    return Bands(tuple(levels), forecast, pointwise_lower, pointwise_upper, lower, upper, tuning, support)


def _fit_sieve(method: SieveBands, origin: OriginFit) -> SieveFit:
    """Take Steps 1 to 3 from the components that the pass has updated."""
    pca = origin.pca.with_all_scores() if method.refit else origin.pca
    scores = leading_scores(method, pca)
    order = method.p
    if isinstance(order, str):
        order = first_minimum(aicc(scores, method.max_p, method.var_fit))
    return assemble_sieve(method, origin.curves, pca, scores, fit_var(scores, order, method.var_fit))


def _pseudo_forecast_scores(
    method: SieveBands,
    predictor: Predictor,
    origin: OriginFit,
    sieve: SieveFit,
    future_scores: Array,
    horizon: int,
    rng: np.random.Generator,
) -> Array:
    """Take Steps 4 to 7, and return the scores (B, r) of the forecasts over √λ_1, in single precision."""

    def scores_of(batch: PseudoSeries) -> Array:
        scores = origin.fit.refitted_scores(batch, horizon)
        if scores is not None:
            return scores
        forecasts = PseudoPredictor(predictor, origin.fit, origin.curves, reselect=False).of_batch(batch, horizon)
        return (sieve.pca.project(forecasts) / np.sqrt(sieve.pca.eigenvalues[0])).astype(np.float32)

    k = method.k or origin.fit.lags
    pseudo_scores = run_backward(sieve, sieve.fit_backward(), future_scores, k, rng)
    pseudo_series = add_remainders(sieve, pseudo_scores, k, rng)
    return np.concatenate([scores_of(batch) for batch in pseudo_series])
