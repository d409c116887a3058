"""Steps 5 to 7 of the sieve bootstrap, for one batch of replicates after another.

B pseudo-series of n curves need not fit into memory. Each step therefore takes its batches from the step before as it
needs them, and only the forecasts are kept.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from sim.bootstrap.sieve import SieveFit
from sim.bootstrap.target import Target
from sim.calls import batch_forecasts, forecast_of, many_forecasts, refit
from sim.curves.series import Array, Curves
from sim.linear.var import VAR
from sim.protocols import Fit, Predictor
from sim.resampling.pseudo import PseudoSeries


def run_backward(
    sieve: SieveFit, backward: VAR, future_scores: Array, k: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Generate the pseudo-scores ξ*_1, …, ξ*_n of each batch, as (n, m, b)."""
    for batch in sieve.batches(future_scores.shape[-1]):
        innovations = sieve.draw_innovations(rng, batch.stop - batch.start, k)
        yield sieve.backward_scores(backward, innovations, future_scores[:, :, batch], k)


def add_remainders(
    sieve: SieveFit, pseudo_scores: Iterable[Array], k: int, rng: np.random.Generator
) -> Iterator[PseudoSeries]:
    """Generate the pseudo-series X*_1, …, X*_n of each batch."""
    for scores in pseudo_scores:
        yield sieve.with_remainders(scores, sieve.draw_remainders(rng, scores.shape[-1], k))


@dataclass(frozen=True, eq=False)
class PseudoPredictor:
    """Equation (14): the predictor is estimated on a pseudo-series, and applied to the last observed `curves`.

    `fit` is its fit to the observed curves, whose tuning is kept unless `reselect` is set.
    """

    predictor: Predictor
    fit: Fit
    curves: Curves
    reselect: bool

    def forecasts(self, pseudo_series: Iterable[PseudoSeries], target: Target) -> Array:
        """Return the forecast X̂* of the target from every pseudo-series, as (B, J)."""
        return np.concatenate([target.value(partial(self.of_batch, batch)) for batch in pseudo_series])

    def of_batch(self, batch: PseudoSeries, horizon: int) -> Array:
        """Return the forecasts (b, J) of one batch, by the quickest way that the fit offers."""
        if not self.reselect:
            forecasts = batch_forecasts(self.fit, batch, horizon)
            if forecasts is not None:
                return forecasts.copy()  # a user's method may reuse its array
        return np.concatenate([self._of_series(series, horizon) for series in batch.chunks()])

    def _of_series(self, series: Array, horizon: int) -> Array:
        """Return the forecasts (b, J) from pseudo-series (b, n, J) that were moved to the sample's mean."""
        if not self.reselect:
            forecasts = many_forecasts(self.fit, series, self.curves, horizon)
            if forecasts is not None:
                return forecasts.copy()
        forecasts = np.empty((len(series), self.curves.points))
        for replicate, values in enumerate(series):
            refitted = refit(self.predictor, self.fit, self.curves.with_trusted(values), self.reselect)
            forecasts[replicate] = forecast_of(refitted, self.curves, horizon)
        return forecasts
