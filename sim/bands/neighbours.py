"""The intervals of the kernel-wavelet method, from successors of similar curves drawn by their kernel weights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.bands.result import check_request
from sim.checks import InputError, require_count
from sim.component import BuiltIn
from sim.curves.series import CurvesLike, Seed, as_curves
from sim.predictors.kernel import KernelPredictor
from sim.protocols import Predictor
from sim.results.bands import Bands


@dataclass(frozen=True, kw_only=True)
class NeighbourBands(BuiltIn):
    """Intervals from the curves that a kernel predictor averages, each drawn with its weight.

    Parameters
    ----------
    boot : int, default 1000
        The number B of draws.

    Notes
    -----
    The paper has pointwise intervals. The simultaneous band is ours: the same draws, studentised. Both leave out the
    forecast's own error, and may rest on few curves, so they can cover too little; each band says so.

    References
    ----------
    Antoniadis, Paparoditis and Sapatinas (2006).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.NeighbourBands().bands(curves, ftslab.KernelPredictor(), levels=[0.8], rng=1).upper.shape
    (1, 32)
    """

    paper = "Antoniadis, Paparoditis and Sapatinas (2006)"

    boot: int = 1000

    def __post_init__(self) -> None:
        require_count("boot", self.boot, 2)

    def check_predictor(self, predictor: Predictor) -> None:
        if not isinstance(predictor, KernelPredictor):
            raise InputError("Bands from neighbours are defined for a kernel predictor, such as the wavelet kernel.")

    def bands(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        check_request(levels, horizon)
        self.check_predictor(predictor)
        assert isinstance(predictor, KernelPredictor)
        curves = as_curves(data)
        fit = predictor.fit(curves)
        weights = fit.weights(curves, horizon)
        responses = fit.responses(horizon)
        shares = weights + max(1 - weights.sum(), 0) / len(weights)  # damped weights leave the rest to the mean
        drawn = np.random.default_rng(rng).choice(len(shares), self.boot, p=shares)
        errors = responses[drawn] - weights @ responses
        neighbours = 1 / float(shares @ shares)  # the effective sample size of the weights
        caveat = (
            f"These bands rest on about {neighbours:.0f} similar curves and leave out the forecast's own error. In the "
            "audit they often cover less than stated; adaptive bands do not."
        )
        bands = Bands.from_errors(fit.predict(curves, horizon), errors, levels, equal_tailed=True)
        return bands.describing(fit.tuning | {"neighbours": neighbours}, slice(None), (caveat,))
