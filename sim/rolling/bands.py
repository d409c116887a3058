"""Which bands can be made in one pass over the origins, and that pass."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from sim.bands.aue import AueBands
from sim.bands.bootstrap import SieveBands
from sim.bands.result import support_of
from sim.predictors.far import FAR
from sim.predictors.score_var import ScoreVAR, UnivariateScores
from sim.protocols import BandMethod, Predictor
from sim.results.bands import Bands
from sim.rolling.aue import aue_bands
from sim.rolling.fits import OriginFit
from sim.rolling.sieve import sieve_bands


def has_one_pass(method: BandMethod, predictor: Predictor) -> bool:
    """Say whether `bands_at_origins` can do the work of `method.bands`. A subclass may have changed any step."""
    if type(predictor) not in (FAR, ScoreVAR, UnivariateScores):
        return False
    if type(method) is SieveBands:
        return not (method.refit and method.reselect)
    return type(method) is AueBands


def bands_at_origins(
    method: SieveBands | AueBands,
    predictor: Predictor,
    fits: Iterable[OriginFit],
    levels: Sequence[float],
    horizon: int,
    rng: np.random.Generator,
) -> Iterator[Bands]:
    """Generate the bands at each origin. They equal those of `method.bands`, with the same generator, to rounding."""
    support = None
    for origin in fits:
        if support is None:
            support = support_of(origin.curves, method.interval)
        if isinstance(method, AueBands):
            yield aue_bands(method, origin, levels, horizon, support)
        else:
            yield sieve_bands(method, predictor, origin, levels, horizon, support, rng)
