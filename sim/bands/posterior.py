"""The predictive bands of the two-level model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.bands.caveats import too_few_errors
from sim.bands.result import check_request
from sim.checks import InputError, require_choice
from sim.component import BuiltIn
from sim.curves.series import CurvesLike, Seed
from sim.predictors.hierarchical import HierarchicalFAR
from sim.protocols import Predictor
from sim.results.bands import Bands

_FUTURES_OF_A_DRAW = 5  # the future curves that are simulated from each draw of the parameters


@dataclass(frozen=True, kw_only=True)
class PosteriorBands(BuiltIn):
    """Bands from the posterior predictive distribution of `HierarchicalFAR`. The data may be an array with NaN.

    Parameters
    ----------
    holding : str, default "observed"
        The curve that the bands are to cover: the `observed` one, with its noise, or the `latent` one.

    Notes
    -----
    The intervals are the quantiles of the predictive draws. The band is a multiple of their standard deviation. Both
    assume the model: stationary Gaussian curves with the same noise at all points.

    References
    ----------
    Kowal, Matteson and Ruppert (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.PosteriorBands().bands(curves, ftslab.HierarchicalFAR(draws=50), levels=[0.8], rng=1).upper.shape
    (1, 32)
    """

    paper = "Kowal, Matteson and Ruppert (2017)"

    holding: str = "observed"

    def __post_init__(self) -> None:
        require_choice("holding", self.holding, ["observed", "latent"])

    def check_predictor(self, predictor: Predictor) -> None:
        if not isinstance(predictor, HierarchicalFAR):
            raise InputError("Posterior bands are defined for the two-level model. Use the hierarchical predictor.")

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
        assert isinstance(predictor, HierarchicalFAR)
        generator = np.random.default_rng(rng)
        fit = predictor.fit(data, generator)
        with_noise = self.holding == "observed"
        futures = fit.futures(horizon, _FUTURES_OF_A_DRAW, with_noise, generator)
        forecast = np.median(futures, axis=0)
        bands = Bands.from_errors(forecast, futures - forecast, levels, equal_tailed=True)
        return bands.describing(fit.tuning, slice(None), too_few_errors(levels, len(futures), "predictive draws"))
