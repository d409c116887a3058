"""What estimating a season and a trend adds to the bootstrap errors of the stationary part."""

from collections.abc import Callable

import numpy as np

from sim.bootstrap.sieve import SieveFit
from sim.curves.series import Array, Curves
from sim.patterns.adjustment import Adjustment

_ESTIMATES = 200  # pseudo-series on which the pattern is estimated anew; the replicates take them in turn
# Below this share of a point's spread no rescaling is done, since a pseudo-series can miss all rare moves of a nearly
# constant point.
_LEAST_SPREAD = 0.1


def with_estimation_error(
    errors: Array,
    adjustment: Adjustment,
    sieve: SieveFit,
    stationary: Curves,
    forecast: Callable[[Curves], Array],
    horizon: int,
    rng: np.random.Generator,
) -> Array:
    """Add the error of estimating a season and a trend to the `errors` (B, J) of the `stationary` part.

    A forward pseudo-series has no pattern, so the mean, season and line that are estimated on it are an estimation
    error. The `forecast` is made again with that error in its history and in its target. An estimated pattern also
    absorbs some of the noise, so each error is scaled by the ratio of the sample's residual spread to that of the
    pseudo-series.
    """
    count = min(len(errors), _ESTIMATES)
    pseudo = sieve.forward_series(sieve.draw_series(rng, count))
    steps = len(adjustment.steps(horizon))
    unperturbed = forecast(stationary)
    spread = stationary.values.std(axis=0)

    shifts = []
    factors = []
    for replicate in range(count):
        noise = pseudo.values(replicate) - stationary.mean
        pattern = adjustment.pattern_in(stationary.with_trusted(noise), horizon)
        in_the_past = pattern[: len(stationary)]
        perturbed = forecast(stationary.with_trusted(stationary.values - in_the_past))
        shifts.append(perturbed + pattern[-steps:].sum(axis=0) - unperturbed)
        pseudo_spread = (noise - in_the_past).std(axis=0)
        is_rescaled = pseudo_spread > _LEAST_SPREAD * spread
        factors.append(np.divide(spread, pseudo_spread, out=np.ones_like(spread), where=is_rescaled))
    series_of_replicate = np.arange(len(errors)) % count
    return (errors - np.array(shifts)[series_of_replicate]) * np.array(factors)[series_of_replicate]
