"""Forecasts that any method should beat."""

from dataclasses import dataclass

import numpy as np

from sim.bootstrap.pseudo import PseudoSeries
from sim.curves import Array, CurvesLike, as_curves


@dataclass(frozen=True)
class Mean:
    """The mean curve."""

    def fit(self, data: CurvesLike) -> "MeanFit":
        return MeanFit(as_curves(data).mean)


@dataclass(frozen=True, eq=False)
class MeanFit:
    mean: Array

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return self.mean.copy()

    def refit_batch(self, pseudo: PseudoSeries, horizon: int) -> Array:
        """The sieve's pseudo-predictor keeps the sample's mean."""
        return np.tile(self.mean, (len(pseudo), 1))


@dataclass(frozen=True)
class LastCurve:
    """The latest curve."""

    def fit(self, data: CurvesLike) -> "LastCurveFit":
        return LastCurveFit(as_curves(data).values[-1])


@dataclass(frozen=True, eq=False)
class LastCurveFit:
    last: Array

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return as_curves(history).values[-1]

    def refit_batch(self, pseudo: PseudoSeries, horizon: int) -> Array:
        return np.tile(self.last, (len(pseudo), 1))
