"""The mean of several predictors."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sim.calls import check_size, fit_of, forecast_of, lags_of, memory_of, notes_of, parameters_of, refit
from sim.checks import InputError, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.predictors.forward import forward_errors
from sim.protocols import Fit, Predictor
from sim.traits import traits_of


@dataclass(frozen=True, eq=False)
class Average(BuiltIn):
    """The mean of several predictors' forecasts.

    Parameters
    ----------
    predictors : list of Predictor
        The predictors to average, which may include your own. In a study they may be given by name.
    weights : list of float, optional
        One weight for each predictor, taken relative to their sum. By default they are equal.

    References
    ----------
    Bates and Granger (1969).

    Examples
    --------
    >>> import ftslab
    >>> both = ftslab.Average([ftslab.Mean(), ftslab.LastCurve()])
    >>> both.fit([[0, 0], [2, 4]]).predict([[0, 0], [2, 4]])
    array([1.5, 3. ])
    """

    paper = "Bates and Granger (1969)"
    takes_keys: ClassVar[bool] = True

    predictors: Sequence[Predictor]
    weights: Sequence[float] | None = None

    def __post_init__(self) -> None:
        is_list = isinstance(self.predictors, list | tuple) and len(self.predictors) > 0
        if not is_list or not all(hasattr(predictor, "fit") for predictor in self.predictors):
            raise InputError("predictors must be a list of one or more predictors, each with a method fit.")
        if self.weights is None:
            return
        if np.array(self.weights, dtype=object).shape != (len(self.predictors),):
            raise InputError(f"weights must be {len(self.predictors)} numbers, one for each predictor.")
        for weight in self.weights:
            require_number("each of weights", weight, above=0)

    @property
    def uses_covariates(self) -> bool | None:
        """Whether any of the predictors does, or None if that cannot be told."""
        answers = {traits_of(predictor).uses_covariates for predictor in self.predictors}
        if True in answers:
            return True
        if None in answers:
            return None
        return False

    def check(self, n: int, points: int) -> None:
        check_size(n, points, *self.predictors)

    def memory(self, n: int, points: int) -> float:
        return memory_of(n, points, *self.predictors)

    def notes(self) -> list[str]:
        return [note for predictor in self.predictors for note in notes_of(predictor)]

    def fit(self, data: CurvesLike) -> "_AverageFit":
        curves = as_curves(data)
        return _AverageFit(self, curves, [fit_of(copy.copy(predictor), curves) for predictor in self.predictors])


@dataclass(frozen=True, eq=False, repr=False)
class _AverageFit:
    """The fits of all predictors of an `Average` to the same curves."""

    average: Average
    curves: Curves
    fits: list[Fit]

    @property
    def lags(self) -> int:
        return max(map(lags_of, self.fits))

    @property
    def parameters(self) -> int:
        return max(map(parameters_of, self.fits))

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return self._mean([forecast_of(fit, as_curves(history), horizon) for fit in self.fits])

    def refit(self, curves: CurvesLike) -> "_AverageFit":
        other = as_curves(curves)
        fits = [refit(predictor, fit, other) for predictor, fit in self._with_predictors()]
        return _AverageFit(self.average, other, fits)

    def forward_forecasts(self, start: int, horizon: int) -> Array:
        """Average the predictors' out-of-sample forecasts, which rolling origins share.

        A row is infinite where one of them could not yet be fitted.
        """
        actual = self.curves.values[start + horizon - 1 :]
        errors = []
        for predictor, fit in self._with_predictors():
            errors.append(forward_errors(predictor, fit, self.curves, horizon, len(actual)))
        common = min(map(len, errors))  # the number of last curves that every predictor could forecast
        first = len(actual) - common
        mean_errors = self._mean([rows[len(rows) - common :] for rows in errors])
        forecasts = np.full(actual.shape, np.inf)
        forecasts[first:] = actual[first:] - mean_errors
        return forecasts

    def _with_predictors(self) -> list[tuple[Predictor, Fit]]:
        """Pair each predictor with its fit."""
        return list(zip(self.average.predictors, self.fits, strict=True))

    def _mean(self, by_predictor: list[Array]) -> Array:
        return np.average(by_predictor, axis=0, weights=self.average.weights)
