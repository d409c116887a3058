"""What the rolling experiments share: their origins, the errors of a point forecast, and their notes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim import Curves, InputError, Predictor
from sim.checks import require_count
from sim.curves import Array
from sim.inference.variance import dependent_standard_error, standard_error
from sim.patterns.adjustment import uses_covariates
from studies.experiments.base import Record

_FEWEST_CURVES = 3


@dataclass(frozen=True)
class Origins:
    """The last share `test_share` of n curves is forecast, each curve from those `horizon` or more before.

    The training `window` is `expanding`, `sliding` with the length of the first, or a length to slide with.
    """

    n: int
    test_share: float
    horizon: int
    window: int | str

    @property
    def all(self) -> range:
        """The numbers of curves seen at each forecast."""
        return range(self.n - round(self.test_share * self.n), self.n - self.horizon + 1)

    @property
    def length(self) -> int | None:
        """Of a window that slides."""
        if isinstance(self.window, str):
            return self.all.start if self.window == "sliding" else None
        return self.window

    def shortest(self) -> int:
        """The length of the shortest training set. Settings that leave none, or nothing to test, are refused."""
        require_count("window", self.window, _FEWEST_CURVES, rules=["expanding", "sliding"])
        first = self.all.start
        if not self.all or first < _FEWEST_CURVES:
            raise InputError(
                f"{self.n} curves leave {first} for training and {self.n - first} for testing, too few for "
                f"horizon={self.horizon}. Use a longer series, or change test_share."
            )
        if (self.length or 0) > first:
            raise InputError(f"window={self.window} is longer than the {first} curves of the first training set.")
        return self.length or first


def point_errors(forecast: Array, actual: Array) -> dict[str, float]:
    """The mean absolute error, and that in percent of the actual values where these are not zero."""
    sizes = np.abs(actual - forecast)
    is_counted = actual != 0
    percentages = 100 * sizes[is_counted] / np.abs(actual[is_counted])
    return {"mae": sizes.mean()} | ({"mape": percentages.mean()} if len(percentages) else {})


def averaged(by_origin: Sequence[Sequence[Record]]) -> list[Record]:
    """For each cell, the mean of its records over the origins that have them."""
    means = []
    for records in zip(*by_origin, strict=True):
        names = dict.fromkeys(name for record in records for name in record)
        means.append({name: np.mean([record[name] for record in records if name in record]) for name in names})
    return means


def overlap_inflation(values: Array) -> float:
    """Errors at neighbouring origins are alike."""
    return dependent_standard_error(values) / standard_error(values) if len(values) > 1 and np.ptp(values) else 1.0


def data_notes(curves: Curves, predictor: Predictor, transform: str) -> list[str]:
    notes = covariate_notes(curves, predictor)
    if transform not in ("none", None):
        notes.append(f"Cells with transform={transform} are scored on that scale, not on the data's own.")
    return notes


def covariate_notes(curves: Curves, predictor: Predictor) -> list[str]:
    if curves.covariates and uses_covariates(predictor) is False:
        return [
            "Of the built-in predictors only auto, ridge, arhx and switching use covariates; the others ignore them."
        ]
    return []
